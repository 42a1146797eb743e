import sqlite3
import sys
from contextlib import closing

from PyQt6.QtWidgets import QApplication, QMessageBox

from workstation.formats.error_log import log_file
from workstation.gui.crashes import install_exception_hook
from workstation.workflows.labels.standing import verdicts


def test_a_damaged_project_is_restored_on_request(analyst, labelled):
    folder = labelled.project.folder
    labelled.project.close()
    (folder / "project.sqlite").write_bytes(b"torn" * 500)
    analyst.open(folder)
    assert "minutes ago" in analyst.dialog.offer.text()
    analyst.click("Restore")
    assert len(verdicts(analyst.segment)) == 100
    assert "Restored the backup" in analyst.workspace.banner.text


def test_damage_met_while_working_offers_the_restore(analyst, labelled):
    labelled.project.close()
    analyst.open(labelled.project.folder)
    install_exception_hook(analyst.session.failed.emit)
    with closing(sqlite3.connect(labelled.project.folder / "project.sqlite")) as database, database:
        database.execute("UPDATE dots SET row = 'x'")
    analyst.session.sync()
    analyst.settle()
    analyst.click("Restore")
    assert (len(analyst.segment.dots), analyst.dialog) == (100, None)


def test_an_error_in_a_slot_can_be_copied_and_the_work_goes_on(labeling, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    install_exception_hook()
    link = labeling.session.selection_changed.connect(lambda: 1 / 0)
    labeling.session.select(dot=1)
    labeling.session.selection_changed.disconnect(link)
    (box,) = (top for top in QApplication.topLevelWidgets() if isinstance(top, QMessageBox) and top.isVisible())
    next(button for button in box.buttons() if button.text() == "Copy details").click()
    assert box.isVisible()
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    assert QApplication.clipboard().text() in log_file().read_text()
    box.close()
    labeling.activate(labeling.window)
    labeling.press("1")
    assert list(verdicts(labeling.segment)) == [1]
