"""What the digitizing tools share: snapping with its cue, a live outline, and the way to make an edit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import shapely
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QTransform

from workstation.core.geometry.shapes import Point, Shape
from workstation.core.geometry.snapping import Snap, snap
from workstation.gui.session import Session
from workstation.gui.tool import Gesture, Tool
from workstation.gui.views.decorations import HALO
from workstation.gui.views.outlines import DRAFT, Outlines, stroke
from workstation.workflows.fields.editing import coverage_of
from workstation.workflows.project.segment import Segment

REACH = 8
"""How near, in screen pixels, the mouse must come to snap or to take hold."""

_CUE = QColor("#ff5cf4")
_LEAST_ZOOM_FOR_CORNERS = 8


@dataclass
class Snapping:
    is_on: bool = True
    follows_edges: bool = False


class FieldTool(Tool):
    advice = ""

    def __init__(self, session: Session, snapping: Snapping) -> None:
        self.session = session
        self._snapping = snapping
        self.cue: Snap | None = None
        self._preview: Outlines | None = None

    @property
    def hint(self) -> str:
        return self.advice

    @property
    def segment(self) -> Segment:
        return self.session.require_segment()

    @property
    def reach(self) -> float:
        return REACH / self.session.camera.zoom

    @property
    def is_busy(self) -> bool:
        """Whether something is half drawn."""
        return False

    def finish(self) -> None:
        """Enter: complete what is half drawn."""

    def back(self) -> None:
        """Backspace: drop its last vertex."""

    def redraw(self) -> None:
        """Show what is half drawn again, after a change to the way of drawing."""

    def cancel(self) -> None:
        """Esc: drop all of it."""
        self.cue = None
        self.preview()

    def leave(self) -> None:
        self.cue = None
        self.session.tool_moved.emit()

    def snapped(self, gesture: Gesture, avoiding: Point | None = None) -> Point:
        """Where the gesture snaps to, unless Ctrl is held; the cue shows it."""
        self.cue = Snap(gesture.point)
        if self._snapping.is_on and not gesture.control:
            nearby = list(coverage_of(self.segment).near(shapely.Point(gesture.point), self.reach).values())
            corners = self.session.camera.zoom >= _LEAST_ZOOM_FOR_CORNERS
            self.cue = snap(gesture.point, nearby, self.reach, corners=corners, avoiding=avoiding)
        return self.cue.point

    def preview(self, *shapes: Shape) -> None:
        """Show these outlines, live in every view."""
        drawn = [shape for shape in shapes if not shape.is_empty]
        self._preview = Outlines.of(drawn) if drawn else None
        self.session.tool_moved.emit()

    def edit(self, change: Callable[[Segment], Sequence[int] | None]) -> None:
        """Make an edit, and select the fields that it returns, if it does."""

        def change_and_select() -> None:
            fields = change(self.segment)
            if fields is not None:
                self.session.select(fields=tuple(fields))

        self.cancel()
        self.session.attempt(change_and_select)

    def paint(self, painter: QPainter, transform: QTransform) -> None:
        if self._preview:
            stroke(painter, self._preview.path(transform), DRAFT, width=1.8, dashed=self.previews)
        if self.cue and self.cue.to:
            _paint_cue(painter, transform.map(QPointF(*self.cue.point)), self.cue.to)


def _paint_cue(painter: QPainter, at: QPointF, kind: str) -> None:
    """A square on a vertex, a ring on an edge, and a cross on a pixel's corner."""
    box = QRectF(at.x() - 6, at.y() - 6, 12, 12)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(HALO, 4), QPen(_CUE, 2)):
        painter.setPen(pen)
        if kind == "corner":
            painter.drawLine(box.topLeft(), box.bottomRight())
            painter.drawLine(box.topRight(), box.bottomLeft())
        elif kind == "vertex":
            painter.drawRect(box)
        else:
            painter.drawEllipse(box)
