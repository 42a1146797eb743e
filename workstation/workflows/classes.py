"""Classifying a segment."""

import datetime
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.classification import (
    CLASSIFIERS,
    Classifier,
    Training,
)
from workstation.core.geometry import Window
from workstation.core.methods import checked_seed
from workstation.store.records import FROM_CLUSTERS, Result
from workstation.workflows import results
from workstation.workflows.arguments import as_dates
from workstation.workflows.clusters.state import Clusters, latest_clusters
from workstation.workflows.extension.carrying import local_classes
from workstation.workflows.labels import verdicts
from workstation.workflows.mapping import make_map
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment
from workstation.workflows.training import train_on

UNCLASSIFIED = "unclassified"
IN_SURROUNDINGS, TEXTBOOK = "gaussian-process", "sum-of-densities"
_FROM_LABELS = ("labels", "dots", "fields")


@dataclass(frozen=True)
class ClassMap:
    """A classification. Its map holds an index into `classes` (ids), or one of the two values that follow them.

    `areas` has the area under each value but the last, in hectares or, where those are unknown, in pixels.
    """

    result: Result

    @property
    def classes(self) -> list[int]:
        return list(self.result.summary["classes"])

    @property
    def areas(self) -> list[float]:
        return list(self.result.summary["areas"])

    @property
    def unclassified(self) -> int:
        """Seen, but like no class where the legend has none called other, or clouded on all the dates used."""
        return len(self.classes)

    def ids_at(self, segment: Segment, window: Window) -> Integers:
        """Each pixel's class id: 0 where it is unclassified, and -1 where it is not counted."""
        return np.array([*self.classes, 0, -1], np.int16)[results.map_of(segment, self.result, window)]

    def confidence_at(self, segment: Segment, window: Window) -> Floats:
        """The probability that the method gave each pixel's class; NaN where it is not counted."""
        percent = segment.project.rasters.read_layer(self.result.file or "", 0, window)
        return np.where(self.ids_at(segment, window) < 0, np.nan, percent / np.float32(100))


@dataclass(frozen=True, eq=False)
class SparedMap:
    """A map that has seen no type 2 dot, with `codes` as a `ClassMap` has them, and the inputs that it rests on."""

    codes: Bytes
    classes: list[int]
    inputs: dict[str, str]


@dataclass(frozen=True)
class _Recipe:
    training: str | None = None
    dates: tuple[datetime.date, ...] = ()
    features: str | None = None
    seed: int = 0
    smoothing: int = 1
    layers: str | None = None


def classify(
    segment: Segment,
    method: str | None = None,
    *,
    training: str | None = None,
    dates: Sequence[datetime.date | str] = (),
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
    configured, recipe = (
        chosen.configure(parameters),
        _Recipe(training, as_dates(dates), features, checked_seed(seed), smoothing, layers),
    )
    inputs = results.fingerprint(segment, "imagery", "class for other")
    learned, learned_from = _train(segment, chosen.name, recipe)
    overrides = _overrides(segment) if training == "extension" else None
    ids, classifier = _classifier(segment, chosen.name, learned, parameters, overrides[1].values() if overrides else ())
    inputs |= learned_from | results.fingerprint(segment, *["field outlines"] * (classifier.scope == "field"))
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
    return IN_SURROUNDINGS if training in _FROM_LABELS or not (training or by_clusters) else TEXTBOOK


def looks_at_surroundings(segment: Segment) -> bool:
    """Whether the class map is, or would be, the Gaussian process's own, learned from dots."""
    if (result := results.latest(segment, Kind.CLASSES)) is None:
        return usual_classifier(segment) == IN_SURROUNDINGS
    return result.method == IN_SURROUNDINGS and result.parameters["training"] in (None, "labels", "dots")


def current_class_map(segment: Segment) -> ClassMap:
    """The latest class map, made again as it was set up if it is stale."""
    if not results.fresh(segment, Kind.CLASSES):
        stale = results.latest(segment, Kind.CLASSES)
        classify(segment, stale.method if stale else None, **(results.settings_again(segment, stale) if stale else {}))
    return ClassMap(results.require(segment, Kind.CLASSES))


def current_training(segment: Segment) -> Training:
    """What the class map learned from."""
    result = current_class_map(segment).result
    return _train(segment, result.method, _recipe_of(segment, result)[0])[0]


def spared_map(segment: Segment, *, textbook: bool = True) -> SparedMap:
    """The class map, made again without the type 2 dots if it trained on them: it would agree with them too well.

    Unless the analyst has chosen another, the `textbook` map is the sum of the clusters' densities.
    """
    if textbook and looks_at_surroundings(segment):
        training, inputs = _train(segment, TEXTBOOK, _Recipe())
        inputs |= results.fingerprint(segment, "class for other", "classifier")
        ids, classifier = _classifier(segment, TEXTBOOK, training, {})
        return segment.derived(
            "textbook map", lambda: SparedMap(make_map(segment, classifier, ids)[0], ids, inputs), inputs
        )
    class_map = current_class_map(segment)
    inputs = results.fingerprint(segment, "class map")
    if "labels" not in class_map.result.inputs:
        return SparedMap(np.asarray(results.map_of(segment, class_map.result), np.uint8), class_map.classes, inputs)
    method, (recipe, parameters) = class_map.result.method, _recipe_of(segment, class_map.result)
    ids, classifier = _classifier(segment, method, _train(segment, method, recipe, spare_type_2=True)[0], parameters)
    return SparedMap(make_map(segment, classifier, ids, recipe.smoothing)[0], ids, inputs)


def map_shares(segment: Segment, class_map: ClassMap) -> dict[str, float]:
    legend, areas = segment.project.legend, class_map.areas
    shares = {crop.name: 0.0 for crop in legend}
    for crop, area in zip([*map(legend.get, class_map.classes), None], areas, strict=True):
        if area:
            name = crop.name if crop else UNCLASSIFIED
            shares[name] = shares.get(name, 0.0) + area / sum(areas)
    return shares


def _recipe_of(segment: Segment, result: Result) -> tuple[_Recipe, dict[str, Any]]:
    settings = results.settings_again(segment, result)
    return _Recipe(**{it.name: settings.pop(it.name, it.default) for it in fields(_Recipe)}), settings


def _train(
    segment: Segment, method: str, recipe: _Recipe, *, spare_type_2: bool = False
) -> tuple[Training, dict[str, str]]:
    """A method that would take labels makes do with clusters where only those have been labelled, by hand."""
    has_labels = verdicts(segment) or any(field.class_id for field in segment.fields)
    source = recipe.training or CLASSIFIERS[method].needs or ("labels" if has_labels else "clusters")
    options = {"spare_type_2": spare_type_2, "in_surroundings": method == IN_SURROUNDINGS}
    return train_on(segment, source, recipe.dates, recipe.features, recipe.seed, recipe.layers, **options)


def _classifier(
    segment: Segment, method: str, training: Training, parameters: dict[str, Any], more: Iterable[int] = ()
) -> tuple[list[int], Classifier]:
    """The ids of the map's classes, and a classifier that gives indexes into them."""
    chosen, other = CLASSIFIERS[method], segment.project.legend.other
    ids = sorted({*training.classes.tolist(), *more, *([other.id] if other else [])})
    of_samples = None if training.sample_classes is None else np.searchsorted(ids, training.sample_classes)
    indexed = replace(training, classes=np.searchsorted(ids, training.classes), sample_classes=of_samples)
    return ids, chosen.run(indexed, chosen.configure(parameters))


def _overrides(segment: Segment) -> tuple[Clusters, dict[int, int]] | None:
    """On an extended map, the analyst's own label of a cluster has the last word."""
    clusters = latest_clusters(segment)
    classes = local_classes(clusters) if clusters and clusters.is_readable else {}
    return (clusters, classes) if clusters and classes else None


def _override(clusters: Clusters, classes: dict[int, int], ids: list[int], codes: Bytes, percent: Bytes) -> None:
    for block in clusters.segment.grid.whole.blocks():
        numbers = clusters.ids_at(block) * clusters.segment.frame()[block.slices]
        for number, class_id in classes.items():
            codes[block.slices][numbers == number], percent[block.slices][numbers == number] = ids.index(class_id), 100
