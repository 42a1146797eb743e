import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
import rasterio

import workstation as ws
from tests.scenes import DATES
from workstation.core.labeling.path import Slot
from workstation.formats.questionnaires import questionnaire_presets
from workstation.store.records import Label, LabelSource, Sheet
from workstation.workflows.exports import export_answers, export_pcg
from workstation.workflows.labels.editing import clear_label, settle_dot
from workstation.workflows.labels.standing import verdicts, visible_labels
from workstation.workflows.questionnaire import colour_trend, settings
from workstation.workflows.questionnaire.analysts import compare_analysts, disputes
from workstation.workflows.questionnaire.answering import accept, answer, awaited_classes
from workstation.workflows.questionnaire.facts import refitted_profile
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.review import review


@pytest.fixture
def ready(segment):
    """Dots and a calendar, and no label."""
    ws.draw_dots(segment, 60, design="random", seed=1)
    ws.set_blind_dots(segment.project, False)
    ws.set_calendar(segment, "spring-wheat")
    return segment


@pytest.fixture
def of_class(ready, truth):
    """The ids of the dots that are truly wheat (0), corn (1) or other (2)."""
    return [[dot.id for dot in ready.dots if truth[dot.row, dot.col] == index] for index in range(3)]


def name_of(segment, dot):
    crop = segment.project.legend.get(verdicts(segment).get(dot))
    return crop and crop.name


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("questionnaire", ["list-revised", "list-original"])
@pytest.mark.parametrize("rule", ["trajectory", "green-numbers", "canopy"])
def test_every_rule_tells_wheat_from_corn(ready, of_class, questionnaire, rule):
    settings.set_questionnaire(ready.project, questionnaire)
    settings.set_decision_rule(ready.project, rule)
    wheat = {suggestion.dot for suggestion in ws.suggest_labels(ready) if suggestion.name == "wheat"}
    assert wheat >= set(of_class[0])
    assert not wheat & set(of_class[1])


def test_a_suggestion_is_never_passed_off_as_a_label(ready, tmp_path):
    ws.label_dot(ready, 1, "other")
    ws.suggest_labels(ready)
    with pytest.raises(ws.NotReadyError):
        ws.estimate(ready)
    ws.export(ready, "dots", tmp_path / "dots.csv")
    first, *rest = rows_of(tmp_path / "dots.csv")
    assert (first["label"], first["source"], first["analyst"]) == ("other", "analyst", "Ann")
    assert {(row["source"], row["analyst"], row["label"] == row["suggestion"]) for row in rest} == {
        ("machine", "", True)
    }
    assert ws.label_from_table(ready, tmp_path / "dots.csv") == 1


def test_suggesting_needs_a_calendar(labelled):
    with pytest.raises(ws.NotReadyError, match="calendar"):
        ws.suggest_labels(labelled)


def test_each_answer_is_stored_with_who_gave_it(ready, of_class, tmp_path):
    interview = Interview.of(ready)
    (one, other, *_) = of_class[0]
    assert accept(interview, one)
    answer(interview, other, [Slot("25")], "yes")
    assert name_of(ready, other) is None
    assert accept(interview, other, seconds=4)
    assert [(label.source, label.seconds) for label in ready.rows(Label)] == [
        (LabelSource.ACCEPTED, 0),
        (LabelSource.QUESTIONNAIRE, 4),
    ]
    export_answers(ready, tmp_path / "answers.csv")
    givers = {
        row["question"]: (row["given_by"], row["analyst"])
        for row in rows_of(tmp_path / "answers.csv")
        if row["dot"] == str(other)
    }
    assert (givers["24"], givers["25"], givers["34"]) == (("machine", ""), ("analyst", "Ann"), ("accepted", "Ann"))


def test_changing_an_answer_reroutes_and_changing_it_back_restores_the_label(ready, of_class):
    interview = Interview.of(ready)
    dot = of_class[0][0]
    accept(interview, dot)
    answer(interview, dot, [Slot("34")], "no")
    assert (name_of(ready, dot), interview.path(dot).outcome) == (None, "non-small-grains")
    answer(interview, dot, [Slot("20")], "yes")
    assert name_of(ready, dot) == "other"
    answer(interview, dot, [Slot("20")], "no")
    answer(interview, dot, [Slot("34")], "yes")
    assert name_of(ready, dot) == "wheat"


def test_the_machine_looks_at_all_dates_for_vegetation_and_the_analyst_has_the_last_word(ready, of_class):
    ws.set_questionnaire_dates(ready, DATES[:1])
    interview = Interview.of(ready)
    corn = interview.path(of_class[1][0])
    assert (corn.values("27"), corn.values("27b")) == ({DATES[0]: "-1"}, {None: "yes"})
    answer(interview, of_class[1][0], [Slot("26", 0, DATES[0])], "-1")
    assert interview.path(of_class[1][0]).values("27b") == {None: "no"}
    wheat = next(dot for dot in of_class[0] if interview.path(dot).latest("30"))
    answer(interview, wheat, [Slot("27b")], "no")
    assert interview.path(wheat).latest("28")


@pytest.mark.parametrize("vegetation", ["yes", "no"])
def test_a_path_from_before_question_27b_leads_where_it_did(ready, of_class, vegetation):
    interview = Interview.of(ready)
    dot = of_class[0][0]
    answer(interview, dot, [Slot("27b")], vegetation)
    accept(interview, dot, "other" if vegetation == "no" else None)
    (sheet,) = ready.rows(Sheet, dot=dot)
    flow = compare_analysts(ready.project)[2]
    answers = tuple(given for given in sheet.answers if given.slot.question != "27b")
    route = tuple(question for question in sheet.route if question != "27b")
    with ready.project.edit("Store it as release 1 did"):
        ready.project.store.put(replace(sheet, answers=answers, route=route))
    path = interview.path(dot)
    assert (path.outcome, path.values("27b"), path.proposed) == (sheet.outcome, {None: vegetation}, [])
    assert compare_analysts(ready.project)[2] == flow
    for farmland in ("no", "yes"):
        answer(interview, dot, [Slot("7")], farmland)
    assert interview.path(dot, blind=True).outcome == sheet.outcome


def test_facts_are_asked_once_and_a_change_reaches_every_path(ready, of_class):
    ws.load_legend(ready.project, "small-grains")
    interview = Interview.of(ready)
    (one, other, *_) = of_class[0]
    accept(interview, one)
    assert not [
        given
        for given in interview.path(other).proposed
        if interview.questionnaire.by_id[given.slot.question].scope == "segment"
    ]
    answer(interview, other, [Slot("37")], "yes")
    assert (name_of(ready, one), review(interview).queue[0]) == ("small grains", one)
    accept(interview, one)
    assert (name_of(ready, one), review(interview).flags) == ("wheat", {})
    answer(interview, other, [Slot("37")], "no")
    assert name_of(ready, one) == "small grains"


def test_county_shares_answer_whether_wheat_is_alone(ready, of_class, table):
    for shares, outcome in (("Winter wheat,30 %\ncorn,9", "wheat"), ("wheat,30\nbarley,9", "small-grains")):
        ws.load_crop_shares(ready, table(f"crop,percent\n{shares}"))
        assert Interview.of(ready).path(of_class[0][0]).outcome == outcome


def test_where_several_classes_fit_the_analyst_chooses(ready, of_class):
    interview = Interview.of(ready)
    dot = of_class[1][0]
    assert not accept(interview, dot)
    assert awaited_classes(interview, dot) == ["corn", "other"]
    assert accept(interview, dot, "corn")
    assert (name_of(ready, dot), ready.rows(Sheet, dot=dot)[0].outcome) == ("corn", "non-small-grains")


def test_blind_shows_no_opinion_of_the_dot(ready):
    path = Interview.of(ready).path(1, blind=True)
    assert (path.open_slot, path.steps[-1].proposal) == (Slot("20"), None)


def test_a_users_questionnaire_travels_with_the_project(ready, table, of_class):
    path = table(questionnaire_presets()["corn-and-soybeans"].read_text("utf-8"), "mine.toml")
    settings.set_questionnaire(ready.project, path)
    path.unlink()
    for preset in ("corn", "soybeans"):
        ws.set_calendar(ready, preset, add=True)
    interview = Interview.of(ready)
    assert {interview.path(dot).outcome for dot in of_class[1]} <= {"corn", "soybeans"}
    assert {interview.path(dot).outcome for dot in of_class[0]} == {"neither"}


def test_the_review_flags_a_label_unlike_similar_dots_and_sorts_the_rest_by_doubt(ready, of_class):
    for dot in of_class[0][1:]:
        ws.label_dot(ready, dot, "wheat")
    ws.label_dot(ready, of_class[0][0], "corn")
    interview = Interview.of(ready)
    found = review(interview)
    assert found.flags == {of_class[0][0]: "similar dots are wheat"}
    doubts = [max(interview.chances(dot).values()) for dot in found.queue[1:]]
    assert (len(doubts), doubts) == (60 - len(of_class[0]), sorted(doubts))


def test_a_refitted_profile_moves_toward_the_labels_and_is_used(ready, of_class):
    ws.label_from_truth(ready)
    before = Interview.of(ready).facts.crops["spring-small-grains"]
    settings.set_profile(ready.project, refitted_profile(ready, before.profile))
    after = Interview.of(ready).facts.crops["spring-small-grains"]
    seen = Interview.of(ready).dots[of_class[0][0]].green_numbers[1]
    assert abs(after.expected(DATES[1])[0] - seen) < abs(before.expected(DATES[1])[0] - seen) / 2


def test_the_pcg_layer_parts_wheat_from_corn_at_25(ready, truth, tmp_path):
    export_pcg(ready, tmp_path / "pcg.tif")
    with rasterio.open(tmp_path / "pcg.tif") as dataset:
        statistic = dataset.read(1)
    assert statistic[truth == 1].max() < 25 < statistic[truth == 0].min() <= statistic.max() <= 40


def test_the_colour_trend_counts_wheat_by_its_weights(ready, truth, of_class):
    rule = colour_trend.trend_rule(ready)
    codes = colour_trend.codes_at(ready, rule, ready.grid.whole)
    assert (rule.weights, set(codes[truth == 0].tolist())) == ({2: 1, 3: 0.5}, {2, 3})
    shares = colour_trend.code_shares(ready, rule)
    assert colour_trend.wheat_proportion(replace(rule, weights={2: 0.5}), shares) == pytest.approx(
        np.mean(codes == 2) / 2
    )
    wheat = {suggestion.dot for suggestion in ws.suggest_labels(ready, "color-trend") if suggestion.name == "wheat"}
    assert wheat >= set(of_class[0])
    assert not wheat & set(of_class[1])


def label_as(segment, analyst, names):
    segment.project.analyst = analyst
    for dot, name in names.items():
        ws.label_dot(segment, dot, name)


def test_analysts_work_unseen_and_disputes_go_by_majority_until_settled(ready):
    label_as(ready, "Ann", {1: "wheat", 2: "corn", 3: "corn", 4: "wheat"})
    label_as(ready, "Bo", {1: "wheat", 2: "corn", 3: "wheat", 4: "wheat"})
    label_as(ready, "Cy", {1: "other"})
    assert list(visible_labels(ready)) == [1]
    assert (name_of(ready, 1), name_of(ready, 3)) == ("wheat", "wheat")
    assert compare_analysts(ready.project)[0].rows[0] == ["Ann", "Bo", 4, 0.75, 0.5]
    settle_dot(ready, 3, "corn")
    label_as(ready, "Cy", {3: "wheat"})
    assert name_of(ready, 3) == "corn"
    assert [(dispute.dot, dispute.settled and dispute.settled.name) for dispute in disputes(ready.project)] == [
        (1, None),
        (3, "corn"),
    ]


def test_an_analyst_who_sees_the_others_overrules_them(ready):
    label_as(ready, "Ann", {1: "wheat"})
    label_as(ready, "Bo", {1: "wheat"})
    ready.project.sees_others = True
    label_as(ready, "Cy", {1: "corn"})
    assert name_of(ready, 1) == "corn"
    clear_label(ready, 1)
    assert (name_of(ready, 1), ready.rows(Label, analyst="Ann")[0].verdict) == (None, 1)


def test_analysts_are_scored_against_truth(ready, of_class, tmp_path):
    south = ws.import_imagery(ready.project, tmp_path / "images", "south")
    ws.set_truth(south, tmp_path / "truth.tif", legend=tmp_path / "legend.csv")
    ws.draw_dots(south, 60, design="random", seed=1)
    for segment, analyst, wrong in ((ready, "Ann", 0), (ready, "Bo", 2), (south, "Ann", 1), (south, "Bo", 5)):
        label_as(
            segment, analyst, {dot: "corn" if index < wrong else "wheat" for index, dot in enumerate(of_class[0][:10])}
        )
    accept(Interview.of(ready), of_class[0][11])
    found = {listing.title: listing.rows for listing in compare_analysts(ready.project, with_truth=True)}
    assert found["Accuracy"][1] == ["south", 90, 50, 70]
    assert found["Two-way table"] == [["crop sought", 33, 0], ["all else", 8, 0]]
    assert [row[0] for row in found["Analysis of variance"]] == ["Analyst", "Segment", "Error"]
    assert ["34 Small grains pattern", "question 37", 1, 1, 0, 0] in found["Flow through the questions"]


def test_edge_pixels_are_scored_apart_and_left_out_of_the_answers(segment, truth, table):
    row, col = np.argwhere((truth[5::10, 5:-10:10] == 0) & (truth[5::10, 15::10] == 1))[0] * 10 + 5
    # In the middle of wheat, on each side of its border with corn, and one pixel into the corn.
    ws.import_dots(segment, table("row,col\n" + "\n".join(f"{row},{col + step}" for step in (0, 4, 5, 6))))
    ws.set_blind_dots(segment.project, False)
    ws.set_calendar(segment, "spring-wheat")
    interview = Interview.of(segment)
    for dot, name in {1: "wheat", 2: "corn", 3: "wheat", 4: "corn"}.items():
        accept(interview, dot, name)
    found = {listing.title: listing.rows for listing in compare_analysts(segment.project, with_truth=True)}
    assert (found["Accuracy"][0], found["Accuracy without edges"][0]) == (["north", 50, 50], ["north", 100, 100])
    assert found["Major errors"] == [["north", "Ann", 4, 2, "wheat/corn confusion (2)"]]
    assert found["Two-way table without edges"] == [["crop sought", 1, 0], ["all else", 0, 1]]
    assert found["Answers to question 26"][:4] == [
        [1, "no vegetation", 0, 1, 0, 0],
        [1, "indeterminate", 0, 0, 0, 0],
        [1, "green vegetation", 1, 0, 0, 0],
        [1, "turning or harvested", 0, 0, 0, 0],
    ]
    assert found["Answers to question 33"][::2] == [["no", 0, 1, 0, 0, 1, 0], ["yes", 1, 0, 0, 1, 0, 0]]


def test_a_colleagues_copy_merges_once_and_undoes(ready, of_class, tmp_path):
    label_as(ready, "Ann", {1: "wheat"})
    with ws.Project(shutil.copytree(ready.project.folder, tmp_path / "copy"), analyst="Bo") as copy:
        ws.load_legend(copy, "small-grains")
        extra = ws.draw_dots(copy.segment(), 1, seed=5)[0]
        label_as(copy.segment(), "Bo", {1: "corn", extra.id: "fallow"})
        accept(Interview.of(copy.segment()), of_class[0][5])
    ws.draw_dots(ready, 1, seed=6)
    label_as(ready, "Ann", {1: "other"})
    assert [ws.merge_labels(ready.project, tmp_path / "copy") for _ in range(2)] == [3, 0]
    assert (ready.dots[-1].row, ready.dots[-1].col, name_of(ready, 62)) == (extra.row, extra.col, "fallow")
    assert {name: crop.name for name, crop in disputes(ready.project)[0].opinions.items()} == {
        "Ann": "other",
        "Bo": "corn",
    }
    assert ready.rows(Sheet, analyst="Bo")[0].outcome == "small-grains"
    ready.project.undo()
    assert (len(ready.dots), len(ready.rows(Label))) == (61, 1)
