"""A message shown in place, where its cause lies."""

import re
from collections.abc import Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QToolButton

from workstation.core.errors import WorkstationError
from workstation.gui.theme import icon
from workstation.gui.widgets.basics import label, row

_COMMAND_LINE_HINT = re.compile(r" \(--[a-z][^)]*\)")


class Banner(QFrame):
    """Hidden while it has nothing to say."""

    def __init__(self, *, closable: bool = False) -> None:
        super().__init__()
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
        self._say("problem", f"{error.cause}\n{error.remedy}")

    def caution(self, *messages: str) -> None:
        self._say("caution", "\n".join(messages))

    def notices(self, messages: Sequence[str]) -> None:
        self._say("notice", "\n".join(messages))

    def clear(self) -> None:
        self._text.clear()
        self.hide()

    def _say(self, role: str, text: str) -> None:
        self._text.setText(_COMMAND_LINE_HINT.sub("", text))
        self._close.setIcon(icon("close"))
        if role != self.property("role") and (style := self.style()):
            self.setProperty("role", role)
            style.polish(self)
        self.setVisible(bool(text))
