"""Nobody's edit is ever stored as someone else's."""

import csv
import random
import shutil
from dataclasses import replace

import pytest

import workstation as ws
from workstation.core.labeling.path import Giver, Slot
from workstation.store.records import WHOLE_SEGMENT, Confidence, Label, LabelSource, Sheet
from workstation.workflows.labels.editing import clear_label, set_cannot_tell, set_comment, set_confidence
from workstation.workflows.labels.notes import all_notes, own_label, visible_notes
from workstation.workflows.labels.standing import decided_dots, standing_labels, verdicts
from workstation.workflows.questionnaire.analysts import analyst_names, compare_analysts
from workstation.workflows.questionnaire.answering import accept, answer
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.review import review

ANALYSTS = ("Ann", "Bob", "Cy")


@pytest.fixture
def shared(segment):
    ws.draw_dots(segment, 20, design="random", seed=1)
    ws.set_blind_dots(segment.project, False)
    ws.set_calendar(segment, "spring-wheat")
    return work_as(segment, "Ann")


@pytest.fixture
def wheat(shared, truth):
    """The ids of the dots that are truly wheat."""
    return [dot.id for dot in shared.dots if truth[dot.row, dot.col] == 0]


@pytest.fixture
def copy_of(tmp_path):
    def open_copy(segment, analyst):
        return ws.Project(shutil.copytree(segment.project.folder, tmp_path / "copy"), analyst=analyst)

    return open_copy


def work_as(segment, analyst, *, alone=False):
    segment.project.analyst = analyst
    segment.project.sees_others = not alone
    return segment


def notes_on(segment, dot):
    return [note.attributed for note in all_notes(segment).get(dot, [])]


def rows_of_others(segment, analyst):
    rows = [*segment.rows(Label), *segment.rows(Sheet)]
    return [row for row in rows if row.analyst not in (analyst, f"{analyst} (settled)") and row.dot != WHOLE_SEGMENT]


def signed_answers(segment):
    return {(sheet.dot, given) for sheet in segment.rows(Sheet) for given in sheet.answers if given.analyst}


def decided(segment):
    return {dot: (label.analyst, label.verdict) for dot, label in standing_labels(segment).items() if label.is_decided}


@pytest.mark.parametrize("seed", range(3))
def test_no_action_touches_another_analysts_rows(shared, wheat, table, seed):
    ws.load_legend(shared.project, "small-grains")
    chance = random.Random(seed)
    interview = Interview.of(shared)
    actions = {
        "comment": lambda dot: set_comment(shared, dot, f"{shared.project.analyst} {chance.random()}"),
        "confidence": lambda dot: set_confidence(shared, dot, chance.choice(list(Confidence))),
        "label": lambda dot: ws.label_dot(shared, dot, chance.choice(["wheat", "corn"])),
        "cannot tell": lambda dot: set_cannot_tell(shared, dot, chance.random() < 0.5),
        "clear": lambda dot: clear_label(shared, dot),
        "settle": lambda dot: ws.settle_dot(shared, dot, "other"),
        "table": lambda dot: ws.label_from_table(shared, table(f"id,label,comment,noted_by\n{dot},corn,Di 1,Di")),
        "accept": lambda dot: accept(interview, dot),
        "answer": lambda dot: answer(interview, dot, [Slot(chance.choice(["20", "34"]))], chance.choice(["yes", "no"])),
        "fact": lambda dot: answer(interview, dot, [Slot("37")], chance.choice(["yes", "no"])),
    }
    weights = [{"settle": 0.2, "accept": 3, "fact": 2}.get(name, 1) for name in actions]
    for name in chance.choices(list(actions), weights, k=120):
        analyst = chance.choice(ANALYSTS)
        work_as(shared, analyst, alone=chance.random() < 0.5)
        others = rows_of_others(shared, analyst)
        answers = signed_answers(shared)
        standing = decided(shared)
        notes = all_notes(shared)
        actions[name](chance.choice(wheat[:4]))
        assert rows_of_others(shared, analyst) == others, name
        assert {given.analyst for _, given in signed_answers(shared) - answers} <= {analyst}, name
        assert all(label.comment.split()[0] == label.analyst for label in shared.rows(Label) if label.comment), name
        if name in ("comment", "confidence"):
            assert decided(shared) == standing
        else:
            assert all_notes(shared) == notes, name


def test_a_note_on_anothers_dot_is_ones_own_and_no_label(shared):
    ws.label_dot(shared, 1, "wheat")
    set_comment(shared, 1, "edge")
    anns = own_label(shared, 1)
    work_as(shared, "Bob")
    for dot in (1, 2):
        set_comment(shared, dot, "road")
        set_confidence(shared, dot, Confidence.LOW)
    assert (standing_labels(shared)[1], decided_dots(shared)) == (anns, {1})
    assert notes_on(shared, 1) == ["Bob: low confidence, road", "Ann: edge"]
    agreement, pace, *_ = compare_analysts(shared.project)
    assert (agreement.rows, [row[0] for row in pace.rows]) == ([], ["Ann"])
    work_as(shared, "Bob", alone=True)
    assert decided_dots(shared, visible=True) == set()
    assert [note.analyst for note in visible_notes(shared)[1]] == ["Bob"]
    assert analyst_names(work_as(shared, "Ann").project) == ["Ann", "Bob"]


@pytest.mark.parametrize("from_truth", [False, True])
def test_cannot_tell_and_back_gives_no_vote_for_the_label_in_view(shared, from_truth):
    if from_truth:
        ws.label_from_truth(shared)
    else:
        ws.label_dot(shared, 1, "wheat")
    before = verdicts(shared)
    set_cannot_tell(work_as(shared, "Bob"), 1, True)
    assert 1 not in verdicts(shared)
    set_cannot_tell(shared, 1, False)
    assert verdicts(shared) == before
    assert (own_label(shared, 1).class_id, own_label(shared, 1).source) == (None, LabelSource.ANALYST)


def test_anothers_fact_reopens_a_label_and_leaves_it_as_given(shared, wheat, caplog):
    ws.load_legend(shared.project, "small-grains")
    interview = Interview.of(shared)
    dot = wheat[0]
    answer(interview, dot, [Slot("37")], "yes")
    accept(interview, dot)
    before = shared.rows(Label), shared.rows(Sheet, dot=dot)
    work_as(shared, "Bob")
    answer(interview, dot, [Slot("37")], "no")
    assert (shared.rows(Label), shared.rows(Sheet, dot=dot)) == before
    assert "1 labelled dots now have a question open" in caplog.text
    work_as(shared, "Ann", alone=True)
    assert review(interview).flags == {dot: "a question is open"}
    accept(interview, dot)
    assert (shared.project.legend[verdicts(shared)[dot]].name, review(interview).flags) == ("small grains", {})


def test_answers_taken_over_keep_their_giver(shared, wheat):
    interview = Interview.of(shared)
    answer(interview, wheat[0], [Slot("25")], "yes")
    accept(interview, wheat[0])
    work_as(shared, "Bob")
    accept(interview, wheat[0])
    (sheet,) = shared.rows(Sheet, analyst="Bob")
    assert {given.analyst for given in sheet.answers if given.giver is not Giver.MACHINE} == {"Ann"}
    assert own_label(shared, wheat[0]).source is LabelSource.ACCEPTED


def test_exported_notes_are_attributed_and_come_back_only_to_their_writer(shared, tmp_path, caplog):
    for dot in (1, 2, 3):
        ws.label_dot(shared, dot, "wheat")
    set_comment(shared, 1, "edge")
    set_comment(shared, 2, "wet")
    work_as(shared, "Bob")
    set_confidence(shared, 2, Confidence.LOW)
    set_comment(shared, 3, "road")
    path = tmp_path / "dots.csv"
    ws.export(shared, "dots", path)
    with path.open(encoding="utf-8-sig") as file:
        rows = [(row["confidence"], row["comment"], row["noted_by"]) for row in csv.DictReader(file)]
    assert rows[:3] == [
        ("high", "edge", "Ann"),
        ("low", "Bob: low confidence; Ann: wet", "Bob; Ann"),
        ("high", "road", "Bob"),
    ]
    before = all_notes(shared)
    set_comment(shared, 3, "")
    ws.label_from_table(shared, path)
    assert all_notes(shared) == before
    assert "The notes on 2 dots were left out" in caplog.text


def test_later_notes_merge_and_earlier_ones_do_not_come_back(shared, copy_of):
    ws.label_dot(shared, 1, "wheat")
    set_comment(shared, 1, "first thought")
    with copy_of(shared, "Bob") as copy:
        theirs = copy.segment()
        ws.label_dot(theirs, 1, "corn")
        set_confidence(theirs, 1, Confidence.LOW)
        set_comment(theirs, 2, "cloud")
        set_comment(shared, 1, "second thought")
        assert ws.merge_labels(shared.project, copy.folder) == 2
        assert (notes_on(shared, 2), decided_dots(shared)) == (["Bob: cloud"], {1})
        set_confidence(theirs, 1, Confidence.HIGH)
        set_comment(theirs, 1, "sure now")
        set_comment(theirs, 2, "")
        assert [ws.merge_labels(shared.project, copy.folder) for _ in range(2)] == [2, 0]
        shared.project.undo()
        assert ws.merge_labels(shared.project, copy.folder) == 2
    assert (notes_on(shared, 1), notes_on(shared, 2)) == (["Ann: second thought", "Bob: sure now"], [])


def test_a_note_and_a_label_from_two_copies_both_survive(shared, copy_of):
    with copy_of(shared, "Ann") as copy:
        ws.label_dot(shared, 1, "wheat")
        set_comment(copy.segment(), 1, "edge")
        set_comment(shared, 2, "wet")
        ws.label_dot(copy.segment(), 2, "corn")
        ws.merge_labels(shared.project, copy.folder)
    assert [(label.class_id, label.comment) for label in shared.rows(Label)] == [(1, "edge"), (2, "wet")]


def test_notes_of_older_projects_are_both_kept(shared, copy_of):
    ws.label_dot(shared, 1, "wheat")
    label = own_label(shared, 1)
    with copy_of(shared, "Ann") as copy:
        copy.store.put(replace(label, comment="road", confidence=Confidence.LOW))
        shared.project.store.put(replace(label, comment="edge"))
        assert [ws.merge_labels(shared.project, copy.folder) for _ in range(2)] == [1, 0]
    assert notes_on(shared, 1) == ["Ann: low confidence, edge; road"]


@pytest.mark.parametrize("is_undone", [False, True])
def test_what_was_changed_here_since_the_copy_is_not_given_to_a_namesake(shared, copy_of, is_undone):
    ws.label_dot(shared, 1, "wheat")
    set_comment(shared, 1, "edge")
    with copy_of(shared, "Ann") as copy:
        ws.label_dot(copy.segment(), 2, "corn")
        if is_undone:
            shared.project.undo()
            shared.project.undo()
        ws.label_dot(shared, 1, "other")
        set_comment(shared, 1, "road")
        assert ws.merge_labels(shared.project, copy.folder, as_analyst="Bob") == 1
    assert [(label.dot, label.class_id) for label in shared.rows(Label, analyst="Bob")] == [(2, 2)]


def test_an_undone_merge_can_be_made_again_under_another_name(shared, copy_of):
    with copy_of(shared, "Ann") as copy:
        ws.label_dot(copy.segment(), 2, "corn")
        ws.merge_labels(shared.project, copy.folder)
        set_comment(shared, 2, "whose is this?")
        shared.project.undo()
        shared.project.undo()
        assert ws.merge_labels(shared.project, copy.folder, as_analyst="Bob") == 1
    assert [(label.dot, label.analyst) for label in shared.rows(Label)] == [(2, "Bob")]


def test_a_namesake_is_given_only_what_they_did(shared, wheat, copy_of):
    relabelled, commented, accepted, thirds = wheat[:4]
    for dot in (relabelled, commented):
        ws.label_dot(shared, dot, "wheat")
    set_comment(shared, relabelled, "edge")
    anns = shared.rows(Label)
    with copy_of(shared, "Ann") as copy:
        theirs = copy.segment()
        ws.label_dot(theirs, relabelled, "corn")
        set_comment(theirs, commented, "road")
        accept(Interview.of(theirs), accepted)
        ws.label_dot(work_as(theirs, "Cy"), thirds, "other")
        assert [ws.merge_labels(shared.project, copy.folder, as_analyst="Bob") for _ in range(2)] == [4, 0]
    assert shared.rows(Label, analyst="Ann") == anns
    bobs = {label.dot: (label.class_id, label.comment) for label in shared.rows(Label, analyst="Bob")}
    assert bobs == {relabelled: (2, ""), commented: (None, "road"), accepted: (1, "")}
    assert standing_labels(shared)[thirds].analyst == "Cy"
    assert {given.analyst for _, given in signed_answers(shared)} == {"Bob"}
