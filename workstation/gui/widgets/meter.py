"""A thin bar for how far some work has come."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from workstation.gui.theme import theme


class Meter(QWidget):
    """QProgressBar would repaint the window in the middle of the key press that moves it."""

    def __init__(self) -> None:
        super().__init__()
        self._fraction = 0.0
        self.setFixedHeight(4)

    def set_fraction(self, fraction: float) -> None:
        self._fraction = fraction
        self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().line))
            painter.fillRect(QRectF(0, 0, self.width() * self._fraction, self.height()), QColor(theme().accent))
