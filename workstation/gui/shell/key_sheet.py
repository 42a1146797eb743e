"""Every key, from the table of commands."""

from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.gui.commands import Command, CommandTable
from workstation.gui.shell.palette import matching
from workstation.gui.widgets.basics import column, native_keys, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.table import Column, RecordTable

_MOUSE = native_keys(
    "In the imagery, drag to pan, turn the wheel to zoom, click a dot to select it, and Ctrl+click to add one."
)


def _keys(command: Command) -> str:
    return "  or  ".join(QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in command.keys)


class KeySheet(Dialog):
    """The keys of the present `step` come first, and then those that work everywhere."""

    def __init__(self, parent: QWidget, commands: CommandTable, step: str) -> None:
        super().__init__(parent, "Keys")
        keyed = sorted((it for it in commands if it.keys), key=lambda it: (it.step != step, it.step))
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search")
        self.table = RecordTable[Command](
            [
                Column("Key", _keys, 24),
                Column("Command", lambda it: it.title),
                Column("Step", lambda it: it.step.capitalize() or "Any", 9),
            ],
            "Keys",
        )
        self.table.set_items(keyed)
        self.search.textChanged.connect(lambda text: self.table.set_items(matching(keyed, text)))
        self.set_body(column(self.search, self.table, note(_MOUSE)))
        self.resize(640, 620)
