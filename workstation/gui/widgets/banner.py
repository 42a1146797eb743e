"""A message shown in place, where its cause lies."""

from collections.abc import Sequence

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QFrame, QToolButton

from workstation.core.errors import WorkstationError
from workstation.gui.jobs import AnswerableCodePageError
from workstation.gui.theme import icon
from workstation.gui.widgets.basics import label, row
from workstation.gui.widgets.code_pages import CodePageDialog
from workstation.gui.widgets.remedies import ControlPlace, with_controls


class Banner(QFrame):
    """Hidden while it has nothing to say. It gives the way to any control that is not in its own `place`."""

    problem_shown = pyqtSignal(WorkstationError)
    changed = pyqtSignal()

    def __init__(self, *, closable: bool = False, place: ControlPlace | None = None) -> None:
        super().__init__()
        self._place = place
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text.setMinimumWidth(120)
        self._close = QToolButton()
        self._close.setToolTip("Dismiss")
        self._close.clicked.connect(self.clear)
        layout = row(self._text, margin=7)
        layout.addWidget(self._close, alignment=Qt.AlignmentFlag.AlignTop)
        self.setLayout(layout)
        self._close.setVisible(closable)
        self.hide()

    @property
    def text(self) -> str:
        return self._text.text()

    def problem(self, error: WorkstationError) -> None:
        self._say("problem", [error.cause, error.remedy])
        self.problem_shown.emit(error)
        # The start page has a banner too, and only the one on show may ask.
        if isinstance(error, AnswerableCodePageError) and self.isVisible():
            self.clear()
            dialog = CodePageDialog(self.window(), error)
            dialog.rejected.connect(lambda: self._say("problem", [error.cause, error.remedy]))
            dialog.open()

    def caution(self, *messages: str) -> None:
        self._say("caution", messages)

    def notices(self, messages: Sequence[str]) -> None:
        self._say("notice", messages)

    def clear(self) -> None:
        self._text.clear()
        self.hide()

    def _say(self, role: str, messages: Sequence[str]) -> None:
        text = "\n".join(with_controls(message, self._place) for message in messages)
        self._text.setText(text)
        self._close.setIcon(icon("close"))
        style = self.style()
        if style and role != self.property("role"):
            self.setProperty("role", role)
            style.polish(self)
        self.setVisible(bool(text))
        self.updateGeometry()
        self.changed.emit()
