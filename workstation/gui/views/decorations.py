"""What is drawn over the imagery, in screen pixels: dots, the cursor, titles, the key and the scale bar."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from workstation.workflows.imagery.evidence import Pixel

INK = QColor("white")
HALO = QColor(0, 0, 0, 200)
PLATE = QColor(20, 20, 20, 175)
_MARGIN = 5
_MOST_KEY_ENTRIES = 12


class Marker(NamedTuple):
    dot: int
    row: int
    col: int
    colour: QColor | None


def pixel_box(transform: QTransform, pixel: Pixel, least: float = 0) -> QRectF:
    """A pixel's outline on the screen, grown to `least` pixels across if it is smaller."""
    box = transform.mapRect(QRectF(pixel[1], pixel[0], 1, 1))
    growth = max(least - box.width(), 0) / 2
    return box.adjusted(-growth, -growth, growth, growth)


def paint_markers(painter: QPainter, transform: QTransform, markers: Sequence[Marker]) -> None:
    """Rings around the dots, which leave their pixels to be seen."""
    # In quarters of a pixel, so that a zoom needs few different rings.
    radius = round(4 * max(2.5, 0.8 * transform.m11() + 1)) / 4
    device = painter.device()
    ratio = device.devicePixelRatioF() if device else 1.0
    for marker in markers:
        ring = _ring(marker.colour.name() if marker.colour else None, radius, ratio)
        half = ring.width() / ratio / 2
        painter.drawImage(transform.map(QPointF(marker.col + 0.5, marker.row + 0.5)) - QPointF(half, half), ring)


@lru_cache(64)
def _ring(colour: str | None, radius: float, ratio: float) -> QImage:
    """Stamping a picture is many times quicker than stroking a circle."""
    side = math.ceil(2 * (radius + 2) * ratio)
    ring = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    ring.setDevicePixelRatio(ratio)
    ring.fill(0)
    with QPainter(ring) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for pen in (QPen(HALO, 3.2), QPen(QColor(colour), 2)) if colour else (QPen(HALO, 2.2), QPen(INK, 1)):
            painter.setPen(pen)
            painter.drawEllipse(QPointF(side, side) / (2 * ratio), radius, radius)
    return ring


def paint_target(painter: QPainter, transform: QTransform, pixel: Pixel) -> None:
    """The selected dot: a frame wholly outside its pixel, and four ticks that point at it."""
    box = pixel_box(transform, pixel, 5).adjusted(-2, -2, 2, 2)
    centre = box.center()
    reach = box.width() / 2
    directions = (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1))
    ticks = [QLineF(centre + way * (reach + 9), centre + way * (reach + 20)) for way in directions]
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(HALO, 3.5), QPen(INK, 1.6)):
        pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
        painter.setPen(pen)
        painter.drawRect(box)
        painter.drawLines(*ticks)


def paint_neighbourhood(painter: QPainter, transform: QTransform, pixel: Pixel) -> None:
    """A dashed frame around a pixel's eight neighbours."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(HALO, 2.6), QPen(INK, 1.2, Qt.PenStyle.DashLine)):
        painter.setPen(pen)
        painter.drawRect(transform.mapRect(QRectF(pixel[1] - 1, pixel[0] - 1, 3, 3)).adjusted(-1, -1, 1, 1))


def paint_border(painter: QPainter, transform: QTransform, shape: tuple[int, int]) -> None:
    """The edge of a segment of `shape`. Dashes are slow to lay along a long line, so what is out of view is cut off."""
    in_view = QRectF(painter.window()).adjusted(-4, -4, 4, 4)
    border = transform.mapRect(QRectF(0, 0, shape[1], shape[0])).intersected(in_view)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(HALO, 1), QPen(INK, 1, Qt.PenStyle.DashLine)):
        painter.setPen(pen)
        painter.drawRect(QRectF(border.toRect()).adjusted(-0.5, -0.5, 0.5, 0.5))


def paint_frame(painter: QPainter, view: QRectF, colour: QColor) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(INK, 9), QPen(colour, 7)):
        painter.setPen(pen)
        painter.drawRect(view)


def paint_cursor(painter: QPainter, transform: QTransform, pixel: Pixel) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(HALO, 2.4), QPen(QColor("#ffe94d"), 1)):
        painter.setPen(pen)
        painter.drawRect(pixel_box(transform, pixel, 7))


def paint_plate(painter: QPainter, corner: QPointF, text: str, colour: QColor = PLATE) -> QRectF:
    """Text that can be read over any imagery, from its top-left `corner`."""
    metrics = painter.fontMetrics()
    plate = QRectF(corner.x(), corner.y(), metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawRoundedRect(plate, 3, 3)
    painter.setPen(INK)
    painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)
    return plate


def paint_note(painter: QPainter, view: QRectF, text: str, corner: Qt.AlignmentFlag) -> None:
    """Text on a plate in a `corner` of the view, in as many lines as it takes."""
    flags = corner.value | Qt.TextFlag.TextWordWrap.value
    box = painter.boundingRect(view.adjusted(2 * _MARGIN, _MARGIN + 2, -2 * _MARGIN, -_MARGIN - 2), flags, text)
    painter.fillRect(box.adjusted(-_MARGIN, -2, _MARGIN, 2), PLATE)
    painter.setPen(INK)
    painter.drawText(box, flags, text)


def paint_key(painter: QPainter, view: QRectF, key: Mapping[str, str]) -> None:
    metrics = painter.fontMetrics()
    line = painter.fontMetrics().height()
    entries = list(key.items())[: min(_MOST_KEY_ENTRIES, int(view.height() * 0.75 / line))]
    names = [metrics.elidedText(name, Qt.TextElideMode.ElideRight, 130) for name, _ in entries]
    plate = QRectF(0, 0, max(map(metrics.horizontalAdvance, names), default=0) + line + 10, line * len(names) + 6)
    plate.moveBottomRight(view.bottomRight() - QPointF(_MARGIN, _MARGIN))
    painter.fillRect(plate, PLATE)
    painter.setPen(INK)
    for index, (name, (_, colour)) in enumerate(zip(names, entries, strict=True)):
        top = plate.top() + 3 + index * line
        painter.fillRect(QRectF(plate.left() + 5, top + 3, line - 6, line - 6), QColor(colour))
        painter.drawText(QPointF(plate.left() + line + 4, top + metrics.ascent()), name)


def scale_bar(zoom: float, metres_per_pixel: float | None, longest: float) -> tuple[float, str]:
    """A bar of a round length, at most `longest` screen pixels: its length on the screen, and its label."""
    per_screen_pixel = (metres_per_pixel or 1) / zoom
    decade = 10 ** math.floor(math.log10(longest * per_screen_pixel))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= longest * per_screen_pixel)
    on_ground = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    return length / per_screen_pixel, f"{length:g} px" if metres_per_pixel is None else on_ground


def paint_scale_bar(painter: QPainter, view: QRectF, zoom: float, metres_per_pixel: float | None) -> None:
    length, text = scale_bar(zoom, metres_per_pixel, min(100, view.width() / 3))
    metrics = painter.fontMetrics()
    plate = QRectF(_MARGIN, 0, length + metrics.horizontalAdvance(text) + 18, metrics.height() + 4)
    plate.moveBottom(view.bottom() - _MARGIN)
    painter.fillRect(plate, PLATE)
    painter.fillRect(QRectF(plate.left() + 6, plate.center().y() - 1.5, length, 3), INK)
    painter.setPen(INK)
    painter.drawText(plate.adjusted(0, 0, -6, 0), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
