"""Where all the image views look. They share one camera, so they are locked in pan and zoom."""

import math
from typing import Protocol

from PyQt6.QtCore import QObject, QPointF, QSize, pyqtSignal
from PyQt6.QtGui import QTransform

from workstation.core.geometry import Grid, Window

_MOST_ZOOM = 96.0
_CLOSE_UP_PIXELS = 44
_MOST_FILLING = 1.5
"""How much closer than usual a view may come, for a small segment to fill it."""
_MOST_SLIDE = 0.33
"""Of the view's side, so that the pixel stays clear of its edge and title."""


class Zoomable(Protocol):
    def zoom_by(self, factor: float) -> None: ...

    def fit(self) -> None: ...


class Camera(QObject):
    """Points are in segment pixels, x along the columns and y down the rows. Zoom is screen pixels to each."""

    moved = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.grid = Grid(1, 1)
        self._viewport = QSize(400, 300)
        self.margin = 0
        self._aim = QPointF()
        self._slides = False
        self._zoom: float | None = None

    @property
    def is_fitted(self) -> bool:
        return self._zoom is None

    @property
    def zoom(self) -> float:
        return self._zoom or self._fitting_zoom

    @property
    def state(self) -> list[float] | None:
        return None if self._zoom is None else [self._aim.x(), self._aim.y(), self._zoom, float(self._slides)]

    @property
    def centre(self) -> QPointF:
        """A view that was sent to a pixel near the imagery's edge slides inward, so that less of it is blank."""
        if not self._slides:
            return self._aim
        width, height = self._viewport_sides
        return QPointF(
            self._slid(self._aim.x(), width / self.zoom, self.grid.width),
            self._slid(self._aim.y(), height / (self.zoom * self.aspect), self.grid.height),
        )

    @property
    def transform(self) -> QTransform:
        """From segment pixels to a view's."""
        centred = QTransform.fromTranslate(self._viewport.width() / 2, self._viewport.height() / 2)
        centre = self.centre
        return centred.scale(self.zoom, self.zoom * self.aspect).translate(-centre.x(), -centre.y())

    @property
    def visible(self) -> Window:
        top_left = self.to_segment(QPointF())
        bottom_right = self.to_segment(QPointF(*self._viewport_sides))
        return Window.spanning(top_left.y(), top_left.x(), bottom_right.y(), bottom_right.x()).within(self.grid.whole)

    def to_segment(self, point: QPointF) -> QPointF:
        return self.transform.inverted()[0].map(point)

    def frame(self, grid: Grid, state: list[float] | None = None) -> None:
        """Turn to a segment, as it was seen before if `state` says so."""
        self.grid = grid
        if state:
            self._move(QPointF(state[0], state[1]), state[2], slides=any(state[3:]))
        else:
            self.fit()

    def set_viewport(self, size: QSize) -> None:
        self._viewport = size.expandedTo(QSize(1, 1))
        self.moved.emit()

    def fit(self) -> None:
        self._move(QPointF(self.grid.width / 2, self.grid.height / 2), None)

    def centre_on(self, row: float, col: float) -> None:
        """Centre on a pixel, moving in close if the whole segment was in view."""
        close_up = max(min(self._viewport_sides) / _CLOSE_UP_PIXELS, self._fitting_zoom, 6)
        width, height = self._viewport_sides
        across, down = (side + 2 * self.margin for side in (self.grid.width, self.grid.height))
        filling = min(max(width / across, height / (down * self.aspect)), _MOST_FILLING * close_up)
        self._move(QPointF(col + 0.5, row + 0.5), self._zoom or max(close_up, filling), slides=True)

    def bring_into_view(self, window: Window) -> None:
        """Centre on a window that is not wholly in view, drawing back if it is too large."""
        if window.within(self.grid.whole).within(self.visible) != window.within(self.grid.whole):
            width, height = self._viewport_sides
            fitting = 0.8 * min(width / max(window.width, 1), height / (max(window.height, 1) * self.aspect))
            self._move(QPointF(window.left + window.width / 2, window.top + window.height / 2), min(self.zoom, fitting))

    def pan(self, by: QPointF) -> None:
        """Drag the imagery by so many screen pixels."""
        self._move(self.centre - QPointF(by.x(), by.y() / self.aspect) / self.zoom, self.zoom)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom, keeping the point `about` where it is on the screen."""
        zoom = min(max(self.zoom * factor, self._fitting_zoom / 2), max(_MOST_ZOOM, self._fitting_zoom))
        if about is None:
            self._move(self._aim, zoom, slides=self._slides)
        else:
            self._move(about + (self.centre - about) * (self.zoom / zoom), zoom)

    @property
    def _viewport_sides(self) -> tuple[int, int]:
        return self._viewport.width(), self._viewport.height()

    @property
    def aspect(self) -> float:
        """Pixels in degrees are taller than they are wide."""
        height, width = self.grid.metres_per_pixel or (1, 1)
        return height / width if abs(height / width - 1) > 0.03 else 1.0

    @property
    def _fitting_zoom(self) -> float:
        width, height = self._viewport_sides
        return min(width / self.grid.width, height / (self.grid.height * self.aspect))

    def _slid(self, aim: float, seen: float, size: int) -> float:
        """The centre along one axis, of which `seen` of the segment's `size` pixels are in view."""
        reach = min(seen / 2 - self.margin, size / 2)
        filled = min(max(aim, reach), size - reach)
        return min(max(filled, aim - _MOST_SLIDE * seen), aim + _MOST_SLIDE * seen)

    def _move(self, aim: QPointF, zoom: float | None, *, slides: bool = False) -> None:
        self._aim = QPointF(min(max(aim.x(), 0), self.grid.width), min(max(aim.y(), 0), self.grid.height))
        self._zoom = zoom
        self._slides = slides
        self.moved.emit()


class FollowingCamera(Camera):
    """For a view of another size than the `leader`'s. The two move together.

    One that `magnifies` shows as much ground as the leader does. Otherwise it shows the ground at the same scale.
    """

    def __init__(self, leader: Camera, parent: QObject, *, magnifies: bool = False) -> None:
        super().__init__(parent)
        self._leader = leader
        self._magnifies = magnifies
        leader.moved.connect(self._follow)
        self._follow()

    def set_viewport(self, size: QSize) -> None:
        self._viewport = size.expandedTo(QSize(1, 1))
        self._follow()

    @property
    def _magnification(self) -> float:
        ratios = (own / led for own, led in zip(self._viewport_sides, self._leader._viewport_sides, strict=True))
        return math.sqrt(math.prod(ratios)) if self._magnifies else 1.0

    def _follow(self) -> None:
        leader = self._leader
        self.grid = leader.grid
        self.margin = leader.margin
        super()._move(leader._aim, leader._zoom and leader._zoom * self._magnification, slides=leader._slides)

    def _move(self, aim: QPointF, zoom: float | None, *, slides: bool = False) -> None:
        self._leader._move(aim, zoom and zoom / self._magnification, slides=slides)
