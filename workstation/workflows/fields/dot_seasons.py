"""One dot's whole season as the analyst sees it: its chips, its trajectories, and the spread around it."""

import datetime
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Bytes
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import centre_of, holds, window_around
from workstation.core.imagery.composites import Colouring
from workstation.core.progress import tracked
from workstation.workflows.fields.editing import field_at, fields_by_id
from workstation.workflows.fields.measuring import inset_of
from workstation.workflows.imagery.colouring import colour_pixels
from workstation.workflows.imagery.evidence import Curve, Pixel, Reading, readings
from workstation.workflows.imagery.layers.evidence import LayerReading, layer_readings
from workstation.workflows.imagery.margins import image_with_margin
from workstation.workflows.imagery.trajectories import Trajectory, curve_within, offered_series, trajectory_of
from workstation.workflows.project.segment import Segment

CHIP_REACH = 8
_FIELD_REACH = 32


@dataclass(frozen=True)
class SeasonStyle:
    """The chips' colours, the one or two `series` to follow, and whether their lines are `smoothed`."""

    colouring: Colouring
    series: tuple[str, ...]
    smoothed: bool


@dataclass(frozen=True, eq=False)
class DotSeason:
    """`chips` has the colours (side, side, 4) around the dot on every date, clear where there is no imagery.

    `spread` is the first series in the dot's field if it `is_in_field`, or else in it and its eight neighbours.
    """

    style: SeasonStyle
    readings: list[Reading]
    layers: list[LayerReading]
    chips: dict[datetime.date, Bytes]
    trajectories: dict[str, Trajectory]
    spread: Curve | None
    is_in_field: bool


def dot_season(segment: Segment, pixel: Pixel, style: SeasonStyle) -> DotSeason:
    """Read the season of the pixel at a row and column. A series that the segment lacks comes back empty."""
    alone = Window(*pixel, 1, 1)
    square = alone.grown(CHIP_REACH)
    in_field = _field_around(segment, pixel)
    neighbours = alone.grown(1).within(segment.grid.whole)
    window, chosen = in_field or (neighbours, np.ones(neighbours.shape, bool))
    seen = readings(segment, pixel)
    layers = layer_readings(segment, pixel)
    chips = {
        date: colour_pixels(segment, date, image_with_margin(segment, date, square), style.colouring)
        for date in tracked(segment.dates, "Reading the chips")
    }
    trajectories = {series: trajectory_of(series, seen, layers, smoothed=style.smoothed) for series in style.series}
    first = style.series[0]
    spread = curve_within(segment, first, window, chosen) if first in offered_series(segment) else None
    return DotSeason(style, seen, layers, chips, trajectories, spread, in_field is not None)


def _field_around(segment: Segment, pixel: Pixel) -> tuple[Window, Booleans] | None:
    """The centre pixels of the drawn or proposed field that holds a pixel, or else all its pixels, if they are near."""
    row, col = pixel
    field = field_at(segment, col + 0.5, row + 0.5)
    if field is None:
        return None
    shape = fields_by_id(segment)[field].shape
    window = Window(row, col, 1, 1).grown(_FIELD_REACH).within(window_around(shape)).within(segment.grid.whole)
    centres = holds(centre_of(shape, inset_of(segment.project)), *window.indexes)
    return window, centres if centres.sum() > 1 else holds(shape, *window.indexes)
