"""The tools that draw: polygons, rectangles, circles, holes and cuts."""

import math
from functools import partial
from itertools import pairwise

import shapely

from workstation.core.geometry.shapes import Point, Shape, circle, polygon_through, rectangle
from workstation.gui.session import Session
from workstation.gui.steps.fields.base_tool import FieldTool, Snapping
from workstation.gui.tool import Gesture
from workstation.workflows.fields import editing
from workstation.workflows.fields.following import EdgePaths, edge_paths
from workstation.workflows.fields.growing import edge_strength

_JOB = "follow edges"
_FOLLOWING = "The line follows edges. Click where it is right, and double-click or Enter to finish."


class _Clicked(FieldTool):
    """Gathers points click by click. In between, a drag pans and the wheel zooms."""

    least = 3
    most = math.inf

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session, snapping)
        self.points: list[Point] = []

    def outline(self, points: list[Point]) -> Shape:
        """What two or more points would make."""
        return shapely.LineString([*points, points[0]])

    def complete(self, points: list[Point]) -> None:
        shape = self.outline(points)
        self.edit(lambda segment: [editing.add_field(segment, shape).id])

    @property
    def is_busy(self) -> bool:
        return bool(self.points)

    def hover(self, gesture: Gesture) -> None:
        self._show([*self.points, self.snapped(gesture)])

    def click(self, gesture: Gesture) -> None:
        point = self.snapped(gesture)
        if self.most == math.inf and len(self.points) >= 3 and math.dist(gesture.point, self.points[0]) <= self.reach:
            self.finish()
        elif point not in self.points[-1:]:
            self.points.append(point)
            if len(self.points) == self.most:
                self.finish()
            else:
                self._show(self.points)

    def double_click(self, gesture: Gesture) -> None:
        self.finish()

    def right_click(self, gesture: Gesture) -> None:
        self.finish()

    def finish(self) -> None:
        if len(self.points) >= self.least:
            self.complete(self.points)

    def back(self) -> None:
        self.points = self.points[:-1]
        self.redraw()

    def redraw(self) -> None:
        self._show([*self.points, self.cue.point] if self.cue else self.points)

    def cancel(self) -> None:
        self.points = []
        super().cancel()

    def _show(self, points: list[Point]) -> None:
        if len(points) > 1:
            self.preview(self.outline(points))
        else:
            self.preview()


class _Traced(_Clicked):
    """Its sides can follow the image's edges. A job searches from each click, and the side is straight until then."""

    is_closed = True

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session, snapping)
        self._paths: dict[Point, EdgePaths | None] = {}
        self._sides: dict[tuple[Point, Point], list[Point]] = {}
        self._is_held_straight = False

    @property
    def hint(self) -> str:
        return _FOLLOWING if self._snapping.follows_edges else self.advice

    def hover(self, gesture: Gesture) -> None:
        self._is_held_straight = gesture.control
        if self._snapping.follows_edges and not self.points and not self.session.jobs.is_running(_JOB):
            # Finding the edges takes seconds, so it starts before the first click.
            x, y = map(math.floor, gesture.point)
            if self.segment.grid.contains(y, x):
                self.session.jobs.start(_JOB, partial(edge_strength, self.segment, y, x))
        super().hover(gesture)

    def click(self, gesture: Gesture) -> None:
        self._is_held_straight = gesture.control
        if self.points:
            side = self.points[-1], self.snapped(gesture)
            self._sides[side] = self._along_edges(*side)
        super().click(gesture)

    def finish(self) -> None:
        vertices = self._vertices(self.points)
        if len(vertices) >= self.least:
            self.complete(vertices)

    def cancel(self) -> None:
        for point in self._paths:
            self.session.jobs.cancel((_JOB, point))
        self._paths = {}
        self._sides = {}
        super().cancel()

    def _show(self, points: list[Point]) -> None:
        if self._snapping.follows_edges:
            for point in {*self.points[:1], *self.points[-1:]} - self._paths.keys():
                self._search_from(point)
        super()._show(self._vertices(points))

    def _search_from(self, point: Point) -> None:
        def land(paths: EdgePaths | None) -> None:
            self._paths[point] = paths
            self.redraw()

        self._paths[point] = None
        work = partial(edge_paths, self.segment, point)
        self.session.jobs.start((_JOB, point), work, land)

    def _vertices(self, points: list[Point]) -> list[Point]:
        """The clicks, and perhaps the cursor after them, with all the vertices between."""
        vertices = points[:1]
        for number, side in enumerate(pairwise(points), start=1):
            vertices += [*(self._sides[side] if number < len(self.points) else self._along_edges(*side)), side[1]]
        if self.is_closed and len(set(points)) > 2:
            # From the first click, whose search is done even when a double-click ends the drawing.
            vertices += self._along_edges(points[0], points[-1])[::-1]
        return vertices

    def _along_edges(self, start: Point, end: Point) -> list[Point]:
        paths = self._paths.get(start)
        return paths.between(end) if paths and self._snapping.follows_edges and not self._is_held_straight else []


class PolygonTool(_Traced):
    advice = "Click each corner. Double-click or Enter finishes, Backspace drops a corner, Esc cancels."

    def complete(self, points: list[Point]) -> None:
        self.edit(lambda segment: [editing.add_field(segment, polygon_through(points)).id])


class HoleTool(_Traced):
    advice = "Click around what to cut out of the field, then double-click or Enter."

    def complete(self, points: list[Point]) -> None:
        selected = _selected_under(self, self.outline(points))
        self.edit(lambda segment: editing.cut_hole(segment, polygon_through(points), selected))


class SplitTool(_Traced):
    advice = "Click a line right across the field, then double-click or Enter."
    least = 2
    is_closed = False

    def outline(self, points: list[Point]) -> Shape:
        return shapely.LineString(points)

    def complete(self, points: list[Point]) -> None:
        self.edit(lambda segment: editing.split_fields(segment, points, _selected_under(self, self.outline(points))))


class _Dragged(_Clicked):
    """Also drawn in one drag. The right or middle button pans meanwhile."""

    def grab(self, gesture: Gesture) -> bool:
        if self.points:
            return False
        self.points = [self.snapped(gesture)]
        return True

    def drop(self, gesture: Gesture) -> None:
        if self.points:
            self.complete([self.points[0], self.snapped(gesture)])


class RectangleTool(_Dragged):
    advice = "Drag from corner to corner. For a tilted field, click both ends of one side, then the far side."
    least = most = 3

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session, snapping)
        self._is_upright = False

    def grab(self, gesture: Gesture) -> bool:
        self._is_upright = super().grab(gesture)
        return self._is_upright

    def outline(self, points: list[Point]) -> Shape:
        return rectangle(*points) if self._is_upright or len(points) == 3 else shapely.LineString(points)

    def cancel(self) -> None:
        self._is_upright = False
        super().cancel()


class CircleTool(_Dragged):
    advice = "Drag from the pivot's centre to its edge, or click the one and then the other."
    least = most = 2

    def outline(self, points: list[Point]) -> Shape:
        return circle(points[0], points[1], self.session.camera.aspect)


def _selected_under(tool: FieldTool, shape: Shape) -> list[int]:
    """A cut that meets selected fields spares the others."""
    return [field.id for field in tool.session.fields if field.shape.intersects(shape.convex_hull)]
