"""A map of the world on which to choose a place. It needs no network."""

import math
from functools import cache
from typing import Literal

import numpy as np
import shapely
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.arrays import Floats
from workstation.core.geometry import Grid
from workstation.core.geometry.shapes import Shape, parts
from workstation.formats import world
from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.backdrop.tiles import Tiles
from workstation.gui.camera import Camera
from workstation.gui.theme import theme
from workstation.gui.views import decorations

_EQUATOR = 2 * math.pi * 6_378_137
_SIDE = 1 << 16
_PIXEL = _EQUATOR / _SIDE
# Web Mercator, as the tile services have it.
_WORLD = Grid(_SIDE, _SIDE, (_PIXEL, 0, -_EQUATOR / 2, 0, -_PIXEL, _EQUATOR / 2), "EPSG:3857")
_FARTHEST_LATITUDE = 85.0
_FARMED_WORLD = (-130, -45, 155, 65)
_CLICK_SLACK = 4
_LEAST_MARK = 9
_SURROUNDINGS = 3
_LEAST_DEGREES_SHOWN = 7
"""Without a backdrop, a closer view would show no coast or border."""
_GRATICULE_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
_MOST_LINES = 7
_MARK_COLOUR = "#e8590c"


class WorldMap(QWidget):
    """A drag moves it and the wheel zooms. With Shift, or while it `draws_box`, a drag draws a box instead."""

    clicked = pyqtSignal(float, float)
    """Longitude and latitude."""
    boxed = pyqtSignal(float, float, float, float)
    """West, south, east and north."""

    def __init__(self, backdrop: Backdrop) -> None:
        super().__init__()
        self.camera = Camera(self)
        self.camera.frame(_WORLD)
        self.tiles = Tiles(self, self.camera, backdrop)
        self.draws_box = False
        self._backdrop = backdrop
        self._shape: Shape | None = None
        self._pressed = self._last = QPointF()
        self._has_moved = self._is_boxing = self._is_placed = False
        self.setMinimumSize(380, 260)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("Map")

    def mark(self, shape: Shape | None) -> None:
        """Outline a shape in degrees."""
        self._shape = shape
        self.update()

    def fit(self) -> None:
        """Turn to the marked shape with its surroundings, or else to the farmed part of the world."""
        bounds = self._shape.bounds if self._shape else _FARMED_WORLD
        box = _polygon(np.reshape(bounds, (2, 2))).boundingRect()
        zoom = min(self.width() / box.width(), self.height() / box.height())
        if self._shape:
            zoom /= _SURROUNDINGS
        if not self._backdrop.is_on:
            zoom = min(zoom, self.width() / (_LEAST_DEGREES_SHOWN / 360 * _SIDE))
        self.camera.frame(_WORLD, [box.center().x(), box.center().y(), max(zoom, self.width() / _SIDE)])

    def on_screen(self, longitude: float, latitude: float) -> QPointF:
        return self.camera.transform.map(_polygon(np.array([[longitude, latitude]]))[0])

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self.camera.set_viewport(self.size())
        if not self._is_placed:
            self._is_placed = True
            self.fit()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            self.camera.zoom_by(1.5 ** (event.angleDelta().y() / 120), self.camera.to_segment(event.position()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._pressed = self._last = event.position()
            self._has_moved = False
            wants_box = self.draws_box or Qt.KeyboardModifier.ShiftModifier in event.modifiers()
            self._is_boxing = wants_box and event.button() == Qt.MouseButton.LeftButton

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None:
            return
        self._has_moved |= (event.position() - self._pressed).manhattanLength() > _CLICK_SLACK
        if self._has_moved:
            if not self._is_boxing:
                self.camera.pan(event.position() - self._last)
            self._last = event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event is None:
            return
        if self._has_moved and self._is_boxing:
            box = QRectF(self._pressed, event.position()).normalized()
            self.boxed.emit(*self._degrees_at(box.bottomLeft()), *self._degrees_at(box.topRight()))
        elif not self._has_moved and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(*self._degrees_at(event.position()))
        self._is_boxing = False
        self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().selected))
            self._paint_land(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # It would leave seams between the tiles.
            self._paint_graticule(painter)
            self.tiles.paint(painter)
            painter.resetTransform()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_mark(painter)
            self._paint_captions(painter)
            painter.setPen(QColor(theme().line))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))

    def _paint_land(self, painter: QPainter) -> None:
        seen = self.camera.transform.inverted()[0].mapRect(QRectF(self.rect()))
        painter.setTransform(self.camera.transform)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().raised))
        countries = [ring for ring, box in _rings("countries") if box.intersects(seen)]
        states = [ring for ring, box in _rings("states") if box.intersects(seen)]
        for ring in countries:
            painter.drawPolygon(ring)
        for rings, colour in ((states, theme().disabled), (countries, theme().muted)):
            painter.setPen(QPen(QColor(colour), 0))
            for ring in rings:
                painter.drawPolyline(ring)

    def _paint_graticule(self, painter: QPainter) -> None:
        """Far from any border, there is nothing else to go by."""
        west, south = self._degrees_at(QPointF(0, self.height()))
        east, north = self._degrees_at(QPointF(self.width(), 0))
        step = next((step for step in _GRATICULE_STEPS if (east - west) / step < _MOST_LINES), None)
        if step is None:
            return
        painter.resetTransform()
        dotted = QPen(QColor(theme().line), 0, Qt.PenStyle.DotLine)
        for longitude in step * np.arange(math.ceil(west / step), east / step):
            x = self.on_screen(longitude, north).x()
            painter.setPen(dotted)
            painter.drawLine(QPointF(x, 0), QPointF(x, self.height()))
            painter.setPen(QColor(theme().muted))
            painter.drawText(QPointF(x + 3, self.fontMetrics().height()), f"{longitude:g}°")
        for latitude in step * np.arange(math.ceil(south / step), north / step):
            y = self.on_screen(west, latitude).y()
            painter.setPen(dotted)
            painter.drawLine(QPointF(0, y), QPointF(self.width(), y))
            painter.setPen(QColor(theme().muted))
            painter.drawText(QPointF(4, y - 3), f"{latitude:g}°")

    def _paint_mark(self, painter: QPainter) -> None:
        """A shape that is too small to be seen gets a ring around it."""
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self._is_boxing and self._has_moved:
            rings = [QPolygonF(QRectF(self._pressed, self._last))]
        else:
            edges = [shapely.get_coordinates(part.exterior) for part in parts(self._shape)] if self._shape else []
            rings = [self.camera.transform.map(_polygon(edge)) for edge in edges]
        whole = QRectF()
        for ring in rings:
            whole |= ring.boundingRect()
        for pen in (QPen(decorations.INK, 4), QPen(QColor(_MARK_COLOUR), 2)):
            painter.setPen(pen)
            for ring in rings:
                painter.drawPolygon(ring)
            if rings and max(whole.width(), whole.height()) < _LEAST_MARK:
                painter.drawEllipse(whole.center(), _LEAST_MARK, _LEAST_MARK)

    def _paint_captions(self, painter: QPainter) -> None:
        area = QRectF(self.rect())
        _, latitude = self._degrees_at(area.center())
        decorations.paint_scale_bar(painter, area, self.camera.zoom, _PIXEL * math.cos(math.radians(latitude)))
        corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
        decorations.paint_note(painter, area, self._backdrop.credit or world.CREDIT, corner)
        if self._backdrop.is_on and self.tiles.remark:
            decorations.paint_note(painter, area, self.tiles.remark, Qt.AlignmentFlag.AlignTop)

    def _degrees_at(self, position: QPointF) -> tuple[float, float]:
        point = self.camera.to_segment(position) / _SIDE
        latitude = math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * point.y()))))
        return 360 * point.x() - 180, latitude


@cache
def _rings(name: Literal["countries", "states"]) -> list[tuple[QPolygonF, QRectF]]:
    """Each with its bounding box."""
    return [(ring, ring.boundingRect()) for ring in map(_polygon, world.outlines(name))]


def _polygon(degrees: Floats) -> QPolygonF:
    """Longitudes and latitudes (points, 2) in the map's pixels. Unlike PROJ, this carries on past 180 degrees."""
    latitudes = np.radians(degrees[:, 1].clip(-_FARTHEST_LATITUDE, _FARTHEST_LATITUDE))
    xs = (degrees[:, 0] + 180) / 360 * _SIDE
    ys = (1 - np.arcsinh(np.tan(latitudes)) / np.pi) / 2 * _SIDE
    return QPolygonF(list(map(QPointF, xs.tolist(), ys.tolist())))
