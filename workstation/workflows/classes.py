"""Classifying a segment."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from workstation.core.classification import CLASSIFIERS, NO_DATA, REJECTED
from workstation.core.progress import tracked
from workstation.store.records import Result
from workstation.workflows import results
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment
from workstation.workflows.training import train_on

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


def classify(
    segment: Segment, method: str | None = None, *, training: str | None = None, **parameters: Any
) -> dict[str, float]:
    """Make the class map. Returns each class's share of it, which is biased.

    `training` is "clusters", found first if need be and labelled by the dots, or "fields". By default it is the
    fields only where no type 1 dot has a label.
    """
    chosen = CLASSIFIERS[method]
    configured = chosen.configure(parameters)
    learned, inputs = train_on(segment, training)
    inputs |= results.fingerprint(segment, "imagery", "class for other")
    other = segment.project.legend.other
    ids = sorted({*learned.classes.tolist(), *([other.id] if other else [])})
    classifier = chosen.run(replace(learned, classes=np.searchsorted(ids, learned.classes)), configured)

    unclassified, not_counted = len(ids), len(ids) + 1
    as_other = ids.index(other.id) if other else unclassified
    codes, seen, frame = np.empty(segment.grid.shape, np.uint8), segment.seen(), segment.frame()
    for block in tracked(segment.grid.whole.blocks(), "Classifying"):
        found = classifier.classify(segment.pixels(classifier.channels, block))
        found[found == NO_DATA] = unclassified
        found[(found == REJECTED) | ~frame[block.slices]] = as_other
        codes[block.slices] = np.where(seen[block.slices], found, not_counted)
    summary = {"classes": ids, "areas": segment.areas(codes, not_counted + 1)[:not_counted].tolist()}
    settings = {"training": training, **asdict(configured)}
    return map_shares(
        segment, ClassMap(results.record(segment, Kind.CLASSES, chosen.name, settings, inputs, summary, codes))
    )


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
