"""A table of findings, with its remark and a way to save it."""

from collections.abc import Sequence
from operator import itemgetter

from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QBoxLayout, QPushButton, QWidget

from workstation.core.listing import Cell, Listing
from workstation.gui.widgets.basics import choice, column, empty, note, offer, row
from workstation.gui.widgets.table import Column, RecordTable

_MOST_STRETCHED = 7
_NARROW = 400
_LONG_REMARK = 90


class ListingView(QWidget):
    def __init__(self, listing: Listing, most_stretched: int = _MOST_STRETCHED) -> None:
        super().__init__()
        self.listing = listing
        self.table = RecordTable[Sequence[Cell]](
            [self._column(index) for index in range(len(listing.header))], listing.title
        )
        self.table.set_items(listing.rows)
        if len(listing.header) > most_stretched:
            self.table.fit_columns()
        save = QPushButton("Save the table…")
        save.setAutoDefault(False)
        save.clicked.connect(self.table.save)
        self._footer = row(note(listing.remark), save)
        self._footer.setStretch(0, 1)
        self.setLayout(column(self.table, self._footer))
        self.setContentsMargins(0, 6, 0, 0)

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        """In a side panel, the button would squeeze a long remark into a ribbon."""
        is_stacked = self.width() < _NARROW and len(self.listing.remark) > _LONG_REMARK
        self._footer.setDirection(QBoxLayout.Direction.TopToBottom if is_stacked else QBoxLayout.Direction.LeftToRight)
        self._footer.setStretch(0, 0 if is_stacked else 1)

    def _column(self, index: int) -> Column[Sequence[Cell]]:
        title = self.listing.header[index]
        kinds = {type(row[index]) for row in self.listing.rows}
        return Column(
            title[:1].upper() + title[1:],
            itemgetter(index),
            pattern=self.listing.text,
            tip=title,
            numeric=bool(kinds) and str not in kinds,
        )


class Listings(QWidget):
    """Shows one of several listings at a time. One with more than `most_stretched` columns scrolls sideways."""

    def __init__(self, most_stretched: int = _MOST_STRETCHED) -> None:
        super().__init__()
        self._most_stretched = most_stretched
        self.box = choice([])
        self._place = column()
        self.view: ListingView | None = None
        self._listings: Sequence[Listing] = ()
        self.box.activated.connect(self._follow)
        layout = column(self.box, self._place, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setContentsMargins(0, 6, 0, 0)

    def set_listings(self, listings: Sequence[Listing], otherwise: str = "") -> None:
        self._listings = listings
        offer(self.box, [(listing.title, listing.title) for listing in listings])
        self.box.setVisible(len(listings) > 1)
        self._follow()
        if not listings:
            self._place.addWidget(note(otherwise))

    def _follow(self) -> None:
        empty(self._place)
        self.view = None
        if self._listings:
            self.view = ListingView(self._listings[self.box.currentIndex()], self._most_stretched)
            self._place.addWidget(self.view)
