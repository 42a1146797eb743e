"""Two layers in one view, by swipe or by flicker, and their block correlation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QPainter, QPen
from PyQt6.QtWidgets import QSlider, QWidget

from workstation.core.arrays import Floats
from workstation.core.geometry import Window
from workstation.core.registration import block_correlations
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.steps.imagery.registration.choices import Comparable, comparables
from workstation.gui.views import decorations
from workstation.gui.views.side_view import SideView
from workstation.gui.widgets.basics import choice, column, label, offer, plain_tip, row
from workstation.workflows.project.segment import Segment
from workstation.workflows.registration.checking import Subject, measured_window

_FLICKER_MILLISECONDS = 450
_BLOCKS_ACROSS = 4


@dataclass(frozen=True, eq=False)
class _Blocks:
    window: Window
    correlations: Floats


class ComparedView(SideView):
    """The first layer shows to the left of `divide`, a part of the width, and the second to its right."""

    def __init__(self, session: Session, camera: Camera) -> None:
        super().__init__(session, camera)
        self.divide = 0.5
        self.titles = ("", "")
        self.blocks: _Blocks | None = None

    def paint_pictures(self, painter: QPainter) -> None:
        split = self.divide * self.width()
        for picture, (left, right) in zip(self.pictures, ((0, split), (split, self.width())), strict=True):
            painter.resetTransform()
            painter.setClipRect(QRectF(left, 0, right - left, self.height()))
            painter.setTransform(self.camera.transform)
            picture.paint(painter)
        painter.setClipping(False)

    def paint_over(self, painter: QPainter) -> None:
        split = self.divide * self.width()
        metrics = painter.fontMetrics()
        if self.blocks:
            window = self.blocks.window
            down, across = self.blocks.correlations.shape
            for (top, left), value in np.ndenumerate(self.blocks.correlations):
                x = window.left + (left + 0.5) * window.width / across
                y = window.top + (top + 0.5) * window.height / down
                corner = self.camera.transform.map(QPointF(x, y)) - QPointF(22, 10)
                decorations.paint_plate(painter, corner, "–" if np.isnan(value) else f"{value:+.2f}")
        painter.setPen(QPen(decorations.INK, 1))
        painter.drawLine(QLineF(split, 0, split, self.height()))
        if self.divide > 0:
            decorations.paint_plate(painter, QPointF(5, 5), self.titles[0])
        if self.divide < 1:
            corner = QPointF(self.width() - metrics.horizontalAdvance(self.titles[1]) - 17, 5)
            decorations.paint_plate(painter, corner, self.titles[1])


class Comparison(QWidget):
    def __init__(self, session: Session, segment: Segment, fetch: Callable[..., None]) -> None:
        super().__init__()
        self._segment = segment
        self._fetch = fetch
        self._layers: dict[Subject, Comparable] = {}
        camera = Camera(self)
        camera.frame(segment.grid)
        self.view = ComparedView(session, camera)
        self.boxes = (choice([]), choice([]))
        self.mode = choice([("Swipe", False), ("Flicker", True)])
        self.correlation = choice([("None", None), ("Of the values", False), ("Of the gradients", True)])
        self.correlation.setToolTip(plain_tip("Block by block, in near infrared. Gradients compare edges alone."))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, 1000)
        self.slider.setValue(500)
        self.slider.setAccessibleName("Where the two layers meet")
        self.slider.valueChanged.connect(lambda value: self._divide(value / 1000))
        self._flicker = QTimer(self)
        self._flicker.setInterval(_FLICKER_MILLISECONDS)
        self._flicker.timeout.connect(lambda: self._divide(float(self.view.divide < 1)))
        for box in (*self.boxes, self.correlation):
            box.activated.connect(self._present)
        self.mode.activated.connect(self._follow_mode)
        bottom = row(self.mode, self.slider, label("Correlation"), self.correlation)
        bottom.setStretch(1, 1)
        self.correlation.setMinimumContentsLength(13)
        layout = column(row(*self.boxes), self.view, bottom)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_layers(self, *wanted: Subject | None) -> None:
        """Catch up with the segment. None keeps a side as it is."""
        self._layers = comparables(self._segment)
        for box, subject in zip(self.boxes, wanted, strict=True):
            offer(box, [(layer.title, key) for key, layer in self._layers.items()], subject)
        self._present()

    def _present(self) -> None:
        one, other = (self._layers[box.currentData()] for box in self.boxes)
        self.view.titles = (one.title, other.title)
        self.view.blocks = None
        self.view.present("", [one.source, other.source])
        by_gradient = self.correlation.currentData()
        window = measured_window(self._segment)
        if by_gradient is not None:
            side = max(*window.shape) // _BLOCKS_ACROSS + 1
            self._fetch(
                lambda: block_correlations(one.values(window), other.values(window), side, by_gradient=by_gradient),
                lambda found: self._show_blocks(_Blocks(window, found)),
            )

    def _show_blocks(self, blocks: _Blocks) -> None:
        self.view.blocks = None if self.correlation.currentData() is None else blocks
        self.view.update()

    def _follow_mode(self) -> None:
        flickers = self.mode.currentData()
        self.slider.setEnabled(not flickers)
        if flickers:
            self._flicker.start()
        else:
            self._flicker.stop()
        self._divide(1.0 if flickers else self.slider.value() / 1000)

    def _divide(self, part: float) -> None:
        self.view.divide = part
        self.view.update()
