import csv
import json

import pytest

import workstation as ws
from workstation.cli import main
from workstation.core.labeling.path import Giver
from workstation.core.labeling.scrutiny import Scrutiny
from workstation.workflows import results
from workstation.workflows.exports import export_dots_for_analyst
from workstation.workflows.labels.editing import set_comment
from workstation.workflows.labels.scrutiny import is_blind, scrutiny_of
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.legend import add_classes
from workstation.workflows.questionnaire.answering import accept, answer, give_class
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.review import review

NAMES = ("wheat", "corn", "other")
TEACHERS = 15


@pytest.fixture
def names(segment, truth):
    """Fifty dots, of which the first are labelled. Gives each dot's true class."""
    dots = ws.draw_dots(segment, 50, design="random", seed=1)
    names = {dot.id: NAMES[truth[dot.row, dot.col]] for dot in dots}
    for dot in dots[:TEACHERS]:
        ws.label_dot(segment, dot.id, names[dot.id])
    return names


def wave_through(segment, own_class):
    """Accept every proposal, and give each dot without one its `own_class`."""
    interview = Interview.of(segment)
    with segment.project.edit("Label"):
        for dot in segment.dots[TEACHERS:]:
            if not accept(interview, dot.id):
                give_class(interview, dot.id, own_class(dot.id))


def test_nothing_gives_the_class_of_a_blind_dot_away(segment, names, tmp_path):
    ws.set_calendar(segment, "spring-wheat")
    blind = {dot.id for dot in segment.dots if is_blind(dot)}
    slip = min(blind)
    ws.label_dot(segment, slip, NAMES[NAMES.index(names[slip]) - 1])
    interview = Interview.of(segment)
    assert len(blind) == 10
    assert {dot for dot in names if interview.path(dot).outcome is None} == blind
    for dot in blind:
        assert interview.chances(dot) == {}
        assert interview.probability(dot) is None
        assert interview.proposals.similar_dots(dot) == []
        assert interview.verdict(dot, interview.questionnaire.outcomes["edge"]).name is None
    assert slip not in review(interview).flags
    assert not accept(interview, max(blind))
    assert max(blind) not in verdicts(segment)
    assert len(ws.suggest_labels(segment, "learned")) == len(names)
    export_dots_for_analyst(segment, tmp_path / "dots.csv")
    with (tmp_path / "dots.csv").open(encoding="utf-8-sig") as file:
        assert {int(row["id"]) for row in csv.DictReader(file) if not row["suggestion"]} == blind
    ws.set_blind_dots(segment.project, False)
    assert all(Interview.of(segment).path(dot).outcome for dot in blind)


def test_a_machine_that_is_right_brings_no_caution_but_only_people_judge_the_map(segment, names):
    wave_through(segment, names.get)
    found = ws.estimate(segment)
    assert not found.cautions
    assert (found.scrutiny.accepted, found.scrutiny.blind_differing) == (28, 0)
    rates = ws.accuracy(segment)
    assert rates.dots == TEACHERS + 7
    assert "only 22 of 50" in rates.listings[0].remark
    set_comment(segment, 20, "A note changes no count.")
    assert results.fresh(segment, results.Kind.ESTIMATE)


def test_the_caution_goes_wherever_the_number_does_until_checks_measure_the_errors(segment, names, tmp_path, capsys):
    wave_through(segment, lambda dot: NAMES[NAMES.index(names[dot]) - 1])
    (caution,) = ws.estimate(segment).cautions
    assert "look unexamined" in caution
    for what, name in (("report", "report.html"), ("estimate", "estimate.csv")):
        ws.export(segment, what, tmp_path / name)
        assert "look unexamined" in (tmp_path / name).read_text(encoding="utf-8").partition("The class map")[0]
    assert main(["batch", str(segment.project.folder), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["segments"][0]["cautions"] == [caution]
    (listing,) = (listing for listing in ws.compare_analysts(segment.project) if listing.title == "Proposals")
    assert listing.rows[0][-1] == "yes"
    for dot in ws.draw_checks(segment, 20, seed=1):
        ws.check_dot(segment, dot.id, names[dot.id])
    assert not ws.estimate(segment).cautions


def test_accepting_everything_without_blind_dots_is_cautioned(segment):
    ws.set_calendar(segment, "spring-wheat")
    ws.set_blind_dots(segment.project, False)
    dots = ws.draw_dots(segment, 20, design="random", seed=1)
    ws.label_dot(segment, 1, "other")
    interview = Interview.of(segment)
    for dot in dots[1:]:
        accept(interview, dot.id)
    assert scrutiny_of(segment) == Scrutiny(labels=19, accepted=19, seen=19)
    assert "too few were given without one" in ws.estimate(segment, "dots").cautions[0]
    with pytest.raises(ws.NotReadyError, match="cannot judge a map"):
        ws.accuracy(segment)
    give_class(interview, 5, "corn" if verdicts(segment)[5] == segment.project.legend.named("wheat").id else "wheat")
    assert scrutiny_of(segment) == Scrutiny(labels=19, accepted=18, seen=19, seen_differing=1)


def test_an_answer_that_contradicts_the_outcome_is_singled_out(segment, names):
    ws.set_calendar(segment, "spring-wheat")
    interview = Interview.of(segment)
    dot = next(dot for dot, name in names.items() if name == "wheat" and dot not in interview.withheld)
    slots = list(interview.path(dot).latest("32").answers)
    answer(interview, dot, slots, "yes")
    answer(interview, dot, slots[1:2], "no")
    path = interview.path(dot)
    assert path.latest("32").answers[slots[1]].giver is Giver.ANALYST
    assert interview.dissent(path) & set(slots) == {slots[1]}


def test_a_legend_without_small_grains_is_not_asked_about_wheat(project, tmp_path, truth):
    segment = ws.import_imagery(project, tmp_path / "images", "north")
    crops = ("rice", "cotton", "vines")
    add_classes(project, crops)
    dots = ws.draw_dots(segment, 30, design="random", seed=1)
    for dot in dots[:TEACHERS]:
        ws.label_dot(segment, dot.id, crops[truth[dot.row, dot.col]])
    interview = Interview.of(segment)
    assert not {"wheat", "grains"} & set(repr(interview.questionnaire).replace("?", " ").split())
    dot = next(dot for dot in dots[TEACHERS:] if not is_blind(dot))
    assert accept(interview, dot.id)
    assert project.legend[verdicts(segment)[dot.id]].name == crops[truth[dot.row, dot.col]]
    add_classes(project, ["barley"])
    assert Interview.of(segment).name == "list-revised"
