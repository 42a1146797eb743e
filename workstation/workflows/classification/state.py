"""A class map that has been made, and the shares that it shows."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.geometry import Window
from workstation.store.records import Result
from workstation.workflows import results
from workstation.workflows.project.segment import Segment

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

    def ids_at(self, segment: Segment, window: Window) -> Integers:
        """Each pixel's class id: 0 where it is unclassified, and -1 where it is not counted."""
        return np.array([*self.classes, 0, -1], np.int16)[results.map_of(segment, self.result, window)]

    def confidence_at(self, segment: Segment, window: Window) -> Floats:
        """The probability that the method gave each pixel's class; NaN where it is not counted."""
        percent = segment.project.rasters.read_layer(self.result.file or "", 0, window)
        return np.where(self.ids_at(segment, window) < 0, np.nan, percent / np.float32(100))


def map_shares(segment: Segment, class_map: ClassMap) -> dict[str, float]:
    legend = segment.project.class_tree
    areas = class_map.areas
    shares = {crop.name: 0.0 for crop in legend}
    for crop, area in zip([*map(legend.get, class_map.classes), None], areas, strict=True):
        if area:
            name = crop.name if crop else UNCLASSIFIED
            shares[name] = shares.get(name, 0.0) + area / sum(areas)
    return shares
