"""Classifying a segment."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from workstation.core.classification import CLASSIFIERS, NO_DATA, REJECTED, Training
from workstation.core.legend import OTHER
from workstation.core.progress import tracked
from workstation.store.records import Result
from workstation.workflows import results
from workstation.workflows.clusters import cluster_classes, current_clustering, signatures_of, training_dots
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment

UNCLASSIFIED = "unclassified"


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


def classify(segment: Segment, method: str | None = None, **parameters: Any) -> dict[str, float]:
    """Make the class map, clustering first if need be. Returns each class's share of the map, which is biased."""
    chosen = CLASSIFIERS[method]
    configured = chosen.configure(parameters)
    training_dots(segment)  # Fails now, not after clustering.
    clustering = current_clustering(segment)
    inputs = results.fingerprint(segment, "imagery", "clusters", "type 1 labels", "class for other")
    labels = cluster_classes(segment, clustering).tolist()
    other = segment.project.legend.find(OTHER)
    ids = sorted({*labels, *([other.id] if other else [])})
    training = Training(signatures_of(segment, clustering), np.array([ids.index(label) for label in labels]))
    classifier = chosen.run(training, configured)

    unclassified, not_counted = len(ids), len(ids) + 1
    codes, seen = np.empty(segment.grid.shape, np.uint8), segment.seen()
    for block in tracked(segment.grid.whole.blocks(), "Classifying"):
        found = classifier.classify(segment.pixels(classifier.channels, block))
        found[found == REJECTED] = ids.index(other.id) if other else unclassified
        found[found == NO_DATA] = unclassified
        codes[block.slices] = np.where(seen[block.slices], found, not_counted)
    summary = {"classes": ids, "areas": segment.areas(codes, not_counted + 1)[:not_counted].tolist()}
    result = results.record(segment, Kind.CLASSES, chosen.name, asdict(configured), inputs, summary, codes)
    return map_shares(segment, ClassMap(result))


def current_class_map(segment: Segment) -> ClassMap:
    """The latest class map, made again as it was set up if it is stale."""
    if not results.fresh(segment, Kind.CLASSES):
        stale = results.latest(segment, Kind.CLASSES)
        classify(segment, stale.method if stale else None, **(stale.parameters if stale else {}))
    return ClassMap(segment.rows(Result, kind=Kind.CLASSES)[-1])


def map_shares(segment: Segment, class_map: ClassMap) -> dict[str, float]:
    legend, areas = segment.project.legend, class_map.areas
    shares = {crop.name: 0.0 for crop in legend}
    for crop, area in zip([*map(legend.get, class_map.classes), None], areas, strict=True):
        if area:
            name = crop.name if crop else UNCLASSIFIED
            shares[name] = shares.get(name, 0.0) + area / sum(areas)
    return shares
