"""Finding any command by typing some of its name."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QDialog, QLineEdit, QWidget

from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.widgets.basics import column, note
from workstation.gui.widgets.table import Column, RecordTable

_MOVES = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def place_of(command: Command) -> str:
    return command.menu.replace("/", " > ") or command.step.capitalize()


def matching(commands: list[Command], text: str) -> list[Command]:
    """Those that hold every word, first those whose title begins so, and last those that only mention it."""
    words = text.casefold().split()

    def holds(where: str) -> bool:
        return all(word in where.casefold() for word in words)

    def rank(command: Command) -> tuple[bool, ...]:
        begins = command.title.casefold().startswith(" ".join(words))
        return not begins, not holds(command.title), not holds(f"{place_of(command)} {command.title}")

    def is_found(command: Command) -> bool:
        return holds(f"{place_of(command)} {command.title} {command.tip} {command.key_text}")

    return sorted(filter(is_found, commands), key=rank)


class Palette(QDialog):
    """A command of another step takes the analyst there. One that cannot run says why."""

    def __init__(self, parent: QWidget, session: Session, commands: CommandTable) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find a command")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        self._commands = commands
        self.search = QLineEdit()
        self.about = note()
        self.search.setPlaceholderText("Type what you want to do")
        self.about.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.table = RecordTable[Command](
            [
                Column("Command", lambda command: command.title, tentative=self._is_blocked),
                Column("Menu", place_of, 30),
                Column("Key", lambda command: command.key_text, 13),
            ]
        )
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.hide_header()
        self.table.picked.connect(self._describe)
        self.table.clicked.connect(self._run)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._run)
        self.setLayout(column(self.search, self.table, self.about, margin=10))
        self.resize(700, 440)
        self._filter()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in _MOVES and self.search.hasFocus():
            self.table.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _obstacle(self, command: Command) -> str | None:
        return command.obstacle(self._session)

    def _is_blocked(self, command: Command) -> bool:
        return self._obstacle(command) is not None

    def _filter(self) -> None:
        offered = [command for command in self._commands if command.menu and command.name != "palette"]
        found = matching(sorted(offered, key=self._is_blocked), self.search.text())
        self.table.set_items(found)
        self.table.highlight(lambda command: command is found[0])
        self._describe()

    def _describe(self) -> None:
        command = next(iter(self.table.chosen), None)
        self.about.setText((self._obstacle(command) or command.tip) if command else "No command has those words.")

    def _run(self) -> None:
        command = next(iter(self.table.chosen), None)
        if command and not self._is_blocked(command):
            self.accept()
            if command.step:
                self._commands.run(f"step {command.step}")
            self._commands.action(command.name).trigger()
