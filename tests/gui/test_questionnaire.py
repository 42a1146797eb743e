from dataclasses import replace

import pytest
from PyQt6.QtCore import QPointF

from tests.scenes import DATES
from workstation.core.labeling.path import Giver, Slot
from workstation.gui.widgets.class_buttons import KeyedButton
from workstation.store.records import Label, LabelSource, Sheet
from workstation.workflows.labels.scrutiny import is_blind
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.legend import set_legend
from workstation.workflows.questionnaire import colour_trend
from workstation.workflows.questionnaire.facts import main_crop


@pytest.fixture
def listing(labeling, truth):
    """The window on a dot of wheat, with a calendar."""
    labeling.click("Set the crop calendar…")
    labeling.choose(labeling.dialog.preset, "Spring wheat, northern Plains")
    labeling.type("wheat 20\rbarley 10", labeling.dialog.shares)
    labeling.click("Apply")
    while truth[labeling.session.dot.row, labeling.session.dot.col] != 0:
        labeling.press("Right")
    return labeling


def go_to(analyst, question, key="Down"):
    for _ in range(200):
        analyst.press(key)
        cursor = analyst.panel.interviewer.cursor
        if cursor and cursor.question == question:
            return
    pytest.fail(f"question {question} is not on the path")


def test_the_keyboard_walks_the_path_past_its_evidence_and_changes_an_earlier_answer(listing):
    before = listing.session.display
    go_to(listing, "27")
    listing.press("Down", "Down")
    assert (listing.session.display.product, listing.session.display.active) == ("kraus", DATES[2])
    assert listing.session.attention.evidence == ("kraus",)
    go_to(listing, "37")
    assert "barley 10" in listing.panel.questions.card.remarks.text()
    listing.press("End")
    assert listing.session.display == before

    dot = listing.session.dot.id
    go_to(listing, "23")
    listing.press("Shift+Y")
    assert listing.panel.questions.verdict.text() == "Proposed: Edge, as wheat"
    listing.press("Up", "N")
    assert listing.panel.questions.verdict.text() == "Proposed: Small grains, as wheat"
    listing.press("Return")
    assert listing.segment.rows(Label, dot=dot)[0].source is LabelSource.QUESTIONNAIRE
    assert listing.session.dot.id != dot


def test_a_fact_is_typed_once_and_the_review_queue_leads_with_the_least_certain_dot(listing):
    listing.press("Home")
    go_to(listing, "4")
    listing.type("Canada")
    listing.press("Return", "Esc", "Right")
    assert listing.panel.interviewer.path.values("4") == {None: "Canada"}
    assert verdicts(listing.segment) == {}, "Enter in the text box accepts no path"

    listing.press("Shift+R")
    interview = listing.panel.interviewer.interview.withholding(())
    certainties = {dot: abs(interview.probability(dot) - 0.5) for dot in interview.dots}
    assert certainties[listing.session.dot.id] == min(certainties.values())


def test_blind_the_analyst_answers_everything_and_keys_for_looking_record_nothing(listing):
    dot = listing.session.dot.id
    listing.menu("blind")
    assert listing.panel.interviewer.cursor == Slot("20")
    assert not listing.panel.questions.verdict.isVisible()
    revision = listing.segment.project.revision
    listing.press("Shift+N")
    assert listing.segment.project.revision == revision
    listing.press("N", "N", "Y", "Shift+N", "N")
    assert listing.panel.interviewer.step.question.scale == "canopy"
    revision = listing.segment.project.revision
    listing.press("Shift+L", "Shift+T")
    assert (listing.segment.project.revision, listing.panel.questions.isVisible()) == (revision, False)
    listing.press("Shift+T", "Shift+T", "L", "H", "S", "Shift+E")
    listing.press("Y", "Shift+Y", "Shift+Y", "Shift+I", "Y", "Y")
    assert verdicts(listing.segment) == {dot: 1}
    assert {answer.giver for answer in listing.segment.rows(Sheet, dot=dot)[0].answers} == {
        Giver.ANALYST,
        Giver.MACHINE,
    }
    assert listing.segment.rows(Label, dot=dot)[0].seconds > 0


def test_a_second_analyst_sees_nothing_and_a_dispute_is_settled(labeling):
    labeling.press("1", "1")
    labeling.menu("change analyst")
    labeling.type("Bo", labeling.dialog.name.lineEdit())
    labeling.click("Continue")
    assert [row.verdict for row in labeling.panel.dots.rows[:2]] == ["", ""]
    labeling.press("Left", "2")
    labeling.menu("compare analysts")
    labeling.click_row(labeling.dialog.disputes, 0)
    assert labeling.session.dot.id == 2
    labeling.choose(labeling.dialog.ruling, "other")
    labeling.click("Settle")
    assert verdicts(labeling.segment) == {1: 1, 2: 3}
    labeling.click("Score against truth")
    labeling.choose(labeling.dialog.scores.box, "Accuracy without edges")
    assert "edge pixels" in labeling.dialog.scores.view.listing.remark
    labeling.click("Close")


def test_an_edited_profile_and_a_dragged_red_region_are_stored(listing):
    listing.menu("profile")
    table = listing.dialog.table
    for text in ("-1", "7,5"):
        table.item(3, 2).setText(text)
        assert ("above zero" in listing.dialog.banner.text) == (text == "-1")
    listing.click("Apply")
    assert main_crop(listing.segment).profile.deviation[3] == 7.5

    listing.menu("colour trend")
    dialog = listing.dialog
    before = dialog.proportion.text()
    canvas = dialog.plot.canvas
    start, end = (canvas.mapFromScene(dialog.plot.box.mapViewToScene(QPointF(x, 0.33))) for x in (0.35, 0.75))
    listing.drag(start, (start + end) / 2, end, widget=canvas.viewport(), pause=15)
    assert colour_trend.trend_rule(listing.segment).region.least_red == pytest.approx(0.75, abs=0.02)
    assert before != dialog.proportion.text() == "Wheat: 0.0 %"
    listing.click("Close")


def test_a_key_does_what_its_button_shows_and_an_answer_yields_it_to_a_class(listing):
    def shown_keys():
        return {button.title: button._key for button in listing.panel.findChildren(KeyedButton) if button.isVisible()}

    dot = listing.session.dot.id
    go_to(listing, "27")
    assert shown_keys()["Stubble"] == "S"
    project = listing.segment.project
    set_legend(project, [replace(crop, key="S") if crop.name == "corn" else crop for crop in project.legend])
    listing.session.sync()
    listing.settle()
    assert (shown_keys()["corn"], shown_keys()["Stubble"], shown_keys()["High density"]) == ("S", "", "H")
    listing.press("S")
    assert verdicts(listing.segment) == {dot: 2}


def test_without_a_calendar_the_keys_teach_and_enter_accepts_what_is_shown(labeling, truth):
    def true_class():
        return labeling.segment.project.legend.named(("wheat", "corn", "other")[truth[dot.row, dot.col]])

    tab = labeling.panel.questions
    while is_blind(labeling.session.dot):
        labeling.press("Right")
    revision = labeling.segment.project.revision
    labeling.press("Y", "Return")
    assert (tab.invitation.isVisible(), tab.card.isVisible(), tab.path.isVisible()) == (True, False, False)
    assert labeling.segment.project.revision == revision
    labeling.press("Down")
    assert (tab.invitation.isVisible(), tab.card.question.text()[:3]) == (False, "30.")

    for _ in range(12):
        dot = labeling.session.dot
        labeling.press(true_class().key)
    dot = labeling.session.dot
    assert labeling.panel.questions.verdict.text().startswith(f"Proposed: {true_class().name}, ")
    labeling.press("Return")
    (label,) = labeling.segment.rows(Label, dot=dot.id)
    assert (label.class_id, label.source) == (true_class().id, LabelSource.ACCEPTED)


def test_a_blind_dot_says_why_and_a_caution_reaches_the_running_tab(listing):
    tab = listing.panel.questions
    (canopy,) = (line for line in tab.path.items if line.title == "Canopy, Kraus")
    assert [cell.word in ("bare", "low", "mid", "high", "ripe", "cut") for cell in canopy.cells] == [True] * 3
    while not is_blind(listing.session.dot):
        listing.press("Right")
    assert tab.no_proposal.isVisible()
    assert not tab.verdict.isVisible()
    listing.menu("blind dots")
    assert tab.verdict.text().startswith("Proposed")
    assert not tab.no_proposal.isVisible()
    listing.press("Right", *"1231231231")
    listing.wait(300)
    assert "passed over" in listing.panel.running.cautions.text
    assert listing.panel.tabs.tabText(2).endswith("⚠")
