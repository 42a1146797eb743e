import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF

import workstation as ws
from tests.gui.driver import RIGHT
from tests.scenes import DATES, farmland, scaled, write_raster
from workstation.core.imagery import product_1
from workstation.core.imagery.composites import Colouring
from workstation.core.legend import CLASS_KEYS
from workstation.gui.launch import debian_package, diagnose
from workstation.gui.steps.table import STEPS
from workstation.gui.theme import theme
from workstation.gui.views.decorations import scale_bar
from workstation.workflows.imagery.colouring import colour_pixels


def test_the_selected_pixel_shows_unhidden_in_each_product_and_stretch(labeling):
    labeling.press("Shift+D", "Shift+K")
    dot = labeling.session.dot
    views = labeling.workspace.grid.views
    images = {date: labeling.segment.image(date) for date in DATES}
    kraus = [colour_pixels(labeling.segment, date, image, Colouring()) for date, image in images.items()]
    expected = [picture[dot.row, dot.col, :3].tolist() for picture in (*map(product_1, images.values()), *kraus)]
    assert [labeling.colour_at(dot.row, dot.col, view) for view in views] == expected

    labeling.press("Shift+K")
    labeling.menu("choose bands")
    for box in labeling.dialog.guns.values():
        labeling.choose(box, "nir")
    labeling.click("Show")
    nir = np.array([labeling.segment.image(date).band("nir") for date in DATES])

    def greys():
        return [labeling.colour_at(dot.row, dot.col, view)[1] for view in labeling.workspace.grid.views]

    assert greys() == pytest.approx(255 * nir[:, dot.row, dot.col] / np.percentile(nir, 99.5) / 1.05, abs=1)
    labeling.press("Ctrl+T")
    assert greys() == pytest.approx(255 * nir[:, dot.row, dot.col] / np.percentile(nir, 99.5, (1, 2)) / 1.05, abs=1)


def test_the_wheel_zooms_about_the_cursor_a_drag_pans_and_the_readout_follows(viewing):
    viewing.press("F")
    camera = viewing.session.camera
    at = viewing.on_screen(30, 20)
    anchor = camera.to_segment(QPointF(at))
    zoom = camera.zoom
    viewing.wheel(at, 3)
    assert camera.zoom == pytest.approx(zoom * 1.25**3)
    viewing.drag(at, at + QPoint(10, 5), at + QPoint(30, 20))
    assert (viewing.on_screen(anchor.x(), anchor.y()) - at) == QPoint(30, 20)

    viewing.press("F")
    viewing.hover(viewing.on_screen(41.5, 12.5))
    readout = viewing.window.status_bar.readout.text()
    assert "Row 12, column 41" in readout
    assert f"nir {viewing.segment.image(DATES[0]).band('nir')[12, 41]:.3f}" in readout


def test_the_date_strip_shows_and_hides_dates(viewing):
    strip = viewing.workspace.date_strip
    for _, chip in strip.chips():
        viewing.click(strip, chip.center().toPoint(), button=RIGHT)
    assert [view.date for view in viewing.workspace.grid.views] == DATES[2:]
    viewing.press("[")
    assert viewing.session.display.dates == (DATES[1],)


def test_a_large_segment_sharpens_where_the_view_is(analyst, project, tmp_path):
    image = farmland(1200, 1300)[0][0]
    segment = ws.import_imagery(project, write_raster(tmp_path / "a_20240510.tif", scaled(image)))
    analyst.open(project.folder)
    analyst.press("K")
    analyst.session.camera.centre_on(701, 903)
    analyst.wait(100)
    expected = product_1(segment.image(DATES[0]), segment.calibration(DATES[0]).scene)
    assert [analyst.colour_at(701, col) for col in (903, 904)] == expected[701, 903:905].tolist()


def test_no_two_commands_share_a_key_in_any_step(labeling):
    commands = [command for command in labeling.window.commands if not command.overrides]
    commands = [command for command in commands if not command.name.startswith("class in")]
    for step in STEPS:
        keys = [key for command in commands if command.step in ("", step.name) for key in command.keys]
        assert len({*keys, *CLASS_KEYS}) == len(keys) + len(CLASS_KEYS)


def test_every_step_fits_a_small_screen_in_both_looks(labeling):
    labeling.press(*"123123")
    for step in [*STEPS, *STEPS]:
        if step is STEPS[0]:
            labeling.menu("dark")
        labeling.menu(f"step {step.name}")
        assert labeling.window.size().width() == 1366
        assert labeling.window.minimumSizeHint().height() < 700
        assert labeling.panel.minimumSizeHint().width() <= labeling.panel.visibleRegion().boundingRect().width()


@pytest.mark.parametrize(("metres", "expected"), [(30, (100 / 15 * 10, "1 km")), (None, (100, "50 px"))])
def test_the_scale_bar_is_round(metres, expected):
    assert scale_bar(2, metres, 100) == (pytest.approx(expected[0]), expected[1])


def test_a_missing_library_comes_with_its_package():
    assert "apt install libegl1" in str(diagnose("libEGL.so.1: cannot open shared object file"))
    assert list(map(debian_package, ["libxkbcommon-x11.so.0", "libxcb-cursor.so.0"])) == [
        "libxkbcommon-x11-0",
        "libxcb-cursor0",
    ]


def test_the_waiting_text_leaves_no_trace_between_the_views(analyst, segment):
    analyst.open(segment.project.folder)
    analyst.press("Shift+K")  # Two rows have a gap across the middle.
    grid = analyst.workspace.grid
    # Only the grid hears of it, since any other change of the layout would paint the gaps anyway.
    for shown in (None, analyst.segment):
        analyst.session.segment = shown
        grid._refresh()
        analyst.wait(20)
    on_screen = analyst.window.screen().grabWindow(analyst.window.winId()).toImage()
    corner = grid.mapTo(analyst.window, QPoint())
    middle = [QPoint(x, grid.height() // 2 + y) for x in range(grid.width()) for y in range(-6, 6)]
    gaps = [point for point in middle if grid.childAt(point) is None]
    assert {on_screen.pixelColor(corner + point).name() for point in gaps} == {theme().window}
