"""What the trajectory plot draws when it is switched to radar."""

from dataclasses import dataclass, field

import numpy as np

from workstation.core.arrays import Floats
from workstation.gui.state import Selection
from workstation.workflows.clusters.evidence import lit_pixels
from workstation.workflows.fields.measuring import typical_pixels
from workstation.workflows.imagery.evidence import Curve
from workstation.workflows.imagery.layers.evidence import (
    LayerReading,
    radar_class_curves,
    radar_curve,
    radar_of,
    radar_range,
    series_of,
)
from workstation.workflows.project.records import Field, LayerKind
from workstation.workflows.project.segment import Segment

_MOST_PIXELS = 2000


@dataclass(frozen=True, eq=False)
class RadarCurves:
    """One polarisation or ratio in dB, on the radar's `days`."""

    days: Floats = field(default_factory=lambda: np.empty(0))
    limits: tuple[float, float] = (-25.0, -5.0)
    classes: dict[int, Curve] = field(default_factory=dict)
    of_field: Curve | None = None
    lit: Curve | None = None

    @classmethod
    def of(cls, segment: Segment, series: str, selection: Selection, chosen: Field | None) -> "RadarCurves":
        marked = (
            typical_pixels(segment, chosen) if chosen else None,
            (segment.sample, lit_pixels(segment, selection.lit, segment.sample)) if selection.lit else None,
        )
        curves: list[Curve | None] = [None, None]
        for index, mark in enumerate(marked):
            if mark:
                places = np.argwhere(mark[1]) * mark[0].step + (mark[0].top, mark[0].left)
                rows, cols = places[:: len(places) // _MOST_PIXELS + 1].T
                curves[index] = radar_curve(segment, series, (rows, cols))
        days = np.array([layer.date.toordinal() for layer in radar_of(segment)], float)
        return cls(days, radar_range(segment, series), radar_class_curves(segment, series), *curves)


def radar_points(readings: list[LayerReading], series: str) -> list[tuple[float, float]]:
    radar = (it for it in readings if it.layer.kind is LayerKind.RADAR)
    return [(it.layer.date.toordinal(), series_of(it.values, series)) for it in radar]
