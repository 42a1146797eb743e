"""Every key, from the table of commands."""

from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.gui.commands import Command, CommandTable
from workstation.gui.shell.palette import matching
from workstation.gui.widgets.basics import column, native_keys, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.table import Column, RecordTable

_MOUSE = native_keys(
    "In the imagery, drag to pan, turn the wheel to zoom, click a dot to select it, and Ctrl+click to add one."
)


class KeySheet(Dialog):
    """The keys of the present `step` come first, and then those that work everywhere."""

    def __init__(self, parent: QWidget, commands: CommandTable, step: str) -> None:
        super().__init__(parent, "Keys")
        keyed = [command for command in commands if command.keys]
        keyed.sort(key=lambda command: (command.step != step, command.step))
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search")
        self.table = RecordTable[Command](
            [
                Column("Key", lambda command: "  or  ".join(command.key_names), 24),
                Column("Command", lambda command: command.title),
                Column("Step", lambda command: command.step.capitalize() or "Any", 9),
            ],
            "Keys",
        )
        self.table.set_items(keyed)
        self.search.textChanged.connect(lambda text: self.table.set_items(matching(keyed, text)))
        self.set_body(column(self.search, self.table, note(_MOUSE)))
        self.resize(640, 620)
