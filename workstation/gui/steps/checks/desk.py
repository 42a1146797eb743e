"""The checks of a segment or a survey: how far they have come, what they found, and all that can be done with them."""

from collections.abc import Callable, Sequence

from PyQt6.QtWidgets import QWidget

from workstation.core.listing import Listing
from workstation.gui.session import Session
from workstation.gui.steps.checks.dialogs import CheckerDialog, DrawChecksDialog, ReadChecksDialog
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, disable_for, note, push_button, row
from workstation.gui.widgets.listing_view import Listings
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.check_files import export_checks
from workstation.workflows.sampling.checks import checked_dots, remove_checks

_ABOUT = (
    "A check is a second, better label of a dot, from a visit or from a second analyst who works blind. A few dozen "
    "correct the estimate for wrong labels."
)
_DRAW_FIRST = "Draw checks first."


class ChecksDesk(QWidget):
    """`attempt` does something quick, and shows its problem or its notices."""

    def __init__(self, session: Session, attempt: Callable[[Callable[[], object]], bool]) -> None:
        super().__init__()
        self._session = session
        self._attempt = attempt
        self._segments: Sequence[Segment] = ()
        self.status = note()
        self.listings = Listings()
        draw = push_button("Draw checks…", self._draw, "Draws a random part of the labelled dots.")
        blind = push_button("Label blind…", self._label, "A second analyst labels the checks from the imagery alone.")
        export = push_button("Export…", self._export, "For a visit: a table, GPX or KML, without the first labels.")
        read = push_button("Read verdicts…", self._read, "From a table of id and label, or the exported points.")
        remove = push_button(
            "Remove", self._remove, "Removes all the checks and their verdicts. Undo brings them back."
        )
        self._needing_checks = {button: button.toolTip() for button in (blind, export, read, remove)}
        layout = column(self.status, row(draw, blind), row(export, read, remove), self.listings)
        layout.setStretch(3, 1)
        self.setLayout(layout)

    def show_checks(self, segments: Sequence[Segment], listings: Sequence[Listing], advice: str = "") -> None:
        self._segments = segments
        checks = [check for _, _, check in checked_dots(segments)]
        answered = sum(check.class_id is not None for check in checks)
        self.status.setText(f"{answered} of {len(checks)} checks have a verdict. {advice}" if checks else _ABOUT)
        for button, tip in self._needing_checks.items():
            disable_for(button, "" if checks else _DRAW_FIRST)
            if checks:
                button.setToolTip(tip)
        self.listings.set_listings(listings)

    def _draw(self) -> None:
        DrawChecksDialog(self, self._session, self._segments).open()

    def _label(self) -> None:
        CheckerDialog(self, self._session, self._segments).open()

    def _read(self) -> None:
        ReadChecksDialog(self, self._session, self._segments).open()

    def _remove(self) -> None:
        self._attempt(lambda: remove_checks(self._segments))

    def _export(self) -> None:
        segments = self._segments
        name = segments[0].name if len(segments) == 1 else segments[0].project.folder.name
        path = files.ask_where_to_save(self, "Export the checks", f"{name} checks", files.CHECKS_OUT)
        if path and self._attempt(lambda: export_checks(segments, path)):
            self._session.noticed.emit([f"Wrote {path}."])
