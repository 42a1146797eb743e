"""What the mouse does in an image view: pan, zoom and pick, or work the tool in hand."""

import math

from PyQt6.QtCore import QObject, QPointF, Qt
from PyQt6.QtGui import QMouseEvent, QSinglePointEvent, QWheelEvent

from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.timers import pause_timer
from workstation.gui.tool import Gesture
from workstation.workflows.imagery.evidence import Pixel

_CLICK_SLACK = 4
_ZOOM_OF_A_NOTCH = 1.25
_PICK_REACH = 9
_REST_MILLISECONDS = 80
_LEFT = Qt.MouseButton.LeftButton


def is_drag(pressed: QPointF, now: QPointF) -> bool:
    """Whether the mouse has gone too far from where its button went down for that to be a click."""
    return (now - pressed).manhattanLength() > _CLICK_SLACK


def notches_of(event: QWheelEvent) -> float:
    return event.angleDelta().y() / 120


def zoom_by_wheel(camera: Camera, event: QWheelEvent) -> None:
    camera.zoom_by(_ZOOM_OF_A_NOTCH ** notches_of(event), camera.to_segment(event.position()))


class Mouse:
    def __init__(self, session: Session, camera: Camera, view: QObject) -> None:
        self._session = session
        self._camera = camera
        self._pressed: tuple[QPointF, Gesture] | None = None
        self._last = QPointF()
        self._is_second_click = self._has_moved = self._tool_has_it = False
        self._under: Pixel | None = None
        self._rest = pause_timer(view, _REST_MILLISECONDS, self._point)

    def press(self, event: QMouseEvent | None, *, again: bool = False) -> None:
        if event and not self._tool_has_it:
            self._pressed = (event.position(), self._gesture(event))
            self._last = event.position()
            self._is_second_click = again
            self._has_moved = False

    def move(self, event: QMouseEvent | None) -> None:
        if event is None or self._session.segment is None:
            return
        tool = self._session.tool
        position = event.position()
        buttons = event.buttons()
        if self._pressed and not self._has_moved:
            if not is_drag(self._pressed[0], position):
                return
            self._has_moved = True
            self._tool_has_it = bool(tool and buttons == _LEFT and tool.grab(self._pressed[1]))
        if self._pressed and not (self._tool_has_it and buttons == _LEFT):
            self._camera.pan(position - self._last)
        else:
            # Following the cursor in the plots would slow a drag, or a tool's preview.
            self._under = None if self._tool_has_it else self._pixel(self._gesture(event))
            if tool and tool.previews:
                self._rest.start()
            else:
                self._point()
            if tool:
                tool.hover(self._gesture(event))
        self._last = position

    def release(self, event: QMouseEvent | None) -> None:
        if event is None or self._pressed is None or (self._tool_has_it and event.button() != _LEFT):
            return
        tool = self._session.tool
        gesture = self._gesture(event)
        dropping = self._tool_has_it
        self._pressed = None
        self._tool_has_it = False
        if tool and dropping:
            tool.drop(gesture)
        elif self._has_moved or self._session.segment is None:
            return
        elif tool and event.button() == Qt.MouseButton.RightButton:
            tool.right_click(gesture)
        elif event.button() == _LEFT:
            if tool is None:
                self._pick(gesture)
            elif self._is_second_click:
                tool.double_click(gesture)
            else:
                tool.click(gesture)

    def turn(self, event: QWheelEvent | None) -> None:
        if event and self._session.segment:
            tool = self._session.tool
            if not (tool and tool.turn(self._gesture(event), notches_of(event))):
                zoom_by_wheel(self._camera, event)

    def leave(self) -> None:
        self._rest.stop()
        self._session.point_at(None)
        if self._session.tool:
            self._session.tool.leave()

    def _point(self) -> None:
        """The segment may have changed while the mouse came to rest."""
        segment = self._session.segment
        self._session.point_at(self._under if segment and self._under and segment.grid.contains(*self._under) else None)

    def _pick(self, gesture: Gesture) -> None:
        """A dot that is near enough; otherwise the step says what a click means."""
        dots = self._session.require_segment().dots if self._session.display.dots else ()
        distances = {dot.id: math.dist(gesture.point, (dot.col + 0.5, dot.row + 0.5)) for dot in dots}
        nearest = min(distances, key=distances.__getitem__, default=None)
        if nearest is not None and distances[nearest] <= max(_PICK_REACH / self._camera.zoom, 1):
            self._session.select(dot=nearest)
            return
        pixel = self._pixel(gesture)
        if pixel:
            self._session.pixel_clicked.emit(pixel, gesture.modifiers)

    def _gesture(self, event: QSinglePointEvent) -> Gesture:
        point = self._camera.to_segment(event.position())
        return Gesture((point.x(), point.y()), event.modifiers())

    def _pixel(self, gesture: Gesture) -> Pixel | None:
        pixel = math.floor(gesture.point[1]), math.floor(gesture.point[0])
        return pixel if self._session.require_segment().grid.contains(*pixel) else None
