import numpy as np

from tests.scenes import write_raster


def test_dropped_radar_is_shown_read_out_and_removed(analyst, labelled, tmp_path):
    values = np.multiply.outer([-3, -27], np.ones((60, 80))).astype(np.float32)
    analyst.open(labelled.project.folder)
    analyst.drop(write_raster(tmp_path / "S1_2024-06-20_dB.tif", values, names=("VV", "VH")))
    assert analyst.dialog is None
    analyst.press("Shift+D", "Shift+L")
    middle = analyst.on_screen(40.5, 30.5)
    assert analyst.view.grab().toImage().pixelColor(middle).name() == "#ff00ff"
    analyst.hover(middle)
    assert "20 Jun VV -3.0  VH -27.0 dB" in analyst.window.status_bar.readout.text()
    plot = analyst.workspace.trajectory
    analyst.choose(plot.series, "VV/VH, dB")
    assert np.allclose(plot.box.viewRange()[1], (23, 25))
    analyst.choose(analyst.panel.layers.speckle, "Lee, 3 × 3")
    assert analyst.segment.layers[0].speckle == 3
    analyst.click("Remove layer")
    assert not analyst.segment.layers
    assert plot.series.currentText() == "Green number"
    analyst.press("Ctrl+Z")
    assert len(analyst.segment.layers) == 1
