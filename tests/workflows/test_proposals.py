import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

import workstation as ws
from tests.scenes import BANDS, DATES, farmland, scaled, write_raster
from workstation.cli import main
from workstation.store.records import Label, LabelSource
from workstation.workflows.labels.standing import taught_classes
from workstation.workflows.project.legend import add_classes
from workstation.workflows.questionnaire import other_segments, settings
from workstation.workflows.questionnaire.answering import accept
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.proposals import UNLIKE
from workstation.workflows.questionnaire.review import review

OWN_LEGEND = ("rice", "cotton", "vines")


@pytest.fixture
def dotted(segment):
    ws.draw_dots(segment, 45, design="random", seed=1)
    ws.set_blind_dots(segment.project, False)
    return segment


def teach(segment, truth, names=OWN_LEGEND, count=15, only=range(3)):
    """Label the first dots, and return every dot's true name."""
    with segment.project.edit("Teach"):
        add_classes(segment.project, names)
        for dot in segment.dots[:count]:
            if truth[dot.row, dot.col] in only:
                ws.label_dot(segment, dot.id, names[truth[dot.row, dot.col]])
    return {dot.id: names[truth[dot.row, dot.col]] for dot in segment.dots}


def learned(segment):
    return {suggestion.dot: suggestion for suggestion in ws.suggest_labels(segment, "learned")}


@pytest.mark.parametrize(
    ("questionnaire", "calendar", "names"),
    [
        ("list-revised", None, OWN_LEGEND),
        ("list-original", None, ("barley", "non-small grains", "vines")),
        ("list-revised", "spring-wheat", ("cotton", "small grains", "barley")),
        ("corn-and-soybeans", None, ("soybeans", "sweet corn", "vines")),
    ],
)
def test_enter_gives_the_proposed_class_by_a_path_that_leads_to_it(dotted, truth, questionnaire, calendar, names):
    settings.set_questionnaire(dotted.project, questionnaire)
    if calendar:
        ws.set_calendar(dotted, calendar)
    true = teach(dotted, truth, names, count=30)
    interview = Interview.of(dotted)
    for dot in list(true)[30:]:
        outcome = interview.questionnaire.outcomes[interview.path(dot).outcome]
        assert outcome.is_crop in (None, true[dot] in ("barley", "small grains", "soybeans", "sweet corn"))
        assert accept(interview, dot)
        (label,) = dotted.rows(Label, dot=dot)
        assert (dotted.project.legend[label.class_id].name, label.source) == (true[dot], LabelSource.ACCEPTED)
    assert review(interview).flags == {}


def test_accepted_proposals_teach_nothing_even_when_they_are_wrong(dotted, truth):
    teach(dotted, truth)
    before = learned(dotted)
    for dot in range(16, 40):
        accept(Interview.of(dotted), dot)
    accepted = dotted.rows(Label, source=LabelSource.ACCEPTED)
    dotted.project.store.put(*(replace(label, class_id=1) for label in accepted))
    assert (len(accepted), learned(dotted)) == (24, before)


def test_a_class_that_the_analyst_chose_at_the_end_of_a_path_teaches_and_enter_keeps_it(dotted, truth):
    true = teach(dotted, truth)
    chosen = next(name for name in OWN_LEGEND if name != true[20])
    accept(Interview.of(dotted), 20)
    accept(Interview.of(dotted), 20, chosen, blind=True)
    accept(Interview.of(dotted), 20)
    accept(Interview.of(dotted), 1)
    taught = taught_classes(dotted, False)
    assert [dotted.project.legend[taught[dot]].name for dot in (1, 20)] == [true[1], chosen]


def test_an_analyst_who_works_alone_gets_no_hint_from_the_others(dotted, truth):
    teach(dotted, truth)
    dotted.project.analyst = "Bob"
    assert Interview.of(dotted).proposals is None
    dotted.project.sees_others = True
    assert Interview.of(dotted).chances(20)


def test_the_reasons_name_dots_of_the_class_and_say_when_there_is_none_like_it(dotted, truth):
    true = teach(dotted, truth, count=30, only=(0, 1))
    proposals = Interview.of(dotted).proposals
    found = learned(dotted)
    for dot, name in true.items():
        assert (UNLIKE in found[dot].reason) == (name == "vines")
        if name != "vines":
            assert {(true[close.dot], close.class_name) for close in proposals.similar_dots(dot)} == {(name, name)}
    chances = {name: [found[dot].probability for dot in true if true[dot] == name] for name in OWN_LEGEND}
    assert max(chances["vines"]) < min(chances["rice"])


def test_another_year_with_other_dates_and_bands_teaches_and_an_edit_there_is_followed(dotted, truth, tmp_path):
    teach(dotted, truth, count=30)
    images, later_truth = farmland(seed=3)
    dates = [date + datetime.timedelta(2 * 365 + 6) for date in DATES]
    stack = write_raster(tmp_path / "later.tif", scaled(0.9 * images[:, 1:4] + 0.01))
    later = ws.import_imagery(dotted.project, stack, "later", dates=dates, bands=BANDS[1:4])
    dots = ws.draw_dots(later, 30, design="random", seed=2)
    found = learned(later)
    assert [found[dot.id].name for dot in dots] == [OWN_LEGEND[later_truth[dot.row, dot.col]] for dot in dots]
    assert {close.segment for close in Interview.of(later).proposals.similar_dots(1)} == {dotted}
    assert " of north (" in found[1].reason
    dotted.project.undo()
    dotted.project.undo()
    assert other_segments.lessons(later, False) == []


def test_the_command_line_suggests_from_truth_and_says_what_it_needs(dotted, truth, capsys):
    command = ["label", str(dotted.project.folder), "--machine", "learned"]
    assert main(command) == 2
    assert "Label a few dots" in capsys.readouterr().err
    ws.set_calendar(dotted, "spring-wheat")
    assert {suggestion.method for suggestion in learned(dotted).values()} == {"learned"}
    ws.label_from_truth(dotted)
    assert main([*command, "--json"]) == 0
    suggestions = json.loads(capsys.readouterr().out)["suggestions"]
    true = np.array(["wheat", "corn", "other"])[[truth[dot.row, dot.col] for dot in dotted.dots]]
    assert [suggestion["label"] for suggestion in suggestions] == true.tolist()
    assert set(suggestions[0]) == {"id", "label", "probability", "reason"}
