"""A path that can be typed or browsed for."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QLineEdit, QPushButton, QWidget

from workstation.core.errors import InputError
from workstation.gui.widgets.basics import row
from workstation.workflows.project.keeping import is_project


class PathField(QWidget):
    def __init__(self, browse: Callable[[], Path | None], hint: str = "") -> None:
        super().__init__()
        self.edit = QLineEdit()
        self.edit.setPlaceholderText(hint)
        self.edit.setMinimumWidth(320)
        button = QPushButton("Browse…")
        button.clicked.connect(lambda: self.choose(browse()))
        self.setLayout(row(self.edit, button))

    @property
    def path(self) -> Path | None:
        text = self.edit.text().strip().strip('"')  # Explorer's "Copy as path" adds quotes.
        return Path(text).expanduser() if text else None

    def choose(self, path: Path | None) -> None:
        if path:
            self.edit.setText(str(path))
            self.edit.setModified(True)


def require_free_folder(folder: Path | None) -> Path:
    """Return the folder that was chosen for a new project, or raise what is wrong with it."""
    if folder is None or is_project(folder):
        raise InputError("A new project needs a folder that holds no other.", "Choose another project folder.")
    return folder
