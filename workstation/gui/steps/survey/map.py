"""The map of a survey: counties in their strata's colours, and segments in those of their progress."""

import math
from collections.abc import Sequence

import shapely
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPolygonF,
    QTransform,
    QWheelEvent,
)
from PyQt6.QtWidgets import QWidget

from workstation.core.estimation.survey.placement import cell_boxes, clipped
from workstation.core.geometry.shapes import Shape, parts
from workstation.gui.theme import theme
from workstation.gui.widgets.basics import plain_tip
from workstation.gui.widgets.saving import save_picture
from workstation.workflows.survey import listings
from workstation.workflows.survey.progress import Standing
from workstation.workflows.survey.state import Design

_MARGIN = 26
_LEAST_MARK = 8
_MOST_ZOOM = 60
_INK = QColor("#1c1c1c")
_BORDER = QColor("#6a6a6a")
_CENTRED = Qt.AlignmentFlag.AlignCenter


def _path(shape: Shape, tolerance: float) -> QPainterPath:
    path = QPainterPath()
    for ring in shapely.get_rings(parts(shape.simplify(tolerance))):
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in ring.coords]))
    return path


class SurveyMap(QWidget):
    picked = pyqtSignal(Standing)
    opened = pyqtSignal(Standing)

    def __init__(self) -> None:
        super().__init__()
        self._design: Design | None = None
        self._sample: Sequence[Standing] = ()
        self._counties: list[QPainterPath] = []
        self._passed_over = QPainterPath()
        self._extent = QRectF(0, 0, 1, 1)
        self._zoom = 1.0
        self._middle = QPointF()
        self._held = QPointF()
        self.chosen_cell: int | None = None
        self.setMouseTracking(True)
        self.setMinimumHeight(200)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Show the whole region", self.fit)
        self.addAction("Save as PNG or SVG…", lambda: save_picture(self, "Survey", self._draw_on))

    def show_survey(self, design: Design | None, sample: Sequence[Standing]) -> None:
        if design is not None and design is not self._design:
            west, south, east, north = design.region.bounds
            self._extent = QRectF(west, south, east - west, north - south)
            tolerance = design.parameters.width / 100
            self._counties = [_path(county.shape, tolerance) for county in design.counties]
            passed_over = shapely.union_all(clipped(cell_boxes(design.grid, design.passed_over), design.region))
            self._passed_over = _path(passed_over, tolerance)
            self.fit()
        self._design = design
        self._sample = sample
        self.update()

    def choose(self, cell: int | None) -> None:
        self.chosen_cell = cell
        self.update()

    def fit(self) -> None:
        self._zoom = 1.0
        self._middle = self._extent.center()
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """`about` is the point of the screen that stays where it is."""
        point = QRectF(self.rect()).center() if about is None else about
        ground = self._ground(point)
        self._zoom = min(self._zoom * factor, _MOST_ZOOM)
        if self._zoom > 1:
            self._keep_under(point, ground)
        else:
            self.fit()

    def place_of(self, standing: Standing) -> QRectF:
        """Where a segment is on the screen. However large the region, it can be seen and hit."""
        west, south, east, north = standing.site.shape.bounds
        place = self._transform.mapRect(QRectF(west, south, east - west, north - south))
        across, down = (max(_LEAST_MARK - side, 0) / 2 for side in (place.width(), place.height()))
        return place.adjusted(-across, -down, across, down)

    @property
    def _transform(self) -> QTransform:
        room = max(self.width() - 2 * _MARGIN, 1), max(self.height() - 2 * _MARGIN, 1)
        scale = self._zoom * min(room[0] / self._extent.width(), room[1] / self._extent.height())
        centred = QTransform.fromTranslate(self.width() / 2, self.height() / 2)
        return centred.scale(scale, -scale).translate(-self._middle.x(), -self._middle.y())

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._held = self._ground(event.position())
            standing = self._standing_at(event.position())
            if standing:
                self.picked.emit(standing)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        standing = self._standing_at(event.position()) if event else None
        if standing:
            self.opened.emit(standing)
        else:
            self.fit()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and event.buttons() & Qt.MouseButton.LeftButton and self._zoom > 1:
            self._keep_under(event.position(), self._held)
        elif event:
            self.setToolTip(plain_tip(self._about(event.position())))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().base))
            self._draw_on(painter)

    def _ground(self, point: QPointF) -> QPointF:
        return self._transform.inverted()[0].map(point)

    def _keep_under(self, point: QPointF, ground: QPointF) -> None:
        self._middle += ground - self._ground(point)
        self.update()

    def _standing_at(self, point: QPointF) -> Standing | None:
        return next((standing for standing in self._sample if self.place_of(standing).contains(point)), None)

    def _about(self, point: QPointF) -> str:
        standing = self._standing_at(point)
        if standing:
            return f"{standing.name}\nStratum {standing.site.stratum + 1}, {standing.text}"
        ground = self._ground(point)
        counties = self._design.counties if self._design else ()
        under = (county for county, path in zip(counties, self._counties, strict=False) if path.contains(ground))
        return next((f"{county.name}\nStratum {county.stratum + 1}" for county in under), "")

    def _draw_on(self, painter: QPainter) -> None:
        design = self._design
        if design is None:
            painter.setPen(QColor(theme().muted))
            painter.drawText(self.rect(), _CENTRED, "The strata and the segments of a survey will show here.")
            return
        transform = self._transform
        colours = listings.stratum_colours(design)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(_BORDER, 0.8))
        for county, path in zip(design.counties, self._counties, strict=True):
            painter.setBrush(QColor(colours[county.stratum]))
            painter.drawPath(transform.map(path))
        painter.fillPath(transform.map(self._passed_over), QColor(listings.PASSED_OVER_COLOUR))
        taken = [self.place_of(standing) for standing in self._sample]
        painter.setPen(_INK)
        for county, path in zip(design.counties, self._counties, strict=True):
            self._name_county(painter, county.name, transform.map(path), taken)
        for standing in sorted(self._sample, key=lambda standing: standing.site.cell == self.chosen_cell):
            self._draw_segment(painter, standing)
        self._draw_scale(painter, transform.m11())

    def _name_county(self, painter: QPainter, name: str, path: QPainterPath, taken: list[QRectF]) -> None:
        """Only where the name fits, and no segment hides it."""
        place = QRectF(self.fontMetrics().boundingRect(name)).adjusted(-2, 0, 2, 0)
        bounds = path.boundingRect()
        for shift in (0, -0.2, 0.2, -0.35, 0.35) if place.width() < bounds.width() else ():
            place.moveCenter(bounds.center() + QPointF(0, shift * bounds.height()))
            if path.contains(place) and not any(place.intersects(other) for other in taken):
                painter.drawText(place, _CENTRED, name)
                return

    def _draw_segment(self, painter: QPainter, standing: Standing) -> None:
        place = self.place_of(standing)
        colour = QColor(listings.colour_of(standing))
        if standing.site.cell == self.chosen_cell:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(QPen(QColor(theme().accent), 3))
            painter.drawRect(place.adjusted(-3, -3, 3, 3))
        painter.setBrush(colour)
        painter.setPen(QPen(_INK, 1))
        if min(place.width(), place.height()) > _LEAST_MARK + 1:
            painter.drawPath(self._transform.map(_path(standing.site.shape, 0)))
        else:
            painter.drawRect(place)
        wrapped = _CENTRED | Qt.TextFlag.TextWordWrap
        if place.contains(painter.boundingRect(place, wrapped, standing.name)):
            painter.setPen(_INK if colour.lightness() > 110 else QColor("white"))
            painter.drawText(place, wrapped, standing.name)

    def _draw_scale(self, painter: QPainter, pixels_per_metre: float) -> None:
        power = 10 ** math.floor(math.log10(100 / pixels_per_metre))
        metres = max(step * power for step in (1, 2, 5) if step * power * pixels_per_metre <= 100.001)
        end = 10 + metres * pixels_per_metre
        level = self.height() - 11
        painter.setPen(QPen(QColor(theme().text), 1.4))
        painter.drawLine(QLineF(10, level, end, level))
        painter.drawText(QPointF(end + 6, level + 4), f"{metres / 1000:g} km")
