from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QTextDocument

from workstation.gui.steps.table import STEPS


def test_the_palette_runs_a_command_or_says_why_it_cannot(analyst, labelled):
    analyst.open(labelled.project.folder)
    analyst.press("Ctrl+K")
    analyst.type("dark")
    analyst.press("Return")
    assert analyst.window.commands.action("dark").isChecked()
    analyst.press("Ctrl+K")
    analyst.type("next dot")
    analyst.press("Return")
    assert (analyst.session.step, analyst.session.selection.dot) == ("label", 2)

    analyst.press("Ctrl+K")
    analyst.type("export fields")
    analyst.press("Return")
    assert "Draw or import fields first" in analyst.dialog.about.text()
    analyst.press("Esc")


def test_every_step_has_its_help_and_its_keys(analyst, segment):
    analyst.open(segment.project.folder)
    for number, step in enumerate(STEPS, start=1):
        analyst.press(f"Ctrl+{number}", "F1")
        assert analyst.dialog.text.toPlainText().startswith(step.title)
        analyst.press("Esc")
    analyst.press("F1")
    manual = analyst.dialog
    manual.text.anchorClicked.emit(QUrl("methods.md#procedure-1"))
    assert manual.text.textCursor().block().text() == "Procedure 1"
    analyst.click_row(manual.pages, manual.pages.items.index("#Reference"))
    assert manual.text.textCursor().block().text() == "Reference"
    analyst.type("speckle filter", manual.search)
    assert (manual.page, manual.text.textCursor().selectedText().lower()) == ("radar", "speckle filter")
    analyst.press("Esc")

    analyst.press("Ctrl+3", "?")
    assert analyst.dialog.table.items[0].step == "fields"
    analyst.type("undo")
    assert analyst.dialog.table.items[0].name == "undo"
    analyst.press("Esc")


def test_the_manual_shows_its_pictures(analyst):
    analyst.window.manual.turn_to("label")
    picture = analyst.window.manual.text.document().resource(
        QTextDocument.ResourceType.ImageResource.value, QUrl("images/label.png")
    )
    assert picture.width() == 740


def test_the_manual_lets_go_of_the_pages_that_it_has_shown(analyst):
    manual = analyst.window.manual
    for page in ("label", "fields", "clusters"):
        manual.turn_to(page)
    analyst.settle()
    assert manual.text.findChildren(QTextDocument) == [manual.text.document()]
