"""Picking pairs of control points in two views side by side."""

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QPainter, QPen, QTransform
from PyQt6.QtWidgets import QWidget

from workstation.core.arrays import Floats
from workstation.core.geometry import Grid
from workstation.core.registration import PointFit
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views import decorations
from workstation.gui.views.side_view import SideView
from workstation.gui.widgets.basics import row

ARROW_SCREEN_PIXELS = 30
_KEPT = "#ffffff"
_DELETED = "#ff6b6b"
_PENDING = "#ffe94d"
_LONGEST_ARROW = 90


class PointView(SideView):
    def __init__(self, session: Session, grid: Grid, parent: QWidget) -> None:
        super().__init__(session, Camera(parent))
        self.camera.frame(grid)
        self.points: Floats = np.empty((0, 2))
        self.arrows: Floats = np.empty((0, 2))
        self.colours: list[str] = []
        self.pending: Floats | None = None

    def paint_over(self, painter: QPainter) -> None:
        for index, (point, colour) in enumerate(zip(self.points, self.colours, strict=True)):
            centre = self._cross(painter, point, colour, str(index + 1))
            if len(self.arrows):
                self._arrow(painter, centre, self.arrows[index], colour)
        if self.pending is not None:
            self._cross(painter, self.pending, _PENDING, "?")

    def _cross(self, painter: QPainter, point: Floats, colour: str, text: str) -> QPointF:
        centre = self.camera.transform.map(QPointF(point[1], point[0]))
        ways = (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1))
        _stroke(painter, [QLineF(centre + 3 * way, centre + 9 * way) for way in ways], colour)
        for ink, offset in ((decorations.HALO, 1), (QColor(colour), 0)):
            painter.setPen(ink)
            painter.drawText(centre + QPointF(7 + offset, -6 + offset), text)
        return centre

    def _arrow(self, painter: QPainter, start: QPointF, residual: Floats, colour: str) -> None:
        shaft = QLineF(start, start + QPointF(residual[1], residual[0]) * ARROW_SCREEN_PIXELS)
        if shaft.length() > 4:
            shaft.setLength(min(shaft.length(), _LONGEST_ARROW))
            barbs = (QTransform().rotate(turn - shaft.angle()).map(QPointF(6, 0)) for turn in (150, -150))
            _stroke(painter, [shaft, *(QLineF(shaft.p2(), shaft.p2() + barb) for barb in barbs)], colour)


class PointPicker(QWidget):
    """A click in one view starts a pair, and a click in the other ends it. `paired` gives its four numbers."""

    paired = pyqtSignal(list)
    started = pyqtSignal()

    def __init__(self, session: Session, image: Grid, segment: Grid) -> None:
        super().__init__()
        self.views = PointView(session, image, self), PointView(session, segment, self)
        self._fit: PointFit | None = None
        self.first_side: int | None = None
        for side, view in enumerate(self.views):
            view.pointed.connect(lambda point, side=side: self._point(side, np.array([point.y(), point.x()])))
        self.setLayout(row(*self.views, spacing=4))

    @property
    def has_prediction(self) -> bool:
        return all(view.pending is not None for view in self.views)

    def show_points(self, points: Floats, fit: PointFit | None) -> None:
        """`points` (points, 4) are a row and column in the image, and then on the segment."""
        self._fit = fit
        for side, view in enumerate(self.views):
            view.points = points[:, 2 * side : 2 * side + 2]
            view.colours = [_KEPT if fit is None or fit.kept[index] else _DELETED for index in range(len(points))]
        self.views[1].arrows = fit.residuals if fit else np.empty((0, 2))
        self.let_go()

    def look_at(self, index: int) -> None:
        for view in self.views:
            view.camera.centre_on(*(view.points[index] - 0.5))

    def take_prediction(self) -> None:
        if self.has_prediction:
            self.paired.emit([number for view in self.views if view.pending is not None for number in view.pending])

    def let_go(self) -> None:
        self.first_side = None
        for view in self.views:
            view.pending = None
            view.update()

    def _point(self, side: int, point: Floats) -> None:
        own = self.views[side]
        other = self.views[1 - side]
        own.pending = point
        if self.first_side == 1 - side:
            self.take_prediction()
            return
        self.first_side = side
        if self._fit:
            other.pending = (self._fit.warp.backward if side else self._fit.warp.forward)(point)
            other.camera.centre_on(*(other.pending - 0.5))
        own.update()
        self.started.emit()


def _stroke(painter: QPainter, lines: list[QLineF], colour: str) -> None:
    for pen in (QPen(decorations.HALO, 3.2), QPen(QColor(colour), 1.4)):
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        painter.drawLines(*lines)
