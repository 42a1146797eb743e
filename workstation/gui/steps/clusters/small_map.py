"""A whole map in a dialog, as large as fits."""

from PyQt6.QtCore import QRect, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.arrays import Bytes, Integers
from workstation.core.legend import Legend
from workstation.gui.theme import theme
from workstation.gui.views.layers import UNKNOWN, coloured
from workstation.gui.views.pictures import to_image


def class_picture(class_ids: Integers, legend: Legend) -> Bytes:
    return coloured(class_ids, {0: UNKNOWN} | {crop.id: crop.colour for crop in legend})


class SmallMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(160, 160)

    def show_picture(self, colours: Bytes) -> None:
        self.image = to_image(colours)
        self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        area = QRect(self.rect().topLeft(), size)
        area.moveCenter(self.rect().center())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surround))
            painter.drawImage(area, self.image)
