import time

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from tests.gui.driver import LEFT, SHIFT
from tests.gui.newcomer import label_without_waiting, name_own_classes
from tests.gui.tile_server import KEY, TileServer
from tests.scenes import COVER, DATES, UTM, farmland
from workstation.workflows.own_map.state import own_map_of

CLOUDY = "2024-07-20"


def ask(analyst, place, first="2024-04-01", last="2024-09-30"):
    dialog = analyst.dialog
    analyst.type(place, dialog.picker.text)
    for box, date in ((dialog.form.season.first, first), (dialog.form.season.last, last)):
        analyst.type(date, box)
    analyst.click("Find dates")
    return dialog


def bounds_of(box):
    return " ".join(f"{edge:.5f}" for edge in box.bounds)


def test_from_the_start_page_to_an_estimate_and_an_update(analyst, catalogue):
    centre = catalogue.add_farmland([*DATES, CLOUDY], cloudy=[CLOUDY]).centroid
    analyst.click("Get imagery")
    dialog = analyst.dialog
    analyst.type("1.2", dialog.picker.side)
    analyst.type(f"https://www.google.com/maps/@{centre.y:.5f},{centre.x:.5f},14z", dialog.picker.text)
    analyst.wait(450)
    assert (dialog.picker.about.text()[:12], catalogue.requests) == ("1.2 × 1.2 km", [])
    ask(analyst, dialog.picker.text.text())
    assert [dialog.table.item(row, 1).text() for row in range(4)] == ["100%", "100%", "0%", "100%"]
    assert dialog.summary.text().startswith("3 of 4 dates: about")
    analyst.press("Return")
    assert (analyst.dialog, len(analyst.workspace.grid.views)) == (None, 3)

    grid = analyst.segment.grid
    left, top = (round(edge) for edge in ~UTM * (grid.transform.c, grid.transform.f))
    truth = farmland()[1][top : top + grid.height, left : left + grid.width]
    analyst.click("Next: label dots")
    analyst.type("30", analyst.panel.draw_form.count)
    analyst.click("Draw dots")
    name_own_classes(analyst, COVER)
    label_without_waiting(analyst, truth, 30)
    analyst.click("All labelled. Next: the estimate")
    for index, name in enumerate(COVER):
        assert analyst.panel.chart.rows[name].low < np.mean(truth == index) < analyst.panel.chart.rows[name].high

    dots = analyst.segment.dots
    catalogue.add_farmland(["2024-09-05"])
    analyst.press("Ctrl+1")
    analyst.click("Update")
    assert "Added 1 date: 2024-09-05" in analyst.workspace.banner.text
    assert (len(analyst.segment.dates), analyst.segment.dots) == (4, dots)


def test_faults_show_in_the_dialog_and_a_stopped_fetch_resumes(analyst, catalogue):
    place = bounds_of(catalogue.add_farmland())
    analyst.click("Get imagery")
    dialog = ask(analyst, "https://maps.app.goo.gl/Ab3dE")
    assert ("short link" in dialog.banner.text, catalogue.requests) == (True, [])
    ask(analyst, place, "2023-04-01", "2023-09-30")
    assert "longer season or another collection (“Season”, “Source > Collection”)" in dialog.banner.text
    catalogue.fail("stac", 503)
    ask(analyst, place)
    assert "Try again later" in dialog.banner.text
    catalogue.reset()
    analyst.click("Find dates")
    analyst.click_row(dialog.table, 1)
    assert dialog.summary.text().startswith("2 of 3 dates")
    analyst.press("Space")

    catalogue.fail(f"{DATES[-1]}.*red", "held")
    QTest.mouseClick(dialog.confirm, LEFT)
    deadline = time.monotonic() + 60
    while str(DATES[-1]) not in dialog.progress.activity.text():
        assert time.monotonic() < deadline
        QTest.qWait(10)
    analyst.click("Stop")
    assert [dialog.table.item(row, 2).text() == "stored" for row in range(3)] == [True, True, False]
    catalogue.reset()
    analyst.click("Resume")
    assert len(analyst.segment.dates) == 3
    assert not [request for request in catalogue.requests if str(DATES[0]) in request.path]


def test_radar_and_land_cover_are_one_tick_each(analyst, catalogue, segment):
    power = np.full((60, 80), 0.1, np.float32)
    catalogue.add_farmland()
    catalogue.add("radar", DATES[1], {"vv": power, "vh": power})
    catalogue.add("worldcover", "2021-01-01", {"map": np.full((60, 80), 40, np.uint8)})
    analyst.open(segment.project.folder)
    analyst.click("Get imagery…")
    dialog = analyst.dialog
    analyst.click("Find dates")
    analyst.click("Fetch")
    assert "No new date is ticked" in dialog.banner.text
    for tick in (dialog.form.radar, dialog.form.land_cover):
        analyst.click(tick, QPoint(6, tick.height() // 2))
    analyst.click("Find dates")
    assert "1 of radar" in dialog.summary.text()
    analyst.click("Fetch")
    assert [layer.date for layer in analyst.segment.layers] == [DATES[1]]
    assert [cover.name for cover in own_map_of(analyst.segment).classes] == ["Cropland"]
    assert "that of 2021 was taken" in analyst.workspace.banner.text


def test_a_place_is_clicked_or_boxed_on_the_map_and_tiles_come_only_on_request(analyst):
    analyst.click("Get imagery")
    picker = analyst.dialog.picker
    world = picker.map
    analyst.click(world, world.on_screen(-60, -33).toPoint())
    assert picker.location.shape.centroid.coords[0] == pytest.approx((-60, -33), abs=0.5)
    assert analyst.dialog.form.season.season[0].month == 9
    analyst.click("Go to the place")
    west, south = np.add(picker.location.shape.bounds[:2], -0.5)
    corners = world.on_screen(west, south + 0.4).toPoint(), world.on_screen(west + 0.6, south).toPoint()
    analyst.drag(corners[0], corners[0] + QPoint(9, 9), corners[1], widget=world, modifiers=SHIFT)
    assert picker.location.shape.bounds == pytest.approx((west, south, west + 0.6, south + 0.4), abs=0.02)

    server = TileServer(west, south)
    try:
        analyst.click("Show a tile service")
        analyst.type(f"{server.root}/xyz/{{z}}/{{x}}/{{y}}?key={KEY}", analyst.dialog.address)
        assert server.asked == []
        analyst.click("Show")
        while not world.tiles.is_settled:
            analyst.wait(20)
        seen = world.grab().toImage()
        colours = [seen.pixelColor(world.on_screen(west + step, south - 0.2).toPoint()) for step in (-0.2, 0.2)]
        assert colours == [QColor(Qt.GlobalColor.black), QColor(Qt.GlobalColor.red)]
        analyst.click("Cancel")
    finally:
        server.stop()
