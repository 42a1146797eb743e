"""The view that shows the backdrop."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QHideEvent, QPainter, QPolygonF, QShowEvent, QTransform
from PyQt6.QtWidgets import QWidget

from workstation.core.geometry.pyramid import Tile, tiles_under
from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views import decorations
from workstation.gui.views.view import Marks, View

_SETTLE_MILLISECONDS = 60
_LATTICE_SPACING = 40
_UNIT_SQUARE = QRectF(0, 0, 1, 1)


class BackdropView(View):
    def __init__(self, session: Session, camera: Camera, marks: Marks, parent: QWidget, backdrop: Backdrop) -> None:
        super().__init__(session, camera, marks, parent)
        self._backdrop = backdrop
        self._wanted: list[Tile] = []
        self._placed: dict[Tile, QTransform] = {}
        self._settle = QTimer(self)
        self._settle.setSingleShot(True)
        self._settle.timeout.connect(self._ask)
        self.title = "Backdrop"
        camera.moved.connect(self._ask_soon)
        backdrop.changed.connect(self._ask_soon)

    @property
    def is_settled(self) -> bool:
        return not (self._settle.isActive() or self._backdrop.is_loading)

    @property
    def shows_beyond(self) -> bool:
        return True

    @property
    def remark(self) -> str:
        """What the analyst should know in place of a picture."""
        if self._backdrop.problem:
            return f"{self._backdrop.problem} Ctrl+B twice tries again."
        if any(tile in self._backdrop.images for tile in self._wanted):
            return ""
        return "The backdrop has no picture of this place at this scale." if self.is_settled else "Loading…"

    def showEvent(self, _: QShowEvent | None) -> None:
        self._ask_soon()

    def hideEvent(self, _: QHideEvent | None) -> None:
        self._placed.clear()

    def paint_ground(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for tile, placing in sorted(self._placed.items(), key=lambda entry: (entry[0] in self._wanted, entry[0])):
            image = self._backdrop.images.get(tile)
            if image is not None:
                painter.setTransform(placing * self.camera.transform)
                painter.drawImage(_UNIT_SQUARE, image)

    def paint_captions(self, painter: QPainter) -> None:
        area = QRectF(self.rect())
        if remark := self.remark:
            decorations.paint_note(painter, area.adjusted(0, 28, 0, 0), remark, Qt.AlignmentFlag.AlignTop)
        if self._backdrop.credit:
            corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
            decorations.paint_note(painter, area, self._backdrop.credit, corner)

    def _ask_soon(self) -> None:
        if not self._backdrop.levels:
            self._placed.clear()
        if self.isVisible():
            self.update()
            if not self._settle.isActive():
                self._settle.start(_SETTLE_MILLISECONDS)

    def _ask(self) -> None:
        backdrop = self._backdrop
        if not self.isVisible():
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
        self.update()

    def _tiles_in_view(self) -> list[Tile]:
        camera = self.camera
        levels = self._backdrop.levels
        first = camera.to_segment(QPointF())
        last = camera.to_segment(QPointF(self.width(), self.height()))
        across = self.width() // _LATTICE_SPACING + 2
        down = self.height() // _LATTICE_SPACING + 2
        cols, rows = np.meshgrid(np.linspace(first.x(), last.x(), across), np.linspace(first.y(), last.y(), down))
        xs, ys = camera.grid.to_map(rows.ravel(), cols.ravel(), levels[0].grid.crs)
        spacing = self.width() / (across - 1) * self.devicePixelRatioF()
        return tiles_under(levels, xs.reshape(rows.shape), ys.reshape(rows.shape), spacing, self._backdrop.absent)

    def _placing(self, tile: Tile) -> QTransform | None:
        """From the unit square to segment pixels. A tile is so small that its corners say where all of it lies."""
        corners = self._backdrop.levels[tile.level].corners(tile, self.camera.grid)
        placing = QTransform()
        quad = QPolygonF([QPointF(x, y) for x, y in corners.tolist()])
        return placing if np.isfinite(corners).all() and QTransform.squareToQuad(quad, placing) else None
