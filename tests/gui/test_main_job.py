import numpy as np
import rasterio

import workstation as ws
from tests.scenes import COVER, farmland, scaled, write_raster
from workstation.workflows.labels.standing import verdicts


def test_from_a_dropped_stack_to_an_estimate(analyst, tmp_path, choose_file):
    reflectance, truth = farmland()
    analyst.drop(write_raster(tmp_path / "stack.tif", scaled(reflectance)))
    assert "Give 3 dates" in analyst.dialog.banner.text
    assert not analyst.dialog.confirm.isEnabled()
    analyst.type("2024-05-10, 2024-06-25, 2024-08-15", analyst.dialog.form.edits["dates"])
    analyst.click("Import")
    assert len(analyst.workspace.grid.views) == 3

    analyst.click("Next: label dots")
    analyst.click("Draw dots")
    analyst.click("My own classes…")
    for index, name in enumerate(COVER):
        if index:
            analyst.click("Add a class")
        analyst.type(name, list(analyst.dialog.names.values())[-1])
    analyst.click("Apply")
    for _ in range(100):
        analyst.press(str(truth[analyst.session.dot.row, analyst.session.dot.col] + 1))
    with ws.Project(analyst.session.project.folder) as on_disk:
        assert len(verdicts(on_disk.segment())) == 100

    analyst.click("All labelled. Next: the estimate")
    for index, name in enumerate(COVER):
        assert analyst.panel.chart.rows[name].low < np.mean(truth == index) < analyst.panel.chart.rows[name].high
    choose_file(tmp_path / "map.tif")
    analyst.click("Map…")
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert np.mean(dataset.read(1) == truth + 1) > 0.98


def test_truth_is_loaded_and_shown_only_on_request(analyst, tmp_path, truth):
    analyst.drop(tmp_path / "images")
    analyst.click("Import")
    analyst.click("Load truth…")
    analyst.type(str(tmp_path / "truth.tif"), analyst.dialog.raster.edit)
    analyst.type(str(tmp_path / "legend.csv"), analyst.dialog.legend.edit)
    analyst.click("Load")
    assert "wheat, corn, other" in analyst.workspace.banner.text
    assert analyst.session.display.overlay == ""
    analyst.choose(analyst.workspace.tool_bar.overlay, "Truth")
    assert analyst.session.display.overlay == "truth"


def test_a_problem_shows_in_place_with_its_remedy(labeling, table, choose_file):
    choose_file(table("id,label\n99,corn"))
    labeling.menu("labels from table")
    assert "line 2" in labeling.workspace.banner.text
    assert "Export the dots" in labeling.workspace.banner.text


def test_undoing_an_import_empties_the_window_and_redo_fills_it(analyst, tmp_path, truth):
    analyst.drop(tmp_path / "images")
    analyst.click("Import")
    analyst.press("Ctrl+Z")
    assert (analyst.segment, analyst.workspace.grid.views) == (None, [])
    assert not analyst.workspace.trajectory.isVisible()
    assert analyst.button("Import imagery…").isEnabled()
    analyst.press("Ctrl+Y")
    assert analyst.workspace.trajectory.height() > 100
    assert len(analyst.workspace.grid.views) == 3
