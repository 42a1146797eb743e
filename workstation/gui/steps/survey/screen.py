"""The centre of the Survey step: the map with its legend, over the tables."""

from html import escape

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QTabWidget, QWidget

from workstation.core.listing import Listing
from workstation.gui.steps.survey.map import SurveyMap
from workstation.gui.steps.survey.overview import Overview
from workstation.gui.widgets.basics import column, label
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.survey import listings
from workstation.workflows.survey.estimating import RegionalEstimate
from workstation.workflows.survey.progress import Standing

_MOST_STRATA_NAMED = 16


class SurveyScreen(QWidget):
    picked = pyqtSignal(Standing)
    opened = pyqtSignal(Standing)

    def __init__(self) -> None:
        super().__init__()
        self.map = SurveyMap()
        self.legend = label(wrap=True)
        self.tabs = QTabWidget()
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self._colours: list[str] = []
        self.segments = RecordTable[Standing](
            [
                Column("Segment", lambda standing: standing.name),
                Column(
                    "Stratum",
                    lambda standing: standing.site.stratum + 1,
                    10,
                    colour=lambda standing: self._colours[standing.site.stratum],
                ),
                Column("Progress", lambda standing: standing.text, colour=listings.colour_of),
                Column("Dots", lambda standing: standing.labelled, 8, numeric=True),
                Column("Hectares", lambda standing: standing.site.hectares, 11, "{:,.0f}", numeric=True),
                Column(
                    "Seen",
                    lambda standing: standing.seen,
                    8,
                    "{:.0%}",
                    tip="The part of the cell counted",
                    numeric=True,
                ),
                Column("Cautions", lambda standing: " ".join(standing.cautions)),
            ],
            "Segments",
        )
        self.estimates = Listings()
        self.tabs.addTab(self.segments, "Segments")
        self.tabs.addTab(self.estimates, "Estimates")
        self._listings: list[Listing] | None = None
        for signal in (self.map.picked, self.segments.picked):
            signal.connect(self.picked)
        self.map.opened.connect(self.opened)
        self.segments.doubleClicked.connect(lambda index: self.opened.emit(self.segments.items[index.row()]))
        layout = column(self.map, self.legend, self.tabs, margin=6)
        layout.setStretch(0, 7)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        self.show_overview(None)

    def show_overview(self, overview: Overview | None) -> None:
        self.map.show_survey(overview.design if overview else None, overview.sample if overview else ())
        self.legend.setVisible(overview is not None)
        self.tabs.setVisible(overview is not None)
        self._colours = listings.stratum_colours(overview.design) if overview else []
        self.segments.set_items(overview.sample if overview else ())
        if overview is None:
            return
        key = {f"stratum {number}": colour for number, colour in enumerate(self._colours, start=1)}
        key = (key if len(key) <= _MOST_STRATA_NAMED else {}) | listings.progress_key(overview.design, overview.sample)
        self.legend.setText(" &nbsp; ".join(_entry(name, colour) for name, colour in key.items()))
        found = overview.outcome
        tables = listings.estimate_listings(found) if isinstance(found, RegionalEstimate) else []
        if tables != self._listings:
            self._listings = tables
            self.estimates.set_listings(tables, "There is no regional estimate yet.")

    def choose(self, cell: int | None) -> None:
        self.map.choose(cell)
        self.segments.highlight(lambda standing: standing.site.cell == cell)


def _entry(name: str, colour: str) -> str:
    return f'<span style="background-color: {colour}">{"&nbsp;" * 4}</span>&nbsp;{escape(name).replace(" ", "&nbsp;")}'
