"""The frame that every dialog shares."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QLayout, QPushButton, QWidget

from workstation.core.errors import WorkstationError
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, row


class Dialog(QDialog):
    """Stays open and shows the problem if `apply` raises one. Without a `verb`, it only has a Close button."""

    def __init__(self, parent: QWidget, title: str, verb: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.banner = Banner()
        self.confirm = QPushButton(verb)
        self.confirm.setProperty("role", "primary")
        self.confirm.clicked.connect(self.accept)
        self._cancel = QPushButton("Cancel" if verb else "Close")
        self._cancel.clicked.connect(self.reject)

    def set_body(self, body: QLayout, *side_buttons: QWidget) -> None:
        buttons = row(*side_buttons, STRETCH, self._cancel, self.confirm)
        layout = column(body, self.banner, buttons, margin=14, spacing=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
        self.confirm.setDefault(True)
        self.confirm.setVisible(bool(self.confirm.text()))

    def apply(self) -> None:
        """Do what the dialog was opened for."""

    def accept(self) -> None:
        try:
            self.apply()
        except WorkstationError as error:
            self.banner.problem(error)
        else:
            super().accept()
