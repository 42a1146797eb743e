import math

from PyQt6.QtCore import Qt

from workstation.core.listing import Listing
from workstation.gui.widgets import files
from workstation.gui.widgets.listing_view import ListingView


def test_a_column_of_numbers_words_and_blanks_can_be_sorted(application):
    cells = [3, math.nan, "all", 1.5, None, 2]
    view = ListingView(Listing("Counts", ["cluster"], [[cell] for cell in cells]))
    view.table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    assert [cell for (cell,) in view.table.items] == [1.5, 2, 3, "all", math.nan, None]


def test_a_name_without_its_suffix_replaces_no_file_unasked(analyst, tmp_path, monkeypatch):
    (tmp_path / "report.pdf").touch()
    answers = ["report", "second"]
    suggestions = []

    def answer(_parent, _title, suggestion, _kinds):
        suggestions.append(suggestion)
        return str(tmp_path / answers.pop(0)), "PDF (*.pdf)"

    monkeypatch.setattr("PyQt6.QtWidgets.QFileDialog.getSaveFileName", answer)
    assert files.ask_where_to_save(analyst.window, "Export", "north", files.REPORTS) == tmp_path / "second.pdf"
    assert suggestions == [str(tmp_path / "north.html"), str(tmp_path / "report.pdf")]
