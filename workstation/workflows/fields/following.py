"""Following the image's edges from one click of a drawing to the next."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

from workstation.core.geometry import Window
from workstation.core.geometry.live_wire import LiveWire
from workstation.core.geometry.shapes import Point
from workstation.workflows.fields.growing import grad_layer
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

REACH = 128
_TILE = 64


@dataclass(frozen=True)
class EdgePaths:
    """The paths along edges from one point, within a `window` around it."""

    window: Window
    wire: LiveWire

    def between(self, end: Point) -> list[Point]:
        """The vertices on the way to `end`, in the segment's pixels. This is quick enough for every move of a mouse."""
        left, top = self.window.left, self.window.top
        if not (left - 1 <= end[0] <= self.window.right + 1 and top - 1 <= end[1] <= self.window.bottom + 1):
            return []
        return [(x + left, y + top) for x, y in self.wire.path_to((end[0] - left, end[1] - top))]


def edge_paths(segment: Segment, start: Point, dates: Sequence[datetime.date] = ()) -> EdgePaths | None:
    """Search up to `REACH` pixels from `start`, on `dates` or the most telling. None well outside the segment."""
    row = math.floor(start[1])
    col = math.floor(start[0])
    whole = segment.grid.whole
    if Window(row, col, 1, 1).grown(1).within(whole).is_empty:
        return None
    window = Window(row, col, 1, 1).grown(REACH).within(whole)
    tile = Window(row - row % _TILE, col - col % _TILE, _TILE, _TILE).grown(REACH).within(whole)
    strength = _strength(segment, tuple(dates), tile)[window.relative_to(tile).slices]
    return EdgePaths(window, LiveWire.of(strength, (start[0] - window.left, start[1] - window.top)))


_strength = derived(keep=4)(grad_layer)
