"""A small picture of the whole segment, which shows where the views are looking."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PyQt6.QtWidgets import QWidget

from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views.decorations import HALO, INK
from workstation.gui.views.layers import film
from workstation.gui.views.pictures import Picture

_LEAST_HEIGHT = 24
_MOST_HEIGHT = 160
_LEAST_FRAME = 7


class Locator(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.camera = Camera(self)
        self._picture = Picture(session, self, self.camera)
        self._picture.changed.connect(self.update)
        session.camera.moved.connect(self.update)
        session.display_changed.connect(self._refresh)
        self.setToolTip("Where the views are in the segment. Click or drag to go elsewhere.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.hide()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            transform = self.camera.transform
            painter.setTransform(transform)
            self._picture.paint(painter)
            painter.resetTransform()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            seen = self._session.camera.visible
            frame = transform.mapRect(QRectF(seen.left, seen.top, seen.width, seen.height))
            growth = max((_LEAST_FRAME - frame.width()) / 2, -1)
            dot = self._session.dot
            for pen in (QPen(HALO, 3), QPen(INK, 1.4)):
                painter.setPen(pen)
                painter.drawRect(frame.adjusted(-growth, -growth, growth, growth))
                if dot:
                    painter.drawEllipse(transform.map(QPointF(dot.col + 0.5, dot.row + 0.5)), 1.5, 1.5)

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self._take_shape()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event:
            place = self.camera.to_segment(event.position())
            self._session.camera.centre_on(place.y() - 0.5, place.x() - 0.5)

    def _take_shape(self) -> None:
        grid = self.camera.grid
        height = round(self.width() * grid.height * self.camera.aspect / grid.width)
        self.setFixedHeight(min(max(height, _LEAST_HEIGHT), _MOST_HEIGHT))
        self.camera.set_viewport(self.size())

    def _refresh(self) -> None:
        segment = self._session.segment
        display = self._session.display
        self.setVisible(display.active is not None)
        if segment and display.active in segment.dates:
            self.camera.frame(segment.grid)
            self._take_shape()
            self._picture.show(film(segment, display.active, display.colouring))
