"""A scanned map with its samples marked, and pictures of it and of its areas."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy
from PyQt6.QtCore import QPointF
from PyQt6.QtGui import QColor, QPainter, QPen

from workstation.core.arrays import Bytes
from workstation.core.geometry import Window
from workstation.core.geometry.colour_map import Areas, Swatch
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views.layers import coloured
from workstation.gui.views.pictures import PictureSource
from workstation.gui.views.side_view import SideView
from workstation.workflows.registration.photos import Photo

_MARK_RADIUS = 4
_BORDER_SHARE = 1 / 400  # of a picture's longer side, so that borders still show when it is shrunk


class ScanView(SideView):
    def __init__(self, session: Session, camera: Camera) -> None:
        super().__init__(session, camera)
        self._samples: Sequence[Swatch] = ()
        self._chosen: int | None = None

    def mark(self, samples: Sequence[Swatch], chosen: int | None) -> None:
        self._samples = samples
        self._chosen = chosen
        self.update()

    def paint_over(self, painter: QPainter) -> None:
        for index, sample in enumerate(self._samples):
            centre = self.camera.transform.map(QPointF(sample.col + 0.5, sample.row + 0.5))
            radius = _MARK_RADIUS * (2 if index == self._chosen else 1)
            for colour, width in (("black", 4), ("white", 2)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawEllipse(centre, radius, radius)


def scan_source(photo: Photo) -> PictureSource:
    def render(window: Window) -> Bytes:
        return np.pad(photo.colours(window), [(0, 0), (0, 0), (0, 1)], constant_values=255)

    return PictureSource(photo, render)


def areas_source(areas: Areas, colours: Mapping[str, str]) -> PictureSource:
    """Each area in the flat colour of its class, with a white border."""

    def render(window: Window) -> Bytes:
        rows, cols = window.indexes
        numbers = areas.numbers[rows // areas.step, cols // areas.step]
        picture = coloured(numbers, {number: colours[name] for number, name in enumerate(areas.names, 1)})
        side = 1 + max(round(max(numbers.shape) * _BORDER_SHARE), 1)
        picture[scipy.ndimage.morphological_gradient(numbers, (side, side)) > 0] = 255
        return picture

    return PictureSource(object(), render)
