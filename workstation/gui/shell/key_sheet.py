"""Every key, from the table of commands."""

from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QWidget

from workstation.gui.commands import Command, CommandTable
from workstation.gui.widgets.basics import column, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.table import Column, RecordTable

_MOUSE = "In the imagery, drag to pan, turn the wheel to zoom, click a dot to select it, and Ctrl+click to add one."


def _keys(command: Command) -> str:
    return "  or  ".join(QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in command.keys)


class KeySheet(Dialog):
    def __init__(self, parent: QWidget, commands: CommandTable) -> None:
        super().__init__(parent, "Keys")
        self.table = RecordTable[Command](
            [
                Column("Key", _keys, 22),
                Column("Command", lambda it: it.title),
                Column("Step", lambda it: it.step.capitalize(), 9),
            ]
        )
        self.table.set_items(sorted((command for command in commands if command.keys), key=lambda it: not it.step))
        self.set_body(column(self.table, note(_MOUSE)))
        self.resize(560, 620)
