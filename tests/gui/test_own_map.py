import pytest

import workstation as ws
from tests.own_maps import write_stehman
from workstation.workflows.own_map.state import stratum_names


def test_a_map_and_a_sample_give_an_estimate_without_imagery(analyst, tmp_path):
    write_stehman(tmp_path)
    problems = []
    analyst.session.failed.connect(problems.append)
    analyst.menu("new from map")
    for field, name in (("raster", "map.tif"), ("legend", "legend.csv"), ("folder", "cover")):
        getattr(analyst.dialog, field).choose(tmp_path / name)
    analyst.click(analyst.dialog.confirm)
    assert [row[0] for row in analyst.panel.own_map.areas.view.listing.rows] == list("ABCD")
    analyst.menu("dots from table")
    analyst.dialog.table.choose(tmp_path / "sample.csv")
    analyst.dialog.strata.choose(tmp_path / "strata.tif")
    analyst.click(analyst.dialog.confirm)
    tabs = analyst.panel.tabs
    visited = []
    for _ in range(3):
        analyst.press("Shift+T")
        visited.append(tabs.tabText(tabs.currentIndex()).split()[0])
    assert visited == ["Estimate", "Dots", "Estimate"]
    for step in ("fields", "clusters", "extend", "estimate"):
        analyst.menu(f"step {step}")
    analyst.panel.tabs.setCurrentIndex(1)
    analyst.settle()
    assert analyst.panel.accuracy.view.listing.remark.startswith("Overall 63")
    assert problems == []


def test_a_map_is_shown_named_and_planned_by(analyst, segment, tmp_path, truth):
    analyst.open(segment.project.folder)
    analyst.menu("load map")
    analyst.dialog.raster.choose(tmp_path / "truth.tif")
    analyst.click(analyst.dialog.confirm)
    assert analyst.session.display.overlay == "own map"
    analyst.menu("name map")
    for editor, name in zip(analyst.dialog.names.values(), ("wheat", "rest", "rest"), strict=True):
        editor.setText(name)
    analyst.click(analyst.dialog.confirm)
    assert stratum_names(analyst.segment)[:-1] == ["wheat", "rest"]
    analyst.menu("plan sample")
    analyst.dialog.margin.setValue(10)
    analyst.settle()
    plan = analyst.dialog.plan
    assert plan.margins["wheat"] == pytest.approx(0.1, rel=0.05)
    analyst.click(analyst.dialog.confirm)
    assert sum(truth[dot.row, dot.col] == 0 for dot in analyst.segment.dots) == plan.allocation["wheat"]


def test_imagery_that_follows_a_map_is_labelled_as_any_other(analyst, project, tmp_path, truth):
    segment = ws.import_map(project, tmp_path / "truth.tif", "north", legend=tmp_path / "legend.csv")
    ws.draw_dots(segment, 20, seed=1)
    analyst.open(project.folder)
    analyst.press("Ctrl+2")
    on_the_map = analyst.session.camera.zoom
    assert analyst.panel.tabs.currentWidget() is not analyst.panel.questions

    ws.import_imagery(project, tmp_path / "images", "north")
    analyst.session.sync()
    analyst.settle()
    assert analyst.panel.tabs.currentWidget() is analyst.panel.questions
    assert analyst.session.camera.zoom < on_the_map
    assert 30 < analyst.session.camera.visible.width < segment.grid.width / 2
