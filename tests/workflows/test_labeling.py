from dataclasses import replace

import numpy as np
import pytest

import workstation as ws
from tests.scenes import COVER, write_raster
from workstation.store.records import Confidence, Label
from workstation.workflows.labels.dots import remove_dots
from workstation.workflows.labels.editing import set_cannot_tell, set_comment, set_confidence
from workstation.workflows.labels.standing import standing_labels, verdicts
from workstation.workflows.project.legend import set_legend


def places(dots):
    return [(dot.row, dot.col) for dot in dots]


def names(segment):
    return {dot: segment.project.legend[class_id].name for dot, class_id in verdicts(segment).items()}


@pytest.mark.parametrize("design", ["random", "grid"])
def test_a_seed_gives_the_same_dots_and_later_ones_are_new(segment, design):
    first = ws.draw_dots(segment, 50, design=design, seed=4)
    segment.project.undo()
    assert ws.draw_dots(segment, 50, design=design, seed=4) == first
    ws.draw_dots(segment, 50, design=design, seed=4)
    assert len(set(places(segment.dots))) == len({dot.id for dot in segment.dots}) == 100


def test_labels_from_truth_match_the_raster_and_code_0_is_a_class(labelled, truth):
    assert names(labelled) == {dot.id: list(COVER)[truth[dot.row, dot.col]] for dot in labelled.dots}
    assert list(ws.true_proportions(labelled).values()) == pytest.approx(
        np.bincount(truth.ravel()) / truth.size, abs=1e-5
    )


def test_a_listed_code_is_a_class_though_the_file_calls_it_nodata(segment, tmp_path, truth):
    ws.set_truth(
        segment,
        write_raster(tmp_path / "t.tif", (truth * 10).astype(np.uint8), nodata=0),
        legend=tmp_path / "legend.csv",
    )
    assert ws.true_proportions(segment)["wheat"] == pytest.approx(np.mean(truth == 0), abs=1e-5)


def test_truth_overwrites_nobodys_label(segment):
    ws.draw_dots(segment, 5, seed=1)
    ws.label_dot(segment, 1, "other")
    ws.label_from_truth(segment)
    assert segment.rows(Label, dot=1, analyst="Ann")[0].class_id == segment.project.legend.named("other").id


@pytest.mark.parametrize("header", ["row,col", "x,y", "Longitude,Latitude"])
def test_dots_come_from_a_table_in_any_coordinates(segment, table, header):
    rows, cols = np.array([3, 59]), np.array([70, 0])
    crs = "EPSG:4326" if header.startswith("L") else None
    points = zip(
        *((rows, cols) if header == "row,col" else segment.grid.to_map(rows + 0.5, cols + 0.5, crs)), strict=True
    )
    assert places(ws.import_dots(segment, table("\n".join([header, *(f"{a},{b}" for a, b in points)])))) == [
        (3, 70),
        (59, 0),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("row,col\n1,1\n60,1", "line 3.*outside"),
        ("row,col\n1,1\nx,1", "line 3"),
        ("lon,lat\n45.15,-98.99", "swapped"),
        ("lon,lat\n10,10", "Every dot"),
        ("row,col,label,confidence\n1,1,rye,sure", "line 2"),
    ],
)
def test_a_bad_table_of_dots_imports_nothing(segment, table, text, message):
    with pytest.raises(ws.InputError, match=message):
        ws.import_dots(segment, table(text))
    assert (segment.dots, len(segment.project.legend)) == ((), 3)


def test_labels_come_from_a_table_whatever_their_case(segment, table, caplog):
    ws.draw_dots(segment, 5, seed=1)
    assert ws.label_from_table(segment, table("ID;Label\n1; Wheat \n2;Rye\n3;rye\n4;\n5;cannot tell")) == 4
    assert names(segment) == {1: "wheat", 2: "Rye", 3: "Rye"}
    assert "New in the legend: Rye." in caplog.text
    segment.project.undo()
    assert (names(segment), len(segment.project.legend)) == ({}, 3)


@pytest.mark.parametrize("text", ["id,label\n1,rye\n9,rye", "id,label\n1,rye\n1,corn"])
def test_a_bad_table_of_labels_labels_nothing(segment, table, text):
    ws.draw_dots(segment, 5, seed=1)
    with pytest.raises(ws.InputError, match="line 3"):
        ws.label_from_table(segment, table(text))
    assert names(segment) == {}


def test_cannot_tell_is_reversible_and_loses_nothing(segment):
    ws.draw_dots(segment, 5, seed=1)
    ws.label_dot(segment, 2, "corn")
    set_comment(segment, 2, "edge")
    set_confidence(segment, 2, Confidence.LOW)
    set_cannot_tell(segment, 2, True)
    assert names(segment) == {}
    set_cannot_tell(segment, 2, False)
    label = standing_labels(segment)[2]
    assert (names(segment), label.comment, label.confidence) == ({2: "corn"}, "edge", Confidence.LOW)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_exported_dots_come_back_the_same(labelled, tmp_path, suffix):
    set_comment(labelled, 1, '=HYPERLINK("x")')
    set_cannot_tell(labelled, 2, True)
    before = [replace(dot, seed=None, frame=None) for dot in labelled.dots], names(labelled)
    ws.export(labelled, "dots", tmp_path / f"dots.{suffix}")
    remove_dots(labelled, [dot.id for dot in labelled.dots])
    imported = [replace(dot, draw=1) for dot in ws.import_dots(labelled, tmp_path / f"dots.{suffix}")]
    assert (imported, names(labelled)) == before
    assert standing_labels(labelled)[1].comment == '=HYPERLINK("x")'
    assert standing_labels(labelled)[2].cannot_tell


def test_a_class_in_use_can_be_merged_but_not_removed(labelled):
    wheat, corn, other = labelled.project.legend
    with pytest.raises(ws.InputError, match="in use"):
        set_legend(labelled.project, [wheat, other])
    set_legend(labelled.project, [wheat, other], {corn.id: other.id})
    assert set(names(labelled).values()) == set(ws.true_proportions(labelled)) == {"wheat", "other"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": " CORN"}, "name corn"),
        ({"code": 10}, "code 10"),
        ({"key": "2"}, "key 2"),
        ({"parent": 1}, "circle"),
        ({"key": "K"}, "key K"),
    ],
)
def test_a_legend_is_checked(segment, changes, message):
    wheat, *others = segment.project.legend
    with pytest.raises(ws.InputError, match=message):
        set_legend(segment.project, [replace(wheat, **changes), *others])
