"""A view with a camera of its own, for what stands beside the open segment: another one, or a preview."""

import math
from collections.abc import Sequence

from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views import decorations
from workstation.gui.views.layers import Key
from workstation.gui.views.mouse import is_drag, zoom_by_wheel
from workstation.gui.views.pictures import Picture, PictureSource


class SideView(QWidget):
    """Views that share a camera must be of one size. `clicked` gives a pixel, and whether a modifier key was held."""

    clicked = pyqtSignal(tuple, bool)
    pointed = pyqtSignal(QPointF)
    """The same click, to a fraction of a pixel."""

    def __init__(self, session: Session, camera: Camera) -> None:
        super().__init__()
        self.camera = camera
        self.pictures = [Picture(session, self, camera) for _ in range(2)]
        self._title = ""
        self._colour = ""
        self._key: Key = {}
        self._pressed = QPointF()
        self._last = QPointF()
        for picture in self.pictures:
            picture.changed.connect(self.update)
        camera.moved.connect(self.update)
        self.setMinimumSize(150, 150)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def present(
        self,
        title: str,
        sources: Sequence[PictureSource | None] = (None, None),
        key: Key | None = None,
        colour: str = "",
    ) -> None:
        """`sources` are a picture, and one to lay over it."""
        self._title = title
        self._key = key or {}
        self._colour = colour
        for picture, source in zip(self.pictures, sources, strict=True):
            picture.show(source)
        self.update()

    def paint_pictures(self, painter: QPainter) -> None:
        for picture in self.pictures:
            picture.paint(painter)

    def paint_over(self, painter: QPainter) -> None:
        """Draw marks, in screen pixels."""

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surround))
            painter.setTransform(self.camera.transform)
            self.paint_pictures(painter)
            painter.resetTransform()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_over(painter)
            if self._title:
                title = painter.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideMiddle, self.width() - 22)
                plate = QColor(self._colour) if self._colour else decorations.PLATE
                decorations.paint_plate(painter, QPointF(5, 5), title, plate)
            if self._key:
                decorations.paint_key(painter, QRectF(self.rect()), self._key)

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self.camera.set_viewport(self.size())

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._pressed = self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and is_drag(self._pressed, event.position()):
            self.camera.pan(event.position() - self._last)
            self._last = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and self._last == self._pressed:
            place = self.camera.to_segment(event.position())
            pixel = math.floor(place.y()), math.floor(place.x())
            if self.camera.grid.contains(*pixel):
                self.clicked.emit(pixel, event.modifiers() != Qt.KeyboardModifier.NoModifier)
                self.pointed.emit(place)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            zoom_by_wheel(self.camera, event)
