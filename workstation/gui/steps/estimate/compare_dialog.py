"""Several procedures' estimates side by side, over all the segments."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PyQt6.QtWidgets import QCheckBox, QGridLayout, QWidget

from workstation.core.listing import Listing
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, form, note, plain_tip, push_button, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import Listings
from workstation.workflows.estimation.comparing import (
    COMPARED,
    TUBBS_PROCEDURES,
    compare_estimates,
    compare_procedures,
)

_ABOUT = "Estimates one class in every segment by each procedure, from your own labels, and shows how well they agree."
_TICK_SOME = "Tick two or more procedures, and press Compare."
_TICKS_IN_A_COLUMN = 3


class CompareDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Compare procedures", session, session.project_changed)
        self.methods = {name: QCheckBox(procedure.title) for name, procedure in COMPARED.items()}
        ticks = QGridLayout()
        for index, (name, tick) in enumerate(self.methods.items()):
            tick.setChecked(name in TUBBS_PROCEDURES)
            tick.setToolTip(plain_tip(COMPARED[name].summary))
            ticks.addWidget(tick, index % _TICKS_IN_A_COLUMN, index // _TICKS_IN_A_COLUMN)
        classes = [(crop.name, crop.name) for crop in session.require_project().legend]
        self.crop = choice([("The crop sought", None), *classes])
        self.crop.setMinimumContentsLength(18)
        start = push_button("Compare", self._compare, primary=True)
        about_table = "Figures made elsewhere: a column of segments, and one for each procedure."
        load = push_button("From a table…", self._load, about_table)
        self.listings = Listings(most_stretched=5)
        self.listings.set_listings([], _TICK_SOME)
        settings = row(ticks, STRETCH, column(form(("Class", self.crop)), row(load, start)), spacing=24)
        body = column(note(_ABOUT), settings, self.listings)
        body.setStretch(2, 1)
        self.set_body(body)
        self.resize(920, 600)

    def _compare(self) -> None:
        methods = [name for name, tick in self.methods.items() if tick.isChecked()]
        if len(methods) < 2:
            self.listings.set_listings([], _TICK_SOME)
            return
        segments = self.session.require_project().segments
        class_name = self.crop.currentData()
        self._start(lambda: _with_titles(compare_procedures(segments, methods, class_name=class_name)))

    def _load(self) -> None:
        path = files.ask_file(self, "Estimates by segment and procedure", files.TABLES)
        if path:
            self._start(partial(compare_estimates, path))

    def _start(self, work: Callable[[], list[Listing]]) -> None:
        self.listings.set_listings([])
        self.run_job(self.session.jobs, work, self.listings.set_listings, title="Comparing")


def _with_titles(listings: list[Listing]) -> list[Listing]:
    """The tables name the procedures as a script does, and the ticks by their titles."""
    estimates, *of_pairs = listings
    header = [estimates.header[0], *(COMPARED[name].title for name in estimates.header[1:])]
    titled = [replace(estimates, header=header)]
    for listing in of_pairs:
        rows = [[*(COMPARED[str(name)].title for name in cells[:2]), *cells[2:]] for cells in listing.rows]
        titled.append(replace(listing, rows=rows))
    return titled
