from collections import Counter

import numpy as np
import pytest
import shapely

import workstation as ws
from tests.scenes import COVER, sample_data
from workstation.store.records import Designation
from workstation.workflows.estimation.narrowing import interim_estimates
from workstation.workflows.fields.editing import designate_fields
from workstation.workflows.imagery.surroundings import context_of, described_at
from workstation.workflows.labels.editing import clear_label
from workstation.workflows.project.channels import usual_channels
from workstation.workflows.questionnaire.crop_calendar import change_background
from workstation.workflows.sampling import pool


def plains(project, index):
    path = sorted(sample_data("plains").glob("seg_r??_c??.tif"))[index]
    segment = ws.import_imagery(project, path, path.stem, pixel_size=30)
    ws.set_truth(segment, path.with_stem(f"{path.stem}_cdl"), legend=sample_data("plains/legend.csv"))
    return segment


def covers(found, truth):
    return all(
        found.classes[name].low <= np.mean(truth == at) <= found.classes[name].high for at, name in enumerate(COVER)
    )


def test_the_defaults_are_balanced_dots_and_the_assisted_estimate(segment, truth):
    assert {dot.design for dot in ws.draw_dots(segment, seed=1)} == {"balanced"}
    ws.label_from_truth(segment)
    found = ws.estimate(segment)
    assert (found.method, found.dots, covers(found, truth)) == ("assisted", 100, True)
    assert found.margin < ws.estimate(segment, "dots").margin / 4
    assert sum(row.proportion for row in found.classes.values()) == pytest.approx(1)


def test_on_real_segments_the_default_is_unbiased_and_beats_counting_random_dots(project):
    segments = [plains(project, index) for index in (0, 5, 9)]
    found = ws.evaluate(segments, draws=8)
    (ours,) = found.procedures
    (counted,) = ws.evaluate(segments, ["dots"], designs=["random"], draws=8).procedures
    assert ours.rms_error < 0.75 * counted.rms_error
    assert ours.coverage >= 0.88
    assert ours.map_accuracy > 0.76
    assert all(abs(score.bias) < 3 * score.bias_error for score in found.classes)
    assert not any(segment.dots for segment in segments)


def test_the_accuracy_that_the_dots_give_is_that_of_the_map(project):
    segment = plains(project, 2)
    ws.draw_dots(segment, 300, seed=0)
    ws.label_from_truth(segment)
    for method in (None, "random-forest"):
        true = ws.evaluate([segment], ["pixel-count"], count=300, draws=2, classifier=method).procedures[0].map_accuracy
        ws.classify(segment, method)
        found = ws.accuracy(segment)
        assert found.overall.low - 0.02 < true < found.overall.high + 0.02
        assert found.dots == (180 if method else 300)


def test_dots_added_later_by_any_design_keep_the_weights_right(labelled, truth):
    change_background(labelled, "", shares={"Spring wheat": 80.0, "corn": 10.0})
    for design in ("balanced", "by-class", "by-area", "grid"):
        ws.draw_dots(labelled, 30, design=design, seed=4)
        ws.label_from_truth(labelled)
    added = ws.draw_dots(labelled, 400, design="historical", seed=4)
    assert Counter(truth[dot.row, dot.col] for dot in added) == pytest.approx({0: 320, 1: 40, 2: 40}, abs=3)
    ws.label_from_truth(labelled)
    assert len({(dot.row, dot.col) for dot in labelled.dots}) == 620
    for method in ("assisted", "procedure-1", "regression", "dots"):
        assert ws.estimate(labelled, method).classes["wheat"].proportion == pytest.approx(np.mean(truth == 0), abs=0.02)


def test_drawing_by_class_needs_a_map_and_historical_shares_need_shares(segment):
    with pytest.raises(ws.NotReadyError, match="needs a map"):
        ws.draw_dots(segment, design="by-class")
    ws.draw_dots(segment, 20, seed=1)
    ws.label_from_truth(segment)
    with pytest.raises(ws.NotReadyError, match="No crop shares"):
        ws.draw_dots(segment, design="historical")


def test_wrongly_labelled_fields_cannot_bias_the_estimate(labelled, truth):
    for row, col in np.argwhere(truth[::10, ::10] == 0).tolist():
        ws.add_field(labelled, shapely.box(10 * col, 10 * row, 10 * col + 5, 10 * row + 5), "corn")
    assert covers(ws.estimate(labelled), truth)


def test_a_field_around_a_sample_dot_does_not_give_its_label_away(labelled):
    dot = labelled.dots[0]
    before = ws.estimate(labelled).classes
    ws.add_field(labelled, shapely.Point(dot.col + 0.5, dot.row + 0.5).buffer(4), "corn")
    assert ws.estimate(labelled).classes == before


def test_balanced_dots_still_serve_after_part_of_the_area_is_marked_do(segment, truth):
    ws.draw_dots(segment, seed=1)
    ws.label_from_truth(segment)
    field = ws.add_field(segment, shapely.box(0, 0, 30, 30))
    designate_fields(segment, [field.id], Designation.DO)
    truth[:30, :30] = 2
    assert covers(ws.estimate(segment), truth)


def test_a_large_segment_is_stood_for_by_a_sample_of_its_pixels(segment, truth, monkeypatch):
    monkeypatch.setattr(pool, "_MOST_PIXELS", 1500)
    ws.draw_dots(segment, seed=5)
    ws.label_from_truth(segment)
    found = ws.estimate(segment)
    assert covers(found, truth)
    assert found.classes["wheat"].standard_error > 0.009


def test_a_pixel_is_described_alike_alone_and_among_all(segment):
    context = context_of(segment, usual_channels(segment))
    every = np.indices(segment.grid.shape).reshape(2, -1)
    few = [0, 79, 2000, 4799]
    among_all = described_at(segment, context, tuple(every))[few]
    assert described_at(segment, context, tuple(every[:, few])) == pytest.approx(among_all, abs=1e-4)


def test_the_interval_narrows_and_says_how_many_more_dots_it_would_take(labelled):
    found = ws.estimate(labelled)
    widths = [np.ptp(stage.intervals["wheat"]) for stage in interim_estimates(labelled, found)]
    assert widths[0] > 2 * widths[-1]
    assert found.dots_for(found.margin / 2) in (300, 301)


def test_passed_over_dots_are_counted_and_unreached_ones_are_not(labelled):
    labelled.project.sees_others = True
    for dot in (3, 4, 99, 100):
        clear_label(labelled, dot)
    found = ws.estimate(labelled)
    assert found.dots == 96
    assert "without a label: 2" in found.cautions[0]
    assert found.classes["corn"].could_fall + found.classes["corn"].could_rise == pytest.approx(2 / 98)


def test_crossed_grids_each_give_an_estimate_beside_the_truth(segment, truth):
    table = ws.compare_grids(segment)
    assert [row[:2] for row in table.rows[:6]] == [[first, second] for first in (1, 2) for second in "ABC"]
    assert table.rows[-1][2] == pytest.approx(100 * np.mean(truth == 0))
    assert [row[2] for row in table.rows[:6]] == pytest.approx([table.rows[-1][2]] * 6, abs=3)
