import os
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import rasterio
from affine import Affine
from PyQt6.QtCore import QPointF
from PyQt6.QtWidgets import QLabel

from tests.gui.tile_server import DEEPEST, KEY, TileServer
from workstation.formats.backdrops.cache import TileCache
from workstation.gui.backdrop.downloads import cache_folder

CROSSING = 30.5, 20.5
QUADRANTS = {(1, 1): (255, 0, 0), (-1, -1): (0, 255, 0), (1, -1): (255, 255, 0), (-1, 1): (0, 0, 0)}


def degrees(grid, col, row):
    return pyproj.Transformer.from_crs(grid.crs, 4326, always_xy=True).transform(*(grid.transform * (col, row)))


@pytest.fixture
def server(analyst, segment):
    analyst.open(segment.project.folder)
    analyst.session.camera.centre_on(20, 30)
    analyst.session.camera.zoom_by(4)
    server = TileServer(*degrees(analyst.segment.grid, *CROSSING))
    yield server
    server.stop()


def wait_until(analyst, is_done):
    for _ in range(3000):
        analyst.wait(20)
        if is_done():
            return
    pytest.fail("It never happened.")


def settled_view(analyst):
    wait_until(analyst, lambda: analyst.dialog is None and analyst.workspace.grid.all_views[-1].is_settled)
    return analyst.workspace.grid.all_views[-1]


def give_address(analyst, address):
    analyst.menu("choose backdrop")
    analyst.type(address, analyst.dialog.address)
    analyst.click("Show")


def assert_crossing_is_in_place(view):
    """To a fifth of a pixel of the imagery."""
    picture = view.grab().toImage()
    for way, colour in QUADRANTS.items():
        at = view.camera.transform.map(QPointF(*CROSSING) + 0.2 * QPointF(*way)).toPoint()
        assert picture.pixelColor(at).getRgb()[:3] == pytest.approx(colour, abs=10)


def test_xyz_tiles_lie_in_place_come_again_from_the_disk_and_are_off_until_asked(analyst, server):
    analyst.session.camera.zoom_by(2.5)
    give_address(analyst, f"{server.root}/xyz/{{z}}/{{x}}/{{y}}?key={KEY}")
    assert_crossing_is_in_place(settled_view(analyst))
    assert any(f"/xyz/{DEEPEST + 1}/" in path for path in server.asked)
    assert analyst.workspace.backdrop.credit == "127.0.0.1"
    folder = analyst.segment.project.folder
    server.asked.clear()
    analyst.session.open_project(None)
    analyst.open(folder)
    analyst.wait(150)
    assert (analyst.workspace.backdrop.is_on, server.asked) == (False, [])
    server.stop()
    analyst.press("Ctrl+B")
    assert_crossing_is_in_place(settled_view(analyst))
    files = [file for home in (folder, cache_folder()) for file in home.rglob("*") if file.is_file()]
    assert not [file for file in files if KEY in file.name or KEY.encode() in file.read_bytes()]


def test_both_kinds_of_wmts_layer_lie_in_place(analyst, server):
    for layer in ("query", "rest"):
        give_address(analyst, f"{server.root}/wmts?key={KEY}")
        wait_until(analyst, analyst.dialog.layer.count)
        analyst.choose(analyst.dialog.layer, f"{layer} photo")
        analyst.click("Show")
        assert_crossing_is_in_place(settled_view(analyst))
        assert layer in server.asked[-1]
    assert analyst.workspace.backdrop.credit == "Survey office"


def test_faults_are_told_without_the_key_and_a_stalled_service_holds_nothing_up(analyst, server):
    for path, key, told in (("xyz", "wrong", "refused"), ("page", KEY, "other than a picture")):
        give_address(analyst, f"{server.root}/{path}/{{z}}/{{x}}/{{y}}?key={key}")
        remark = settled_view(analyst).remark
        assert told in remark
        assert key not in remark
    give_address(analyst, f"{server.root}/xyz/{{z}}/{{x}}?key={KEY}")
    assert any("does not have all" in label.text() for label in analyst.dialog.findChildren(QLabel))
    analyst.press("Esc")
    give_address(analyst, f"{server.root}/stalled/{{z}}/{{x}}/{{y}}?key={KEY}")
    wait_until(analyst, lambda: "stalled" in server.asked[-1])
    analyst.press("Right", "K")
    assert analyst.workspace.grid.all_views[-1].remark == "Loading…"
    analyst.session.open_project(None)
    assert not analyst.workspace.backdrop.is_loading


def test_an_air_photo_in_another_system_shows_finer_than_the_imagery(analyst, server, tmp_path):
    longitude, latitude = server.crossing
    colours = np.zeros((3, 1200, 1400), np.uint8)
    colours[0, :, 700:] = colours[1, :600] = 255
    placing = Affine(1e-5, 0, longitude - 700e-5, 0, -1e-5, latitude + 600e-5)
    with rasterio.open(tmp_path / "air.tif", "w", "GTiff", 1400, 1200, 3, "EPSG:4326", placing, "uint8") as photo:
        photo.write(colours)
    analyst.press("Ctrl+B")
    analyst.type(str(tmp_path / "air.tif"), analyst.dialog.photo.edit)
    analyst.click("Show")
    assert_crossing_is_in_place(settled_view(analyst))
    analyst.press("Ctrl+Right", "Ctrl+Right", "Ctrl+E")
    assert len(analyst.workspace.grid.all_views) == 1
    assert_crossing_is_in_place(settled_view(analyst))


def test_the_cache_drops_what_is_longest_unused(tmp_path):
    cache = TileCache(tmp_path, 1000)
    for number in range(30):
        cache.put(str(number), bytes(100))
        for file in tmp_path.iterdir():
            os.utime(file, (file.stat().st_mtime - 10,) * 2)
        assert cache.get("0")
        assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 1000
    assert cache.get("1") is None


def test_one_key_opens_the_dot_in_google_earth_or_a_web_map(labeling, monkeypatch):
    opened = []
    monkeypatch.setattr("PyQt6.QtGui.QDesktopServices.openUrl", lambda url: opened.append(url) or True)
    labeling.press("Ctrl+G", "Ctrl+Shift+G")
    dot = labeling.session.dot
    longitude, latitude = degrees(labeling.segment.grid, dot.col + 0.5, dot.row + 0.5)
    pin = ElementTree.parse(opened[0].toLocalFile()).findtext(".//{*}Point/{*}coordinates")
    assert [float(part) for part in pin.split(",")] == pytest.approx([longitude, latitude], abs=1e-7)
    assert f"q={latitude:.6f},{longitude:.6f}" in opened[1].toString()
