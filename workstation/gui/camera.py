"""Where all the image views look. They share one camera, so they are locked in pan and zoom."""

from typing import Protocol

from PyQt6.QtCore import QObject, QPointF, QSize, pyqtSignal
from PyQt6.QtGui import QTransform

from workstation.core.geometry import Grid, Window

_MOST_ZOOM = 96.0
_CLOSE_UP_PIXELS = 44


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
        self._centre = QPointF()
        self._zoom: float | None = None

    @property
    def is_fitted(self) -> bool:
        return self._zoom is None

    @property
    def zoom(self) -> float:
        return self._zoom or self._fitting_zoom

    @property
    def state(self) -> list[float] | None:
        return None if self._zoom is None else [self._centre.x(), self._centre.y(), self._zoom]

    @property
    def transform(self) -> QTransform:
        """From segment pixels to a view's."""
        centred = QTransform.fromTranslate(self._viewport.width() / 2, self._viewport.height() / 2)
        return centred.scale(self.zoom, self.zoom * self.aspect).translate(-self._centre.x(), -self._centre.y())

    @property
    def visible(self) -> Window:
        top_left, bottom_right = self.to_segment(QPointF()), self.to_segment(QPointF(*self._viewport_sides))
        return Window.spanning(top_left.y(), top_left.x(), bottom_right.y(), bottom_right.x()).within(self.grid.whole)

    def to_segment(self, point: QPointF) -> QPointF:
        return self.transform.inverted()[0].map(point)

    def frame(self, grid: Grid, state: list[float] | None = None) -> None:
        """Turn to a segment, as it was seen before if `state` says so."""
        self.grid = grid
        if state:
            self._move(QPointF(state[0], state[1]), state[2])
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
        self._move(QPointF(col + 0.5, row + 0.5), self._zoom or close_up)

    def bring_into_view(self, window: Window) -> None:
        """Centre on a window that is not wholly in view, drawing back if it is too large."""
        if window.within(self.grid.whole).within(self.visible) != window.within(self.grid.whole):
            width, height = self._viewport_sides
            fitting = 0.8 * min(width / max(window.width, 1), height / (max(window.height, 1) * self.aspect))
            self._move(QPointF(window.left + window.width / 2, window.top + window.height / 2), min(self.zoom, fitting))

    def pan(self, by: QPointF) -> None:
        """Drag the imagery by so many screen pixels."""
        self._move(self._centre - QPointF(by.x(), by.y() / self.aspect) / self.zoom, self.zoom)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom, keeping the point `about` where it is on the screen."""
        zoom = min(max(self.zoom * factor, self._fitting_zoom / 2), max(_MOST_ZOOM, self._fitting_zoom))
        anchor = self._centre if about is None else about
        self._move(anchor + (self._centre - anchor) * (self.zoom / zoom), zoom)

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

    def _move(self, centre: QPointF, zoom: float | None) -> None:
        self._centre = QPointF(min(max(centre.x(), 0), self.grid.width), min(max(centre.y(), 0), self.grid.height))
        self._zoom = zoom
        self.moved.emit()
