"""The backdrop's tiles in one view: which it needs, and where they lie."""

import numpy as np
from PyQt6.QtCore import QObject, QPointF, QRectF
from PyQt6.QtGui import QPainter, QPolygonF, QTransform
from PyQt6.QtWidgets import QWidget

from workstation.core.geometry.pyramid import Tile, tiles_under
from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.camera import Camera
from workstation.gui.timers import pause_timer

_SETTLE_MILLISECONDS = 60
_LATTICE_SPACING = 40
_UNIT_SQUARE = QRectF(0, 0, 1, 1)


class Tiles(QObject):
    def __init__(self, view: QWidget, camera: Camera, backdrop: Backdrop) -> None:
        super().__init__(view)
        self._view = view
        self._camera = camera
        self._backdrop = backdrop
        self._wanted: list[Tile] = []
        self._placed: dict[Tile, QTransform] = {}
        self._settle = pause_timer(self, _SETTLE_MILLISECONDS, self._ask)
        camera.moved.connect(self.ask_soon)
        backdrop.changed.connect(self.ask_soon)

    @property
    def is_settled(self) -> bool:
        return not (self._settle.isActive() or self._backdrop.is_loading)

    @property
    def remark(self) -> str:
        """What the analyst should know in place of a picture."""
        if self._backdrop.problem:
            return self._backdrop.problem
        if any(tile in self._backdrop.images for tile in self._wanted):
            return ""
        return "The backdrop has no picture of this place at this scale." if self.is_settled else "Loading…"

    def forget(self) -> None:
        self._placed.clear()

    def paint(self, painter: QPainter) -> None:
        """It leaves the painter's transform changed."""
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for tile, placing in sorted(self._placed.items(), key=lambda entry: (entry[0] in self._wanted, entry[0])):
            image = self._backdrop.images.get(tile)
            if image is not None:
                painter.setTransform(placing * self._camera.transform)
                painter.drawImage(_UNIT_SQUARE, image)

    def ask_soon(self) -> None:
        if not self._backdrop.levels:
            self._placed.clear()
        if self._view.isVisible():
            self._view.update()
            if not self._settle.isActive():
                self._settle.start()

    def _ask(self) -> None:
        backdrop = self._backdrop
        if not self._view.isVisible():
            return
        self._wanted = self._tiles_in_view() if backdrop.levels else []
        backdrop.want(self._wanted)
        # The tiles of the last scale stay underneath until those of this one are there.
        placed = self._placed if backdrop.is_loading else {}
        for tile in self._wanted:
            placing = self._placed.get(tile) or self._placing(tile)
            if placing is not None:
                placed[tile] = placing
        self._placed = placed
        self._view.update()

    def _tiles_in_view(self) -> list[Tile]:
        camera = self._camera
        levels = self._backdrop.levels
        first = camera.to_segment(QPointF())
        last = camera.to_segment(QPointF(self._view.width(), self._view.height()))
        across = self._view.width() // _LATTICE_SPACING + 2
        down = self._view.height() // _LATTICE_SPACING + 2
        cols, rows = np.meshgrid(np.linspace(first.x(), last.x(), across), np.linspace(first.y(), last.y(), down))
        xs, ys = camera.grid.to_map(rows.ravel(), cols.ravel(), levels[0].grid.crs)
        spacing = self._view.width() / (across - 1) * self._view.devicePixelRatioF()
        return tiles_under(levels, xs.reshape(rows.shape), ys.reshape(rows.shape), spacing, self._backdrop.absent)

    def _placing(self, tile: Tile) -> QTransform | None:
        """From the unit square to segment pixels. A tile is so small that its corners say where all of it lies."""
        corners = self._backdrop.levels[tile.level].corners(tile, self._camera.grid)
        placing = QTransform()
        quad = QPolygonF([QPointF(x, y) for x, y in corners.tolist()])
        return placing if np.isfinite(corners).all() and QTransform.squareToQuad(quad, placing) else None
