import numpy as np
import pytest
from PyQt6.QtCore import QPoint

import workstation as ws
from tests import products
from tests.scenes import BANDS, DATES, SOIL, UTM, farmland, scaled, write_raster


def test_a_box_on_the_preview_or_typed_bounds_cut_the_segment(analyst, tmp_path, truth):
    analyst.drop(tmp_path / "images")
    preview = analyst.dialog.picker.preview
    middle = preview.rect().center()
    analyst.drag(middle, middle + QPoint(30, 30), middle + QPoint(72, 36), widget=preview)
    assert analyst.dialog.picker.size_note.text().startswith("21 × 11 pixels")
    analyst.type("2024-06-01", analyst.dialog.season[0])
    analyst.click("Import")
    assert (analyst.segment.grid.shape, len(analyst.segment.dates)) == ((11, 21), 2)

    analyst.drop(tmp_path / "images")
    analyst.type("typed", analyst.dialog.segment.lineEdit())
    analyst.type("1 2 3", analyst.dialog.picker.bounds)
    assert not analyst.dialog.confirm.isEnabled()
    analyst.type(f"{UTM.c}, {UTM.f - 600}, {UTM.c + 900}, {UTM.f}", analyst.dialog.picker.bounds)
    analyst.click("Import")
    assert analyst.segment.grid.shape == (20, 30)

    analyst.type("upland", analyst.panel._name)
    analyst.menu("previous segment")
    assert analyst.session.project.segments[1].name == "upland", "a name that is being typed stays with its segment"


def test_a_dropped_zip_of_a_product_is_one_row_and_asks_nothing(analyst, segment, tmp_path):
    products.sentinel2(tmp_path / "download")
    products.pack(tmp_path / "download", tmp_path / "download.zip")
    analyst.open(segment.project.folder)
    analyst.drop(tmp_path / "download.zip")
    assert len(analyst.dialog.table.chosen) == 1
    analyst.click("Import")
    assert analyst.segment.acquisitions[0].sensor == "msi"


def test_a_stack_of_ndvi_plots_two_dates_against_each_other(analyst, tmp_path):
    for date, image in zip(DATES, farmland()[0], strict=True):
        red, nir = image[2:4]
        write_raster(tmp_path / f"ndvi_{date}.tif", ((nir - red) / (nir + red))[None].astype("float32"), names=["ndvi"])
    analyst.drop(*tmp_path.glob("ndvi_*.tif"))
    analyst.click("Import")
    across, up = analyst.workspace.ellipses.box.viewRange()
    assert [axis.date for axis in analyst.session.display.axes] == list(DATES[:2])
    assert min(across[1] - across[0], up[1] - up[0]) > 10


def test_a_pixel_size_given_later_brings_hectares_and_can_be_undone(analyst, project, tmp_path):
    images, truth = farmland(40, 40)
    stack = write_raster(tmp_path / "plain.tif", scaled(images[:1]), crs=None, transform=None)
    segment = ws.import_imagery(project, stack, dates=["2024-06-01"], bands=BANDS)
    names = ["wheat", "corn", "other"]
    ws.add_classes(project, names)
    for dot in ws.draw_dots(segment, 20, seed=1):
        ws.label_dot(segment, dot.id, names[truth[dot.row, dot.col]])
    assert ws.estimate(segment).hectares is None
    analyst.open(project.folder)
    analyst.press("Ctrl+1")
    analyst.type("20", analyst.panel.pixel_size)
    analyst.press("Return", "Ctrl+6")
    assert sum(row.hectares for row in analyst.panel.chart.rows.values()) == pytest.approx(40 * 40 * 0.04)
    analyst.press("Ctrl+Z")
    assert ws.estimate(segment).hectares is None
    ws.import_imagery(project, stack, dates=["2024-06-01"], bands=BANDS, pixel_size=10)
    assert (ws.estimate(segment).hectares, len(segment.dots)) == (pytest.approx(16), 20)


def test_one_click_on_a_picture_picks_a_reading(analyst, tmp_path):
    bare = np.reshape(SOIL, (6, 1, 1)) + np.zeros((20, 20))
    analyst.drop(write_raster(tmp_path / "S2_2024-05-10.tif", scaled(bare + 0.06)))
    buttons = analyst.dialog.readings.buttons
    assert (set(buttons), analyst.dialog.confirm.isEnabled()) == ({"plain", "offset"}, False)
    plain, offset = (buttons[name].icon().pixmap(50).toImage().pixelColor(9, 9) for name in ("plain", "offset"))
    assert plain.lightness() > offset.lightness() + 30
    analyst.click(buttons["offset"])
    assert "Scale: your choice" in analyst.dialog.form.reasons.text()
    analyst.click("Import")
    assert analyst.segment.image(DATES[0]).band("red") == pytest.approx(SOIL[2] - 0.04, abs=1e-4)
