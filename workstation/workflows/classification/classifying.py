"""Classifying a segment."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from workstation.core.arrays import Bytes
from workstation.core.classification import CLASSIFIERS, Training
from workstation.core.methods import checked_seed
from workstation.store.records import FROM_CLUSTERS, Dot
from workstation.workflows import results
from workstation.workflows.classification.mapping import make_map
from workstation.workflows.classification.recipes import (
    FROM_LABELS,
    SUM_OF_DENSITIES,
    Recipe,
    classifier_for,
    recipe_of,
    training_for,
    training_source,
)
from workstation.workflows.classification.state import ClassMap, map_shares
from workstation.workflows.classification.training import in_own_bands
from workstation.workflows.clusters.state import Clusters, latest_clusters
from workstation.workflows.extension.carrying import local_classes
from workstation.workflows.project.arguments import AnyDate, as_dates
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import WHOLE_SEASON, Kind


@dataclass(frozen=True, eq=False)
class SparedMap:
    """A map that has seen no type 2 dot, with `codes` as a `ClassMap` has them."""

    codes: Bytes
    classes: list[int]


def classify(
    segment: Segment,
    method: str | None = None,
    *,
    training: str | None = None,
    dates: Sequence[AnyDate] = (),
    features: str | None = None,
    layers: str | None = None,
    seed: int = 0,
    smoothing: int = 1,
    **parameters: Any,
) -> dict[str, float]:
    """Give every pixel a class, and keep the result as the segment's class map.

    Args:
        segment: The segment.
        method: "whole-season", "gaussian-process", "sum-of-densities", "max-likelihood", "echo", "per-field",
            "logistic", "random-forest", "cascade" or "layered". The default is the whole season. It is the sum of
            densities if you train on clusters or signatures, or have labelled clusters or drawn dots from them.
        training: "clusters", "labels" (dots and fields), "dots", "fields" or "signatures". By default the sum of
            densities takes clusters, found first if need be, and the other methods take the labels.
        dates: The dates to use. By default the whole season takes all, and the other methods choose clear ones.
        features: As for `cluster`.
        layers: As for `cluster`.
        seed: The seed of the random choices. The same seed gives the same result.
        smoothing: The width, in pixels, of a square in which each pixel then takes the majority's class.
        parameters: The method's own settings. `workstation classify --help` lists them.

    Returns:
        Each class's share of the map, from 0 to 1, by name. These shares are biased, so report those of `estimate`.
    """
    chosen = CLASSIFIERS[method or usual_classifier(segment, training)]
    configured = chosen.configure(parameters)
    recipe = Recipe(training, as_dates(dates), features, checked_seed(seed), smoothing, layers)
    started = time.perf_counter()
    with results.recording() as inputs:
        learned = training_for(segment, chosen.name, recipe)
        overrides = _overrides(segment) if training == "extension" else None
        overriding_classes = overrides[1].values() if overrides else ()
        ids, classifier = classifier_for(segment, chosen.name, learned, parameters, overriding_classes)
        codes, percent = make_map(segment, classifier, ids, smoothing)
        if overrides:
            _override(*overrides, ids, codes, percent)
        areas = segment.areas(codes, len(ids) + 2)[:-1].tolist()
        summary = {"classes": ids, "areas": areas, "seconds": time.perf_counter() - started}
        settings = asdict(recipe) | asdict(configured)
        result = results.record(segment, Kind.CLASSES, chosen.name, settings, inputs, summary, percent, codes)
    return map_shares(segment, ClassMap(result))


def usual_classifier(segment: Segment, training: str | None = None) -> str:
    """The whole season, which learns from dots and fields; but clusters that were labelled are not passed over."""
    clusters = latest_clusters(segment)
    by_clusters = (clusters and clusters.work.classes) or segment.rows(Dot, design=FROM_CLUSTERS)
    return WHOLE_SEASON if training in FROM_LABELS or not (training or by_clusters) else SUM_OF_DENSITIES


def looks_at_surroundings(segment: Segment) -> bool:
    """Whether the class map is, or would be, one that looks at the surroundings and has learned from dots."""
    if results.has_unusual_map(segment):
        return False
    return usual_classifier(segment) == WHOLE_SEASON or results.latest(segment, Kind.CLASSES) is not None


def current_class_map(segment: Segment) -> ClassMap:
    """The latest class map, made again as it was set up if it is stale."""
    if not results.fresh(segment, Kind.CLASSES):
        stale = results.latest(segment, Kind.CLASSES)
        if stale:
            classify(segment, stale.method, **results.settings_again(segment, stale))
        else:
            classify(segment)
    return ClassMap(results.require(segment, Kind.CLASSES))


def current_training(segment: Segment) -> Training:
    """What the class map learned from."""
    result = current_class_map(segment).result
    recipe, _ = recipe_of(segment, result)
    source = training_source(segment, result.method, recipe)
    return in_own_bands(segment, source, training_for(segment, result.method, recipe))


def spared_map(segment: Segment, *, over_do: bool = False) -> SparedMap:
    """The class map, made again without the type 2 dots if it trained on them: it would agree with them too well.

    So would DO fields that were outlined around them. With `over_do`, those show what the classifier makes of them.
    """
    class_map = current_class_map(segment)
    method = class_map.result.method
    recipe, parameters = recipe_of(segment, class_map.result)
    if training_source(segment, method, recipe) in ("labels", "dots"):
        training = training_for(segment, method, recipe, spare_type_2=True)
        ids, classifier = classifier_for(segment, method, training, parameters)
        return SparedMap(make_map(segment, classifier, ids, recipe.smoothing, over_do=over_do)[0], ids)
    codes = np.asarray(results.map_of(segment, class_map.result), np.uint8)
    if over_do:
        ids, classifier = classifier_for(segment, method, current_training(segment), parameters, class_map.classes)
        codes = np.where(segment.frame(), codes, make_map(segment, classifier, ids, recipe.smoothing, over_do=True)[0])
    return SparedMap(codes, class_map.classes)


def procedure_1_map(segment: Segment, *, over_do: bool = False) -> SparedMap:
    """The map that the type 2 dots correct: the sum of the clusters' densities, unless the analyst chose another."""
    if looks_at_surroundings(segment):
        return _map_of_densities(segment, over_do)
    return spared_map(segment, over_do=over_do)


@derived()
def _map_of_densities(segment: Segment, over_do: bool) -> SparedMap:
    training = training_for(segment, SUM_OF_DENSITIES, Recipe())
    ids, classifier = classifier_for(segment, SUM_OF_DENSITIES, training, {})
    return SparedMap(make_map(segment, classifier, ids, over_do=over_do)[0], ids)


def _overrides(segment: Segment) -> tuple[Clusters, dict[int, int]] | None:
    """On an extended map, the analyst's own label of a cluster has the last word."""
    clusters = latest_clusters(segment)
    classes = local_classes(clusters) if clusters and clusters.is_readable else {}
    return (clusters, classes) if clusters and classes else None


def _override(clusters: Clusters, classes: dict[int, int], ids: list[int], codes: Bytes, percent: Bytes) -> None:
    for block in clusters.segment.grid.whole.blocks():
        numbers = clusters.ids_at(block) * clusters.segment.frame()[block.slices]
        for number, class_id in classes.items():
            members = numbers == number
            codes[block.slices][members] = ids.index(class_id)
            percent[block.slices][members] = 100
