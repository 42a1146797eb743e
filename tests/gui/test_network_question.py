import numpy as np
import pytest

from tests.raster_server import serving, write_vrt
from tests.scenes import BANDS, write_raster
from workstation.gui.steps.imagery.layer_dialog import LayerDialog
from workstation.gui.steps.imagery.network_question import NetworkQuestion


@pytest.fixture
def server(tmp_path):
    values = np.multiply.outer([300, 600, 400, 4500, 2000, 1000], np.ones((60, 80))).astype(np.int16)
    with serving(write_raster(tmp_path / "image.tif", values)) as running:
        yield running


def test_an_import_asks_and_return_declines(analyst, segment, server, tmp_path):
    scene = write_vrt(tmp_path / "S2_2023-06-29.vrt", f"/vsicurl/{server.url}", BANDS)
    analyst.open(segment.project.folder)
    analyst.drop(scene)
    assert isinstance(analyst.dialog, NetworkQuestion)
    analyst.press("Return")
    assert server.requests() == 0
    analyst.dialog.add([scene])
    analyst.settle()
    analyst.click("Allow")
    analyst.click("Import")
    assert analyst.segment.name == scene.stem
    assert server.requests() > 0


def test_a_layer_asks(analyst, segment, server, tmp_path):
    analyst.open(segment.project.folder)
    dialog = LayerDialog(analyst.window, analyst.session)
    dialog.open()
    analyst.settle()
    dialog.source.choose(write_vrt(tmp_path / "heights.vrt", f"/vsicurl/{server.url}"))
    analyst.choose(dialog.kind, "Elevation")
    analyst.click("Add")
    assert server.requests() == 0
    analyst.click("Allow")
    assert [layer.name for layer in analyst.segment.layers] == ["elevation"]
