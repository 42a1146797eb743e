"""What the command line does in a few lines of its own, Python does by a public name."""

import datetime

import numpy as np
import pytest
import shapely

import workstation as ws
from tests.scenes import DATES


def test_a_date_may_be_text_or_a_moment(segment):
    first = DATES[0]
    for date in (str(first), datetime.datetime.combine(first, datetime.time(10, 30))):
        assert segment.acquisition(date).date == first
        assert segment.green_numbers(dates=date).shape == (1, *segment.grid.shape)
    ws.remove_date(segment, str(first))
    assert first not in segment.dates


def test_a_field_is_labelled_and_marked_by_plain_words(segment):
    field = ws.add_field(segment, shapely.box(0, 0, 10, 10)).id
    ws.add_classes(segment.project, "flax")
    ws.label_fields(segment, [field], "flax")
    ws.designate_fields(segment, [field], "DU", dates=[str(DATES[0])])
    (marked,) = segment.fields
    assert (segment.project.legend.get(marked.class_id).name, marked.dates) == ("flax", (DATES[0],))
    assert ws.field_hectares(segment, segment.fields) == [pytest.approx(9, rel=0.01)]
    with pytest.raises(ws.InputError, match="DO or DU"):
        ws.designate_fields(segment, [field], "cloud")


def test_dots_are_removed_by_id_all_or_none(labelled):
    with pytest.raises(ws.InputError, match="no dot 999"):
        ws.remove_dots(labelled, [1, 999])
    ws.remove_dots(labelled, [1, 2])
    assert [dot.id for dot in labelled.dots] == list(range(3, 101))


def test_an_argument_of_the_wrong_kind_is_named_but_our_own_faults_are_not_hidden(labelled, monkeypatch):
    for function, arguments, message in (
        (ws.label_dot, (labelled, 1, None), r"class_name of label_dot cannot be None\. Give a text"),
        (ws.estimate, (labelled.project,), r"segment of estimate .* Give a Segment"),
        (ws.remove_dots, (labelled, 5), "Give a list, of which each is a whole number"),
        (ws.draw_dots, (labelled, "20"), "Give a whole number or None"),
        (ws.export, (labelled, "dots", None), "Give a text or a path"),
        (ws.field_hectares, (labelled, [1]), "each is a Field"),
    ):
        with pytest.raises(ws.InputError, match=message):
            function(*arguments)
    with pytest.raises(TypeError, match="cannot be None"):  # As in release 1.
        ws.label_dot(labelled, 1, None)
    with pytest.raises(TypeError, match="missing 1 required"):
        ws.label_dot(labelled, 1)
    monkeypatch.setattr("workstation.workflows.labels.editing.decide", None)
    with pytest.raises(TypeError, match="not callable"):
        ws.label_dot(labelled, np.int64(1), "wheat", seconds=2)


def test_the_last_two_runs_are_compared(labelled):
    ws.classify(labelled, "max-likelihood")
    with pytest.raises(ws.NotReadyError, match="no two runs"):
        ws.compare_runs(labelled)
    ws.classify(labelled, "gaussian-process")
    assert [title.split(": ")[1] for title in ws.compare_runs(labelled).header[1:]] == [
        "Maximum likelihood",
        "Gaussian process",
    ]


def test_an_unknown_export_lists_the_known(segment, tmp_path):
    with pytest.raises(ws.InputError, match="dots, checks, fields"):
        ws.export(segment, "picture", tmp_path / "out.tif")


def test_a_profile_goes_out_and_comes_back(segment, tmp_path):
    ws.export_profile(segment, tmp_path / "corn.toml", crop="corn")
    assert ws.load_profile(segment.project, tmp_path / "corn.toml") == "corn"
