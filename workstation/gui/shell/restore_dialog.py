"""The offer to restore a damaged project."""

from PyQt6.QtWidgets import QWidget

from workstation.gui.widgets.basics import column, label, note
from workstation.gui.widgets.dialog import Dialog
from workstation.workflows.project.restoring import DamagedProjectError, describe_time, list_backups


class RestoreDialog(Dialog):
    def __init__(self, parent: QWidget, damage: DamagedProjectError) -> None:
        backups = list_backups(damage.folder)
        is_possible = bool(backups) or not damage.in_database
        super().__init__(parent, "The project is damaged", "Restore" if is_possible else "")
        if not damage.in_database:
            offer = "Restoring checks every image and map, and says what to compute or import again. Your edits stay."
        elif backups:
            offer = (
                f"Its latest automatic backup is of {describe_time(backups[0].time)}. "
                "Edits made since then are not in it. The damaged file is kept in the project's folder."
            )
        else:
            offer = "It has no automatic backup. Put back project.sqlite from a copy of your own."
        self.offer = note(offer)
        self.set_body(column(label(damage.cause, wrap=True), self.offer, spacing=10))
        self.setMinimumWidth(520)
