"""Classifying a segment."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from workstation.core.arrays import Bytes
from workstation.core.classification import (
    CLASSIFIERS,
    Training,
)
from workstation.core.methods import checked_seed
from workstation.store.records import FROM_CLUSTERS
from workstation.workflows import results
from workstation.workflows.classification.mapping import make_map
from workstation.workflows.classification.recipes import (
    GAUSSIAN_PROCESS,
    SUM_OF_DENSITIES,
    Recipe,
    classifier_for,
    recipe_of,
    training_for,
)
from workstation.workflows.classification.state import ClassMap, map_shares
from workstation.workflows.clusters.state import Clusters, latest_clusters
from workstation.workflows.extension.carrying import local_classes
from workstation.workflows.project.arguments import AnyDate, as_dates
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_FROM_LABELS = ("labels", "dots", "fields")


@dataclass(frozen=True, eq=False)
class SparedMap:
    """A map that has seen no type 2 dot, with `codes` as a `ClassMap` has them, and the inputs that it rests on."""

    codes: Bytes
    classes: list[int]
    inputs: dict[str, str]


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
    """Make the class map. Returns each class's share of it, which is biased.

    `training` is "clusters", "labels" (dots and fields), "dots", "fields" or "signatures". By default the sum of
    densities takes clusters, found first if need be, and the other methods take the labels.
    `smoothing` is the width of a square in which each pixel then takes the majority's class.
    `layers` is as for `cluster`.
    """
    chosen, started = CLASSIFIERS[method or usual_classifier(segment, training)], time.perf_counter()
    configured = chosen.configure(parameters)
    recipe = Recipe(training, as_dates(dates), features, checked_seed(seed), smoothing, layers)
    inputs = results.fingerprint(segment, "imagery", "class for other")
    learned, learned_from = training_for(segment, chosen.name, recipe)
    overrides = _overrides(segment) if training == "extension" else None
    ids, classifier = classifier_for(
        segment, chosen.name, learned, parameters, overrides[1].values() if overrides else ()
    )
    inputs |= learned_from
    if classifier.scope == "field":
        inputs |= results.fingerprint(segment, "field outlines")
    codes, percent = make_map(segment, classifier, ids, smoothing)
    if overrides:
        _override(*overrides, ids, codes, percent)
    summary = {
        "classes": ids,
        "areas": segment.areas(codes, len(ids) + 2)[:-1].tolist(),
        "seconds": time.perf_counter() - started,
    }
    result = results.record(
        segment, Kind.CLASSES, chosen.name, asdict(recipe) | asdict(configured), inputs, summary, percent, codes
    )
    return map_shares(segment, ClassMap(result))


def usual_classifier(segment: Segment, training: str | None = None) -> str:
    """The Gaussian process, which learns from dots and fields; but clusters that were labelled are not passed over."""
    clusters = latest_clusters(segment)
    by_clusters = (clusters and clusters.work.classes) or any(dot.design == FROM_CLUSTERS for dot in segment.dots)
    return GAUSSIAN_PROCESS if training in _FROM_LABELS or not (training or by_clusters) else SUM_OF_DENSITIES


def looks_at_surroundings(segment: Segment) -> bool:
    """Whether the class map is, or would be, the Gaussian process's own, learned from dots."""
    if (result := results.latest(segment, Kind.CLASSES)) is None:
        return usual_classifier(segment) == GAUSSIAN_PROCESS
    return result.method == GAUSSIAN_PROCESS and result.parameters["training"] in (None, "labels", "dots")


def current_class_map(segment: Segment) -> ClassMap:
    """The latest class map, made again as it was set up if it is stale."""
    if not results.fresh(segment, Kind.CLASSES):
        stale = results.latest(segment, Kind.CLASSES)
        classify(segment, stale.method if stale else None, **(results.settings_again(segment, stale) if stale else {}))
    return ClassMap(results.require(segment, Kind.CLASSES))


def current_training(segment: Segment) -> Training:
    """What the class map learned from."""
    result = current_class_map(segment).result
    return training_for(segment, result.method, recipe_of(segment, result)[0])[0]


def spared_map(segment: Segment, *, textbook: bool = True) -> SparedMap:
    """The class map, made again without the type 2 dots if it trained on them: it would agree with them too well.

    Unless the analyst has chosen another, the `textbook` map is the sum of the clusters' densities.
    """
    if textbook and looks_at_surroundings(segment):
        training, inputs = training_for(segment, SUM_OF_DENSITIES, Recipe())
        inputs |= results.fingerprint(segment, "class for other", "classifier")
        ids, classifier = classifier_for(segment, SUM_OF_DENSITIES, training, {})
        return segment.derived(
            "textbook map", lambda: SparedMap(make_map(segment, classifier, ids)[0], ids, inputs), inputs
        )
    class_map = current_class_map(segment)
    inputs = results.fingerprint(segment, "class map")
    if "labels" not in class_map.result.inputs:
        return SparedMap(np.asarray(results.map_of(segment, class_map.result), np.uint8), class_map.classes, inputs)
    method, (recipe, parameters) = class_map.result.method, recipe_of(segment, class_map.result)
    ids, classifier = classifier_for(
        segment, method, training_for(segment, method, recipe, spare_type_2=True)[0], parameters
    )
    return SparedMap(make_map(segment, classifier, ids, recipe.smoothing)[0], ids, inputs)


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
