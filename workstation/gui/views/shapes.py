"""Lines, markers and text in a plot, drawn a whole layer at a time."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter, QPen, qGray
from PyQt6.QtWidgets import QGraphicsItem

from workstation.core.arrays import Floats
from workstation.gui.theme import DARK, Theme, theme
from workstation.gui.views.outlines import on_screen

_LIGHTEST_INK = 165
_DARKEST_INK = 95
CACHED = QGraphicsItem.CacheMode.DeviceCoordinateCache


@cache
def legible(colour: str, look: Theme) -> QColor:
    """A colour moved, if need be, just far enough from the background for a thin line to be seen."""
    ink = QColor(colour)
    grey = qGray(ink.rgb())
    if colour in astuple(look):
        return ink
    if look is DARK:
        return ink.lighter(100 * _DARKEST_INK // max(grey, 30)) if grey < _DARKEST_INK else ink
    return ink.darker(100 * grey // _LIGHTEST_INK) if grey > _LIGHTEST_INK else ink


@dataclass(frozen=True)
class Shape:
    """A line through `points` (vertices, 2), perhaps filled; with a `marker` size, a circle at each of them instead.

    `text` stands at the first point. If it is `sparse`, it gives way to earlier text that it would overlap.
    """

    points: ArrayLike
    colour: str
    width: float = 1.0
    opacity: float = 1.0
    fill: float = 0.0
    dashed: bool = False
    marker: float = 0.0
    text: str = ""
    sparse: bool = False


class Shapes(pg.GraphicsObject):
    """One item for a whole layer of a plot: far cheaper to replace than an item for each curve."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[Shape] = []
        self._drawn: object = None
        # Most layers stay as they are from one dot to the next.
        self.setCacheMode(CACHED)

    def set_shapes(self, shapes: Iterable[Shape]) -> None:
        self.shapes = list(shapes)
        look = theme(), [vars(shape) | {"points": np.asarray(shape.points, float).tobytes()} for shape in self.shapes]
        if look != self._drawn:
            self._drawn = look
            self.setVisible(bool(self.shapes))
            self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        self.update()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        # Drawn in screen pixels, so that widths, markers and text keep their size.
        to_screen = painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        taken: list[QRectF] = []
        for shape in self.shapes:
            points = on_screen(np.asarray(shape.points, float), to_screen)
            points = points[np.isfinite(points).all(axis=1)]
            if not len(points):
                continue
            if shape.sparse:
                room = QRectF(painter.fontMetrics().tightBoundingRect(shape.text)).adjusted(-2, -2, 2, 2)
                room.moveCenter(QPointF(*points[0]))
                if any(room.adjusted(-4, -6, 4, 6).intersects(other) for other in taken):
                    continue
                taken.append(room)
                plate = QColor(theme().base)
                plate.setAlphaF(0.7)
                painter.fillRect(room, plate)
            _paint_shape(painter, shape, points)


def _paint_shape(painter: QPainter, shape: Shape, points: Floats) -> None:
    ink = QColor(legible(shape.colour, theme()))
    wash = QColor(shape.colour)
    ink.setAlphaF(shape.opacity)
    wash.setAlphaF(shape.fill)
    line = Qt.PenStyle.DashLine if shape.dashed else Qt.PenStyle.SolidLine
    style = line if shape.width else Qt.PenStyle.NoPen
    painter.setPen(QPen(ink, shape.width, style, join=Qt.PenJoinStyle.RoundJoin))
    painter.setBrush(QBrush(wash) if shape.fill else QBrush())
    if shape.text:
        x, y = points[0]
        painter.drawText(QRectF(x - 100, y - 20, 200, 40), Qt.AlignmentFlag.AlignCenter, shape.text)
    elif shape.marker:
        for x, y in points.tolist():
            painter.drawEllipse(QPointF(x, y), shape.marker / 2, shape.marker / 2)
    elif shape.fill or shape.dashed or shape.opacity < 1 or shape.width <= 1:
        painter.drawPath(pg.arrayToQPath(*points.T, finiteCheck=False))
    else:
        paint_line(painter, points)


def paint_line(painter: QPainter, points: Floats) -> None:
    """With a wide, solid pen, a line through `points` (vertices, 2) is drawn five times as fast piece by piece."""
    if len(points) > 1:
        painter.drawLines(*(QLineF(*ends) for ends in np.hstack([points[:-1], points[1:]]).tolist()))
