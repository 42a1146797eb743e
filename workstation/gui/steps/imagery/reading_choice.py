"""Choosing between the likely readings of a scene, by their pictures."""

from collections.abc import Sequence
from functools import partial

from PyQt6.QtCore import QSize, Qt, pyqtSignal
from PyQt6.QtGui import QIcon, QPixmap
from PyQt6.QtWidgets import QPushButton, QWidget

from workstation.gui.views.pictures import to_image
from workstation.gui.widgets.basics import STRETCH, column, empty, holder, label, note, plain_tip, row
from workstation.workflows.imagery.previewing import ReadingPicture

_PICTURE = QSize(230, 190)


class ReadingChoice(QWidget):
    """A button with a picture for each reading. `picked` gives the name of the one that was clicked."""

    picked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        self._heading = label(wrap=True)
        self._cards = row(spacing=14)
        hint = note("Growing crops should be bright red, with a red reflectance near 0.04. Nothing should be pale.")
        self.decline = QPushButton("None of these: let me type it")
        self.setLayout(column(self._heading, hint, self._cards, row(self.decline, STRETCH)))
        self.hide()

    def show_readings(self, subject: str, pictures: Sequence[ReadingPicture]) -> None:
        self._heading.setText(f"{subject} can be read in more than one way. Click the right picture.")
        empty(self._cards)
        self.buttons = {}
        for picture in pictures:
            button = QPushButton()
            button.setAutoDefault(False)
            button.setAccessibleName(picture.title)
            button.setToolTip(plain_tip(f"Read it as: {picture.title}"))
            if picture.colours is not None:
                pixmap = QPixmap.fromImage(to_image(picture.colours))
                button.setIcon(QIcon(pixmap.scaled(_PICTURE, Qt.AspectRatioMode.KeepAspectRatio)))
            else:
                button.setText("No picture yet")
            button.setIconSize(_PICTURE)
            button.clicked.connect(partial(self._pick, picture.name))
            self.buttons[picture.name] = button
            self._cards.addWidget(
                holder(column(button, label(picture.title, wrap=True), note(picture.values), STRETCH)), 1
            )
        self.show()

    def _pick(self, name: str) -> None:
        self.picked.emit(name)
