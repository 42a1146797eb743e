"""What all the locked views share: the mouse, the marks over the ground, a title and two buttons."""

from dataclasses import dataclass, field

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt, pyqtBoundSignal, pyqtSignal
from PyQt6.QtGui import QColor, QEnterEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QToolButton, QWidget

from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.theme import icon, theme
from workstation.gui.views import decorations
from workstation.gui.views.decorations import Marker
from workstation.gui.views.mouse import Mouse
from workstation.gui.views.outlines import FieldLayer
from workstation.gui.widgets.basics import native_keys
from workstation.workflows.imagery.evidence import Pixel

_BUTTON = 24


@dataclass
class Marks:
    """What the views of one camera draw alike, worked out once for all of them."""

    fields: FieldLayer
    markers: list[Marker] = field(default_factory=list)
    target: Pixel | None = None


class View(QWidget):
    picked = pyqtSignal()
    enlarging = pyqtSignal()
    moving_out = pyqtSignal()

    def __init__(self, session: Session, camera: Camera, marks: Marks, parent: QWidget) -> None:
        super().__init__(parent)
        self.session = session
        self.camera = camera
        self.marks = marks
        self.title = ""
        self.is_active = False
        self.shows_scale = False
        self._mouse = Mouse(session, camera, self)
        self._buttons = {
            "window": self._button("Own window, or back (Ctrl+Shift+O)", self.moving_out),
            "enlarge": self._button("Enlarge, or back (Ctrl+E)", self.enlarging),
        }
        for signal in (camera.moved, session.cursor_moved, session.attention_changed, session.tool_moved):
            signal.connect(self.update)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.CrossCursor)

    @property
    def shows_beyond(self) -> bool:
        """Whether there is ground to see past the segment's edge, which then needs a line."""
        return self.camera.margin > 0

    def paint_ground(self, painter: QPainter) -> None:
        """Draw the pictures, in segment pixels."""

    def paint_captions(self, painter: QPainter) -> None:
        """Draw over all else but the title, in screen pixels."""

    def paintEvent(self, _: QPaintEvent | None) -> None:
        session = self.session
        transform = self.camera.transform
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surround))
            if session.segment is None:
                return
            painter.save()
            painter.setTransform(transform)
            self.paint_ground(painter)
            painter.restore()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.shows_beyond:
                decorations.paint_border(painter, transform, self.camera.grid.shape)
            self.marks.fields.paint(painter, self.size(), self.devicePixelRatioF())
            decorations.paint_markers(painter, transform, self._visible_markers())
            if self.marks.target:
                decorations.paint_target(painter, transform, self.marks.target)
            if session.tool:
                session.tool.paint(painter, transform)
            if session.cursor and not (session.tool and (session.tool.previews or self.underMouse())):
                decorations.paint_cursor(painter, transform, session.cursor)
            self.paint_captions(painter)
            title = painter.fontMetrics().elidedText(self.title, Qt.TextElideMode.ElideRight, self.width() - 22)
            plate = QColor(theme().accent) if self.is_active else decorations.PLATE
            decorations.paint_plate(painter, QPointF(5, 5), title, plate)
            if self.shows_scale:
                sides = session.segment.grid.metres_per_pixel
                decorations.paint_scale_bar(painter, QRectF(self.rect()), self.camera.zoom, sides and sides[1])

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self.picked.emit()
        self._mouse.press(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self._mouse.press(event, again=True)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self._mouse.move(event)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._mouse.release(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        self._mouse.turn(event)

    def enterEvent(self, _: QEnterEvent | None) -> None:
        # They would be in the way of a tool that draws.
        for name, button in self._buttons.items():
            button.setIcon(icon(name))
            button.setVisible(self.session.tool is None)

    def leaveEvent(self, _: QEvent | None) -> None:
        self._mouse.leave()
        for button in self._buttons.values():
            button.hide()

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        for place, button in enumerate(self._buttons.values(), start=1):
            button.setGeometry(self.width() - place * (_BUTTON + 4), 4, _BUTTON, _BUTTON)

    def _button(self, tip: str, signal: pyqtBoundSignal) -> QToolButton:
        button = QToolButton(self)
        button.setProperty("role", "over imagery")
        button.setToolTip(native_keys(tip))
        button.setAccessibleName(tip.partition(",")[0])
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setCursor(Qt.CursorShape.ArrowCursor)
        button.clicked.connect(self.picked)
        button.clicked.connect(signal)
        button.hide()
        return button

    def _visible_markers(self) -> list[Marker]:
        seen = self.camera.visible
        rows = seen.rows
        cols = seen.cols
        return [
            marker
            for marker in self.marks.markers
            if marker.row in rows and marker.col in cols and (marker.row, marker.col) != self.marks.target
        ]
