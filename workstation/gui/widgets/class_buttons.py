"""A button for each class of the legend, with its colour and its key."""

from PyQt6.QtCore import QRect, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QWidget

from workstation.core.legend import CropClass, Legend
from workstation.gui.theme import theme
from workstation.gui.widgets.basics import empty, plain_tip

_SMALL_PRINT = 0.85


class KeyedButton(QPushButton):
    """A choice with the key that gives it. Long text is set smaller or cut, and is whole in the tooltip."""

    def __init__(self, title: str, key: str, colour: str | None = None) -> None:
        super().__init__()
        self.title = title
        self._key = key
        self._colour = colour
        self.setAccessibleName(title)
        self.setToolTip(plain_tip(title))
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def nextCheckState(self) -> None:
        """Only the stored state checks it."""

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        look = theme()
        area = self.rect().adjusted(7, 0, -7, 0)
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            if self._colour:
                painter.fillRect(QRect(area.left(), area.center().y() - 5, 12, 12), QColor(self._colour))
                area.setLeft(area.left() + 18)
            painter.setPen(QColor(look.muted))
            painter.drawText(area, middle | Qt.AlignmentFlag.AlignRight, self._key)
            room = area.width() - painter.fontMetrics().horizontalAdvance(self._key) - 4
            if painter.fontMetrics().horizontalAdvance(self.title) > room:
                font = painter.font()
                font.setPointSizeF(_SMALL_PRINT * font.pointSizeF())
                painter.setFont(font)
            painter.setPen(QColor(look.text if self.isEnabled() else look.disabled))
            title = painter.fontMetrics().elidedText(self.title, Qt.TextElideMode.ElideMiddle, room)
            painter.drawText(area, middle, title)


class ClassButtons(QWidget):
    chosen = pyqtSignal(CropClass)

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(4)
        self.buttons: dict[CropClass, KeyedButton] = {}

    def show_legend(self, legend: Legend, checked: int | None) -> None:
        if list(legend) != list(self.buttons):
            empty(self._grid)
            self.buttons = {crop: KeyedButton(crop.name, crop.key, crop.colour) for crop in legend}
            for index, (crop, button) in enumerate(self.buttons.items()):
                button.clicked.connect(lambda _, crop=crop: self.chosen.emit(crop))
                self._grid.addWidget(button, *divmod(index, 2))
        for crop, button in self.buttons.items():
            button.setChecked(crop.id == checked)
