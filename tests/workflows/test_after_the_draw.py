"""What is done after a draw neither takes a dot out of the sample unseen, nor leaves its weight stale."""

import numpy as np
import pytest
import shapely

import workstation as ws
from workstation.workflows.estimation.estimating import running_estimate
from workstation.workflows.labels.dots import pick_dot
from workstation.workflows.labels.editing import clear_label, set_cannot_tell

OTHER = 2


def mark(segment, designation, *box):
    field = ws.add_field(segment, shapely.box(*box)).id
    ws.designate_fields(segment, [field], designation)
    return field


def wheat(segment, method="dots"):
    return ws.estimate(segment, method).classes["wheat"]


def test_outlining_the_other_ground_at_the_dots_as_do_changes_no_estimate(labelled, truth):
    methods = ("assisted", "dots", "procedure-1", "regression")
    before = [wheat(labelled, method).proportion for method in methods]
    accuracy = ws.accuracy(labelled).listings[0]
    for row, col in {(dot.row // 10, dot.col // 10) for dot in labelled.dots[:20] if truth[dot.row, dot.col] == OTHER}:
        mark(labelled, "DO", 10 * col, 10 * row, 10 * col + 10, 10 * row + 10)
    assert ws.estimate(labelled).do_hectares > 0
    assert [wheat(labelled, method).proportion for method in methods] == pytest.approx(before, abs=1e-4)
    assert ws.accuracy(labelled).listings[0] == accuracy
    assert running_estimate(labelled).dots == 100


def test_dots_in_a_later_do_field_are_other_once_labeling_has_reached_them(segment, truth):
    dots = ws.draw_dots(segment, 60, design="random", seed=1)
    mark(segment, "DO", 0, 0, 80, 20)
    last = next(dot.id for dot in dots[30:] if dot.row >= 20 and dots[dot.id].row >= 20)
    for dot in dots[:last]:
        if dot.row >= 20:
            ws.label_dot(segment, dot.id, "wheat")
    found = ws.estimate(segment, "dots")
    assert (found.dots, found.cautions) == (last, ())
    in_do = np.mean([dot.row < 20 for dot in dots[:last]])
    assert found.classes["other"].proportion == pytest.approx(max(in_do, 1 / 3))


def test_dots_by_class_are_weighed_by_what_is_left_of_their_strata(labelled, truth):
    ws.classify(labelled, "max-likelihood")
    ws.draw_dots(labelled, 300, design="by-class", seed=1)
    ws.label_from_truth(labelled)
    ws.remove_dots(labelled, range(1, 101))
    mark(labelled, "DU", 0, 0, 40, 60)
    assert wheat(labelled).proportion == pytest.approx(np.mean(truth[:, 40:] == 0), abs=0.005)
    assert not ws.estimate(labelled, "dots").cautions


def test_ground_that_no_dot_could_fall_on_widens_the_interval_until_more_are_drawn(segment, truth):
    field = mark(segment, "DO", 0, 0, 20, 60)
    ws.draw_dots(segment, 60, seed=1)
    ws.label_from_truth(segment)
    ws.remove_fields(segment, [field])
    found = ws.estimate(segment)
    assert "25% of the area was not open" in found.cautions[0]
    assert found.margin > 0.25
    ws.draw_dots(segment, 60, seed=1)
    ws.label_from_truth(segment)
    found = ws.estimate(segment)
    assert found.cautions == ()
    assert found.margin < 0.1
    assert found.classes["wheat"].low < np.mean(truth == 0) < found.classes["wheat"].high


@pytest.mark.parametrize("number", [7, 100])
def test_removing_or_hiding_a_dot_cannot_silence_its_caution(labelled, number):
    dot = labelled.dots[number - 1]
    set_cannot_tell(labelled, number, True)
    skipped = wheat(labelled)
    ws.remove_dots(labelled, [number])
    assert "1 had been removed" in ws.estimate(labelled, "dots").cautions[0]
    assert wheat(labelled) == skipped
    labelled.project.undo()
    mark(labelled, "DU", dot.col, dot.row, dot.col + 1, dot.row + 1)
    assert "hide 1 of them" in ws.estimate(labelled, "dots").cautions[0]
    assert wheat(labelled).high == pytest.approx(skipped.high + skipped.could_rise)


def test_hiding_labelled_dots_widens_the_maps_accuracy_by_what_they_stood_for(labelled):
    for dot in labelled.dots[:10]:
        mark(labelled, "DU", dot.col, dot.row, dot.col + 1, dot.row + 1)
    found = ws.accuracy(labelled)
    assert found.dots == 90
    assert found.overall.low < 0.9 * found.overall.value


def test_removing_dots_that_were_never_reached_or_a_whole_draw_needs_no_caution(labelled):
    labelled.project.sees_others = True
    for dot in range(91, 101):
        clear_label(labelled, dot)
    ws.remove_dots(labelled, range(91, 101))
    extra = ws.draw_dots(labelled, 10, design="random", seed=2)
    ws.label_from_truth(labelled)
    assert not ws.estimate(labelled, "dots").cautions
    ws.remove_dots(labelled, [dot.id for dot in extra])
    assert not ws.estimate(labelled, "dots").cautions


@pytest.mark.parametrize("classifier", [None, "max-likelihood"])
def test_training_dots_beside_sample_dots_do_not_flatter_the_map(segment, classifier):
    dots = ws.draw_dots(segment, 40, design="random", seed=1)
    classes = np.random.default_rng(0).choice(["wheat", "corn"], len(dots))
    for dot, name in zip(dots, classes, strict=True):
        ws.label_dot(segment, dot.id, name)
    ws.classify(segment, classifier, training="labels")
    before = ws.accuracy(segment)
    for dot, name in zip(dots, classes, strict=True):
        if dot.type == 2:
            ws.label_dot(segment, pick_dot(segment, dot.row, abs(dot.col - 1)).id, name)
    assert ws.accuracy(segment) == before
