"""The frame that every dialog shares."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PyQt6.QtCore import QObject, Qt, pyqtBoundSignal
from PyQt6.QtWidgets import QDialog, QLayout, QPushButton, QWidget

from workstation.core.errors import WorkstationError
from workstation.core.options import Option
from workstation.gui.jobs import JobRunner, attempted
from workstation.gui.session import Session
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, row
from workstation.gui.widgets.remedies import ControlPlace

Value = TypeVar("Value")
_TITLE_BAR = 40


class Dialog(QDialog):
    """Stays open and shows the problem if `apply` raises one. Without a `verb`, it only has a Close button."""

    control_place: ControlPlace | None = None

    def __init__(self, parent: QWidget, title: str, verb: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._runner: JobRunner | None = None
        self.banner = Banner(place=self.control_place)
        self.banner.problem_shown.connect(self._pass_on_damage)
        self.banner.changed.connect(self.make_room)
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

    def make_room(self) -> None:
        """Qt does not grow a window for wrapped text, and would squeeze the fields."""
        screen = self.screen()
        if self.isVisible() and screen:
            wanted = min(self.heightForWidth(self.width()), screen.availableGeometry().height() - _TITLE_BAR)
            self.resize(self.width(), max(self.height(), wanted))

    def apply(self) -> None:
        """Do what the dialog was opened for."""

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something, showing its problem or its notices here. Returns whether it was done."""
        again = self.accept if action == self.apply else partial(self.attempt, action)
        return attempted(action, self.banner.problem, self.banner.notices, again)

    def run_job(
        self, jobs: JobRunner, work: Callable[[], Value], done: Callable[[Value], object], title: str = ""
    ) -> None:
        """Start the dialog's one job, which is dropped if the dialog closes first."""
        self._runner = jobs
        jobs.start(id(self), work, done, title=title, failed=self.banner.problem)

    def accept(self) -> None:
        if self.attempt(self.apply):
            super().accept()

    def done(self, result: int) -> None:
        if self._runner:
            self._runner.cancel(id(self))
        super().done(result)

    def _pass_on_damage(self, error: WorkstationError) -> None:
        """Only the window can offer to restore a damaged project."""
        owner = self.parent() if Option.RESTORE in error.options else None
        while owner is not None:
            session = owner.findChild(Session)
            if session:
                session.failed.emit(error)
                return
            owner = owner.parent()


class Companion(Dialog):
    """A dialog that stays open beside the window, follows the project's edits, and closes when `ended` fires."""

    def __init__(self, parent: QWidget, title: str, session: Session, ended: pyqtBoundSignal) -> None:
        super().__init__(parent, title)
        self.session = session
        self._links = [ended.connect(self.reject), session.data_changed.connect(self._follow)]

    def follow(self, signal: pyqtBoundSignal, slot: Callable[[], object]) -> None:
        self._links.append(signal.connect(slot))

    def refresh(self) -> None:
        """Catch up with the project."""

    def fetch(self, work: Callable[[], Value], done: Callable[[Value], object]) -> None:
        self.run_job(self.session.jobs, work, done)

    def attempt(self, action: Callable[[], object]) -> bool:
        succeeded = super().attempt(action)
        self.session.sync()
        return succeeded

    def done(self, result: int) -> None:
        for link in self._links:
            QObject.disconnect(link)
        super().done(result)

    def _follow(self) -> None:
        super().attempt(self.refresh)
