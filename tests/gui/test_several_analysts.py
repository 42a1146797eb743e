import threading

from PyQt6.QtTest import QTest

import workstation as ws
from workstation.workflows.labels.notes import all_notes
from workstation.workflows.project.records import Label


def test_one_edits_ones_own_note_and_reads_the_others_unless_alone(labeling):
    editor = labeling.panel.editor
    labeling.session.work_as("Ann")
    labeling.press("R", "M")
    labeling.type("<b>edge</b>")
    labeling.press("Return", "1", "Left")
    labeling.session.work_as("Bob", alone=False)
    labeling.settle()
    assert (editor.comment.text(), editor.others_notes.text()) == ("", "Ann: medium confidence, <b>edge</b>")
    labeling.press("R", "M")
    labeling.type("road")
    labeling.press("Return")
    assert [note.confidence for note in all_notes(labeling.segment)[1]] == ["medium", "medium"]
    first = labeling.panel.dots.rows[0]
    assert first.verdict == "wheat"
    assert first.remarks == "Ann: medium confidence, <b>edge</b>; Bob: medium confidence, road"
    labeling.session.work_as("Bob", alone=True)
    labeling.settle()
    first = labeling.panel.dots.rows[0]
    assert (first.verdict, first.remarks) == ("", "medium confidence, road")
    assert (editor.comment.text(), editor.others_notes.isVisible()) == ("road", False)


def test_the_name_stays_until_a_job_has_ended_even_a_cancelled_one(labeling):
    session = labeling.session
    session.work_as("Ann")
    labeling.menu("change analyst")
    dialog = labeling.dialog
    labeling.type("Bob", dialog.name.lineEdit())
    started = threading.Event()
    released = threading.Event()

    def label_slowly(segment):
        started.set()
        released.wait(30)
        ws.label_dot(segment, 1, "corn")

    session.run("Labeling", label_slowly)
    assert started.wait(30)
    dialog.confirm.click()
    assert "still running" in dialog.banner.text
    session.jobs.cancel_all(titled=True)
    dialog.confirm.click()
    QTest.qWait(20)
    assert session.project.analyst == "Ann"
    released.set()
    labeling.settle()
    assert [label.analyst for label in labeling.segment.rows(Label)] == ["Ann"]
    assert (session.project.analyst, labeling.dialog) == ("Bob", None)


def test_a_kept_name_is_refused_and_a_new_one_works_alone_once_there_are_labels_to_hide(labeling):
    labeling.menu("change analyst")
    labeling.type("Ann (settled)", labeling.dialog.name.lineEdit())
    labeling.click("Continue")
    assert "is kept for" in labeling.dialog.banner.text
    labeling.click("Cancel")

    def rename(name):
        labeling.click(f"Analyst: {labeling.session.project.analyst}")
        labeling.type(name, labeling.dialog.name.lineEdit())
        labeling.click("Continue")
        return labeling.session.habits.alone

    assert not rename("first")
    labeling.press("1")
    assert rename("second")
