"""Small parts that several steps use."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QPushButton, QSpinBox

from workstation.core.errors import InputError
from workstation.gui.commands import needs_segment
from workstation.gui.session import Session
from workstation.gui.widgets.basics import plain_tip
from workstation.workflows.project.keeping import is_project
from workstation.workflows.project.records import Dot, Truth

HIGHEST_SEED = 2**31 - 1


class SeedBox(QSpinBox):
    """The seed of a draw of dots, which may be left open."""

    def __init__(self) -> None:
        super().__init__()
        self.setRange(-1, HIGHEST_SEED)
        self.setValue(-1)
        self.setSpecialValueText("A new one")
        self.setToolTip("The same seed draws the same dots.")

    @property
    def seed(self) -> int | None:
        return None if self.value() < 0 else self.value()


def push_button(title: str, act: Callable[[], object], tip: str = "", *, primary: bool = False) -> QPushButton:
    """A button for what is no command, as in a dialog."""
    button = QPushButton(title)
    button.setToolTip(plain_tip(tip))
    button.setProperty("role", "primary" if primary else "")
    button.clicked.connect(lambda: act())
    return button


def require_free_folder(folder: Path | None) -> Path:
    """Return the folder that was chosen for a new project, or raise what is wrong with it."""
    if folder is None or is_project(folder):
        raise InputError("A new project needs a folder that holds no other.", "Choose another project folder.")
    return folder


def needs_truth(session: Session) -> str | None:
    return needs_segment(session) or (None if session.require_segment().rows(Truth) else "Load truth first.")


def go_to_first(session: Session, dots: list[Dot]) -> None:
    """Turn to the Label step, on the first of some new dots."""
    session.go_to("label")
    session.select(dot=dots[0].id)
