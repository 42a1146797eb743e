"""Asking before a file reaches the network."""

from collections.abc import Callable

from PyQt6.QtWidgets import QWidget

from workstation.core.errors import WorkstationError
from workstation.formats.rasters.network import NetworkNeededError
from workstation.gui.widgets.basics import STRETCH, column, note
from workstation.gui.widgets.dialog import Dialog


class NetworkQuestion(Dialog):
    """Calls `agreed` if the analyst allows the network. Return and Escape both decline."""

    def __init__(self, parent: QWidget, error: WorkstationError, agreed: Callable[[], object]) -> None:
        super().__init__(parent, "Reach the network?", "Allow")
        about = "Nothing has been sent. If you trust these files, allow them to fetch their pixels this once."
        self.set_body(column(note(error.cause), note(about), STRETCH, spacing=10))
        self.setMinimumWidth(520)
        self._cancel.setDefault(True)
        self.accepted.connect(agreed)


def ask_if_network_needed(parent: QWidget, error: WorkstationError, agreed: Callable[[], object]) -> None:
    """Put the question if all that `error` lacks is the analyst's agreement."""
    if isinstance(error, NetworkNeededError):
        NetworkQuestion(parent, error, agreed).open()
