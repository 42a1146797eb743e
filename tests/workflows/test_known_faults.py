"""Faults that users of other tools have met."""

import numpy as np
import pytest
import rasterio

import workstation as ws
from tests.scenes import BANDS, farmland, scaled, write_raster
from workstation.store.records import Sheet
from workstation.workflows.labels.editing import set_cannot_tell, set_comment
from workstation.workflows.labels.standing import standing_labels, verdicts
from workstation.workflows.questionnaire.answering import accept
from workstation.workflows.questionnaire.interview import Interview


@pytest.mark.parametrize("codes", [(10, 20, 300), (0, 2, 1)])
def test_stated_codes_reach_the_exported_map(labelled, table, tmp_path, truth, codes):
    ws.load_legend(labelled.project, table("class,code\nwheat,{}\ncorn,{}\nother,{}".format(*codes)))
    ws.export(labelled, "map", tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as dataset:
        exported = dataset.read(1, masked=True)
    assert not np.ma.is_masked(exported)
    assert (exported == np.array(codes)[truth]).mean() > 0.95


def test_a_stated_code_displaces_one_that_was_made_up(project, table):
    legend = ws.load_legend(project, table("class,code\nrye,\noats,1\nbarley,2\nbarley,7"))
    assert [(crop.name, crop.code) for crop in legend] == [("rye", 3), ("oats", 1), ("barley", 2)]


def test_two_classes_cannot_share_a_code(segment, table, tmp_path):
    legend = table("code,class\n10,rye\n10,oats")
    with pytest.raises(ws.InputError, match=r"line 3.*rye and oats"):
        ws.load_legend(segment.project, legend)
    with pytest.raises(ws.InputError, match=r"line 3.*rye and oats"):
        ws.set_truth(segment, tmp_path / "truth.tif", legend=legend)
    assert len(segment.project.legend) == 3


def test_dots_off_the_scene_or_on_no_data_are_spoken_of(project, tmp_path, table, caplog):
    image = scaled(farmland()[0][0])
    image[:, :10] = -9999
    segment = ws.import_imagery(project, write_raster(tmp_path / "2024-05-10.tif", image, names=BANDS), "north")
    with pytest.raises(ws.InputError, match=r"Every dot.*no clear data"):
        ws.import_dots(segment, table("row,col\n1,1\n2,2"))
    assert len(ws.import_dots(segment, table("x,y\n500015,4999985\n500015,4999000\n400000,4999000"))) == 2
    assert "clear on no date (line 2)" in caplog.text
    assert "left out (line 4)" in caplog.text


def test_one_row_with_latitude_first_is_named(segment, table):
    with pytest.raises(ws.InputError, match=r"line 3.*swapped"):
        ws.import_dots(segment, table("lon,lat\n-98.99,45.15\n45.145,-98.98"))


def test_samples_of_several_seasons_give_one_dot_a_place(segment, table, caplog):
    rows = ["1,1,2022-09-01,2023-09-01,corn", "1,1,2023-09-01,2024-09-01,wheat", "2,2,2024-09-01,2025-09-01,rye"]
    ws.import_dots(segment, table("\n".join(["row,col,from,to,label", *rows])))
    assert [segment.project.legend[class_id].name for class_id in verdicts(segment).values()] == ["wheat"]
    assert "2 rows of table.csv were left out" in caplog.text
    with pytest.raises(ws.InputError, match="season"):
        ws.import_dots(segment, table(f"row,col,from,to,label\n{rows[0]}"))


def test_a_dot_flagged_and_then_labelled_keeps_its_answers(segment, truth):
    ws.set_blind_dots(segment.project, False)
    ws.draw_dots(segment, 20, design="random", seed=1)
    ws.set_calendar(segment, "spring-wheat")
    dot = next(dot.id for dot in segment.dots if truth[dot.row, dot.col] == 0)
    accept(Interview.of(segment), dot)
    (sheet,) = segment.rows(Sheet, dot=dot)
    set_comment(segment, dot, "look again")
    set_cannot_tell(segment, dot, True)
    ws.label_dot(segment, dot, "corn")
    assert sheet.answers
    assert segment.rows(Sheet, dot=dot) == (sheet,)
    assert standing_labels(segment)[dot].comment == "look again"
