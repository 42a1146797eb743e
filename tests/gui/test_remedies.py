"""The window names its own controls in a remedy, and the remedy can be followed."""

import numpy as np
import shapely
from PyQt6.QtWidgets import QAbstractButton, QLabel, QMenu, QTabWidget

import workstation as ws
from tests.scenes import write_raster
from workstation.core.options import Option
from workstation.formats.vectors import write_features
from workstation.gui.steps.fields.dialogs import ImportFieldsDialog
from workstation.gui.steps.imagery.layer_dialog import LayerDialog
from workstation.gui.widgets.remedies import CONTROLS, ControlPlace
from workstation.store.damage import DamagedProjectError


def titles_in(widget):
    titles = [part.text() for part in widget.findChildren((QLabel, QAbstractButton))]
    titles += [tabs.tabText(index) for tabs in widget.findChildren(QTabWidget) for index in range(tabs.count())]
    return {title.rstrip("…") for title in titles}


def menu_entries(analyst):
    return {
        f"{menu.title().replace('&', '')} > {action.text().rstrip('…')}": action
        for menu in analyst.window.findChildren(QMenu)
        for action in menu.actions()
    }


def test_every_control_that_is_named_is_where_it_is_said_to_be(analyst, hazy):
    named = {option for titles in CONTROLS.values() for option in titles}
    assert set(Option) - named == {Option.ALLOW_NETWORK, Option.ENCODING, Option.RESTORE, Option.SEGMENT}
    analyst.open(hazy.project.folder)
    entries = menu_entries(analyst)
    assert {ControlPlace.SCAN, "Analyse > Load signatures"} <= entries.keys()
    assert "Pixel size" in titles_in(analyst.window)
    openers = {place: entries[place].trigger for place in ControlPlace if " > " in place and place != ControlPlace.SCAN}
    openers[ControlPlace.POLYGONS] = ImportFieldsDialog(analyst.window, analyst.session).open
    for place, open_dialog in openers.items():
        open_dialog()
        analyst.settle()
        wanted = {part for title in CONTROLS[place].values() for part in title.split(" > ")}
        assert wanted <= titles_in(analyst.dialog), place
        analyst.dialog.reject()


def test_a_dialog_names_its_own_controls(analyst, tmp_path):
    analyst.drop(write_raster(tmp_path / "2024-06-20.tif", np.full((9, 20, 20), 900, np.int16)))
    assert analyst.dialog.banner.text.endswith("or the sensor (“Bands”, “Sensor”).")
    analyst.click("Cancel")


def test_radar_can_be_added_as_the_remedy_says_and_a_notice_gives_the_way_to_its_control(analyst, segment, tmp_path):
    hundredths = np.full((2, 60, 80), -1200, np.int16)
    radar = write_raster(tmp_path / "S1_2024-06-20_dB.tif", hundredths, names=("VV", "VH"))
    analyst.open(segment.project.folder)
    analyst.drop(radar)
    assert "“Scale” in Segment > Add a layer" in analyst.workspace.banner.text
    menu_entries(analyst)[ControlPlace.LAYER].trigger()
    analyst.settle()
    analyst.dialog.source.choose(radar)
    analyst.type("0.01", analyst.dialog.scale)
    analyst.click("Add")
    stored = analyst.segment.project.rasters.read_image(analyst.segment.layers[0].file, analyst.segment.sample)
    assert np.allclose(stored.reflectance, -12, atol=0.01)

    too_bright = np.full((2, 60, 80), 20, np.float32)
    analyst.drop(write_raster(tmp_path / "S1_2024-07-02_dB.tif", too_bright, names=("VV", "VH")))
    assert "unlike any land" in analyst.workspace.banner.text
    assert "“Values in” in Segment > Add a layer" in analyst.workspace.banner.text


def test_a_wrong_coordinate_system_can_be_overruled(analyst, segment, tmp_path):
    xs, ys = segment.grid.to_map([10, 30], [10, 30])
    field = shapely.box(xs.min(), ys.min(), xs.max(), ys.max())
    write_features(tmp_path / "fields.gpkg", "EPSG:32633", [(field, {"class": "wheat"})], "class")
    analyst.open(segment.project.folder)
    analyst.drop(tmp_path / "fields.gpkg")
    analyst.click("Import")
    assert "“Coordinate system” in the dialog" in analyst.workspace.banner.text
    analyst.drop(tmp_path / "fields.gpkg")
    assert analyst.dialog.polygons.crs.isVisible()
    analyst.type("EPSG:32614", analyst.dialog.polygons.crs)
    analyst.click("Import")
    assert len(analyst.segment.fields) == 1


def test_damage_met_in_a_dialog_offers_the_restore(analyst, segment):
    analyst.open(segment.project.folder)
    dialog = LayerDialog(analyst.window, analyst.session)
    dialog.open()
    dialog.banner.problem(ws.InputError("Cause.", "Remedy."))
    assert analyst.dialog is dialog
    dialog.banner.problem(DamagedProjectError(segment.project.folder, "a raster is torn", in_database=False))
    analyst.settle()
    assert analyst.button("Restore").isEnabled()
    analyst.dialog.reject()
    dialog.reject()
