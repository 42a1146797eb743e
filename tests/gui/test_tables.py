"""Tables and points in the window: the choice of code page, and the dialog for dots."""

import pytest

from tests.workflows.test_points import write_layer
from workstation.gui.shell.legend_editor import LegendEditor
from workstation.gui.steps.imagery.calendar_dialog import CalendarDialog
from workstation.gui.widgets.code_pages import CodePageDialog


@pytest.fixture
def legacy(tmp_path):
    def write(text, encoding):
        (tmp_path / "old.csv").write_bytes(text.encode(encoding))
        return tmp_path / "old.csv"

    return write


def pick(analyst, word):
    """Click the first code page that shows `word`, and go on."""
    assert isinstance(analyst.dialog, CodePageDialog)
    choices = analyst.dialog.choices
    rows = range(choices.topLevelItemCount())
    analyst.click_row(choices, next(row for row in rows if word in choices.topLevelItem(row).text(1)))
    analyst.click("Read the table")


def classes(analyst):
    return [crop.name for crop in analyst.session.project.legend]


def test_a_job_shows_its_problem_or_is_repeated_in_the_code_page_that_is_picked(labeling, legacy, choose_file, table):
    choose_file(table("id,label\n99,corn"))
    labeling.menu("labels from table")
    assert "line 2" in labeling.workspace.banner.text
    assert "Export the dots" in labeling.workspace.banner.text

    choose_file(legacy("id,label\n1,ječmen\n2,řepka", "cp1250"))
    labeling.menu("labels from table")
    labeling.click("Cancel")
    assert "cannot be told" in labeling.workspace.banner.text
    labeling.menu("labels from table")
    pick(labeling, "ječmen")
    assert classes(labeling)[-2:] == ["ječmen", "řepka"]
    assert labeling.dialog is None


def test_each_dialog_reads_again_in_the_code_page_that_is_picked(analyst, segment, legacy, choose_file):
    analyst.open(segment.project.folder)
    analyst.menu("dots from table")
    analyst.dialog.table.choose(legacy("row,col,label\n1,1,avizėlė", "cp1257"))
    analyst.click("Import")
    assert analyst.dialog.choices.currentItem().text(1) == "avizëlë"
    pick(analyst, "avizėlė")
    assert classes(analyst)[-1] == "avizėlė"
    assert analyst.dialog is None

    dialog = CalendarDialog(analyst.window, analyst.session)
    dialog.open()
    choose_file(legacy("crop,percent\nпшеница,40", "cp1251"))
    analyst.click("Load…")
    choose_file("")  # It must not ask for the file again.
    pick(analyst, "пшеница")
    assert dialog.shares.toPlainText() == "пшеница 40"
    dialog.reject()

    dialog = LegendEditor(analyst.window, analyst.session)
    dialog.open()
    dialog._load(legacy("class\n小麦", "gbk"))
    analyst.settle()
    pick(analyst, "小麦")
    assert "小麦" in [edit.text() for edit in dialog.names.values()]
    dialog.reject()


def test_a_remedy_can_be_followed_in_the_dialog_for_dots(analyst, segment, tmp_path):
    path = write_layer(segment, tmp_path / "points.gpkg", layer="june")
    write_layer(segment, path, layer="july", append=True)
    analyst.open(segment.project.folder)
    analyst.menu("dots from table")
    dialog = analyst.dialog
    dialog.table.choose(path)
    analyst.settle()
    analyst.choose(dialog.layer, "july")
    analyst.type("EPSG:32633", dialog.crs)
    analyst.click("Import")
    assert dialog.banner.text.endswith("(“Coordinate system”).")
    analyst.type("EPSG:3857", dialog.crs)
    analyst.click("Import")
    assert (len(analyst.segment.dots), analyst.dialog) == (2, None)
    assert "New in the legend: rye" in analyst.workspace.banner.text
