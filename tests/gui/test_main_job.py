import numpy as np
import rasterio

import workstation as ws
from tests.gui.newcomer import label_without_waiting, name_own_classes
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
    name_own_classes(analyst, COVER)
    label_without_waiting(analyst, truth, 100)
    with ws.Project(analyst.session.project.folder) as on_disk:
        segment = on_disk.segment()
        assert verdicts(segment) == {dot.id: truth[dot.row, dot.col] + 1 for dot in segment.dots}
        assert len(segment.dots) == 100

    analyst.click("All labelled. Next: the estimate")
    for index, name in enumerate(COVER):
        assert analyst.panel.chart.rows[name].low < np.mean(truth == index) < analyst.panel.chart.rows[name].high
    choose_file(tmp_path / "map.tif")
    analyst.click("Map…")
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert np.mean(dataset.read(1) == truth + 1) > 0.98


def test_an_import_is_undone_and_redone_and_truth_is_shown_only_on_request(analyst, tmp_path, truth):
    analyst.drop(tmp_path / "images")
    analyst.click("Import")
    analyst.press("Ctrl+Z")
    assert (analyst.segment, analyst.workspace.grid.views) == (None, [])
    assert not analyst.workspace.trajectory.isVisible()
    assert analyst.button("Import imagery…").isEnabled()
    analyst.press("Ctrl+Y")
    assert analyst.workspace.trajectory.height() > 100
    assert len(analyst.workspace.grid.views) == 3
    analyst.click("Load truth…")
    analyst.type(str(tmp_path / "truth.tif"), analyst.dialog.raster.edit)
    analyst.type(str(tmp_path / "legend.csv"), analyst.dialog.legend.edit)
    analyst.click("Load")
    assert "wheat, corn, other" in analyst.workspace.banner.text
    assert analyst.session.display.overlay == ""
    analyst.choose(analyst.workspace.tool_bar.overlay, "Truth")
    assert analyst.session.display.overlay == "truth"
