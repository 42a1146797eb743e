"""A table of findings, with its remark and a way to save it."""

from collections.abc import Sequence
from operator import itemgetter

from PyQt6.QtWidgets import QPushButton, QWidget

from workstation.core.errors import WorkstationError
from workstation.core.listing import Cell, Listing
from workstation.gui.widgets import files
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import column, note, row
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.exports import export_table


class ListingView(QWidget):
    def __init__(self, listing: Listing) -> None:
        super().__init__()
        self.listing = listing
        self.table = RecordTable[Sequence[Cell]]([self._column(index) for index in range(len(listing.header))])
        self.table.set_items(listing.rows)
        self._banner, save = Banner(), QPushButton("Save the table…")
        save.setAutoDefault(False)
        save.clicked.connect(self._save)
        footer = row(note(listing.remark), save)
        footer.setStretch(0, 1)
        self.setLayout(column(self.table, self._banner, footer))
        self.setContentsMargins(0, 6, 0, 0)

    def _column(self, index: int) -> Column[Sequence[Cell]]:
        title, kinds = self.listing.header[index], {type(row[index]) for row in self.listing.rows}
        pattern = f"{{:.{self.listing.decimals}f}}" if float in kinds and str not in kinds else "{}"
        return Column(title, itemgetter(index), pattern=pattern, tip=title, numeric=bool(kinds) and str not in kinds)

    def _save(self) -> None:
        if path := files.ask_where_to_save(self, "Save the table", self.listing.title, files.TABLES_OUT):
            try:
                export_table(path, self.listing.header, self.listing.rows)
            except WorkstationError as error:
                self._banner.problem(error)
