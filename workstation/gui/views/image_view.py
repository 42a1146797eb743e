"""One date in one film product."""

import datetime
from dataclasses import dataclass, field, replace

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.imagery.composites import PRODUCTS
from workstation.core.labeling.calendar import STAGES
from workstation.core.signature import UNDATED
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views import decorations
from workstation.gui.views.decorations import Marker
from workstation.gui.views.layer_looks import look_at
from workstation.gui.views.layers import Key, film
from workstation.gui.views.mouse import Mouse
from workstation.gui.views.outlines import FieldLayer
from workstation.gui.views.overlays import OVERLAYS, own_map
from workstation.gui.views.pictures import Picture
from workstation.gui.views.result_layers import spotlight
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import main_crop


@dataclass
class Marks:
    """What every view draws alike, worked out once for all of them."""

    fields: FieldLayer
    markers: list[Marker] = field(default_factory=list)
    target: Pixel | None = None


def date_text(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


class ImageView(QWidget):
    def __init__(self, session: Session, marks: Marks, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._marks, self._camera = session, marks, session.camera
        self.date: datetime.date | None = None
        self.shows_scale = False
        self._title = self._product = ""
        self._key: Key = {}
        self._film, self._overlay, self._spotlight = (Picture(session, self) for _ in range(3))
        self._mouse = Mouse(session)
        for picture in (self._film, self._overlay, self._spotlight):
            picture.changed.connect(self.update)
        self._camera.moved.connect(self.update)
        session.cursor_moved.connect(self.update)
        session.attention_changed.connect(self.update)
        session.tool_moved.connect(self.update)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def assign(self, date: datetime.date | None, product: str = "", look: str = "") -> None:
        """Show a date, in a product or by a `look` at a layer; with `UNDATED` the own map; or with None nothing."""
        self.date, segment, display = date, self._session.segment, self._session.display
        self.setVisible(date is not None)
        if date is None or segment is None:
            for picture in (self._film, self._overlay, self._spotlight):
                picture.show(None)
            return
        if date == UNDATED:
            self._show_map_alone(segment)
            return
        overlay = OVERLAYS.get(display.overlay)
        layer = (
            overlay.layer(segment, date, display.dates)
            if overlay and (overlay.by_date or date == display.active)
            else None
        )
        colouring = replace(display.colouring, product=product)
        extra = look_at(segment, look, date) if look else None
        self._film.show(extra.source if extra else film(segment, date, colouring))
        self._overlay.show(layer.source if layer else None)
        self._spotlight.show(spotlight(segment, self._session.selection))
        self._key = layer.key if layer else extra.key if extra else {}
        usable = segment.acquisition(date).usable
        shown = colouring.shown_for(segment.acquisition(date).bands)
        remarks = [PRODUCTS[shown].title] if display.two_rows or shown != product else []
        if usable < 0.95:
            remarks.append(f"{usable:.0%} clear")
        if (crop := main_crop(segment)) and STAGES[0] <= (stage := crop.biostage(date)) <= STAGES[-1]:
            remarks.insert(0, f"stage {stage:.1f}")
        self._product = "" if extra else product
        self._title = " · ".join([date_text(date), *([extra.caption] if extra else remarks)])
        self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        session, transform = self._session, self._camera.transform
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surround))
            if session.segment is None:
                return
            painter.setTransform(transform)
            for picture, opacity in ((self._film, 1), (self._overlay, session.display.opacity), (self._spotlight, 1)):
                painter.setOpacity(opacity)
                picture.paint(painter)
            painter.resetTransform()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._marks.fields.paint(painter, self.size(), self.devicePixelRatioF())
            decorations.paint_markers(painter, transform, self._visible_markers())
            if self._marks.target:
                decorations.paint_target(painter, transform, self._marks.target)
            if session.tool:
                session.tool.paint(painter, transform)
            if session.cursor and not (session.tool and self.underMouse()):
                decorations.paint_cursor(painter, transform, session.cursor)
            self._paint_attention(painter)
            self._paint_captions(painter)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and self.date:
            self._session.show(active=self.date)
        self._mouse.press(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self._mouse.press(event, again=True)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self._mouse.move(event)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._mouse.release(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        self._mouse.turn(event)

    def leaveEvent(self, _: QEvent | None) -> None:
        self._mouse.leave()

    def _show_map_alone(self, segment: Segment) -> None:
        layer = own_map(segment)
        self._film.show(layer.source if layer else None)
        self._overlay.show(None)
        self._spotlight.show(None)
        self._key = layer.key if layer else {}
        self._title = "Your own map, without imagery"
        self._product = ""
        self.update()

    def _paint_attention(self, painter: QPainter) -> None:
        evidence, date = self._session.attention.evidence, self._session.attention.date
        if date in (None, self.date) and {"imagery", "neighbours", self._product}.intersection(evidence):
            decorations.paint_frame(painter, QRectF(self.rect()), QColor(theme().accent))
            if "neighbours" in evidence and self._marks.target:
                decorations.paint_neighbourhood(painter, self._camera.transform, self._marks.target)

    def _paint_captions(self, painter: QPainter) -> None:
        display, area = self._session.display, QRectF(self.rect())
        is_active = self.date == display.active and len(display.dates) > 1
        decorations.paint_plate(
            painter,
            QPointF(5, 5),
            painter.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideRight, self.width() - 22),
            QColor(theme().accent) if is_active else decorations.PLATE,
        )
        if self._key and self.date in (display.active, UNDATED):
            decorations.paint_key(painter, area, self._key)
        if self.shows_scale:
            sides = self._session.require_segment().grid.metres_per_pixel
            decorations.paint_scale_bar(painter, area, self._camera.zoom, sides and sides[1])

    def _visible_markers(self) -> list[Marker]:
        seen = self._camera.visible
        rows, cols = seen.rows, seen.cols
        return [
            it
            for it in self._marks.markers
            if it.row in rows and it.col in cols and (it.row, it.col) != self._marks.target
        ]
