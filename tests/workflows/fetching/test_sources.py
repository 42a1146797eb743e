"""Every collection's values, maps and radar, and catalogues that the user adds."""

import datetime

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

import workstation as ws
from tests.catalogue_server import box_inside, serving_catalogue
from tests.scenes import DATES, UTM, write_raster
from workstation.cli import main
from workstation.formats.catalogues.sources import known_sources
from workstation.workflows.imagery.fetching.maps import download_map
from workstation.workflows.imagery.fetching.records import credits_of
from workstation.workflows.own_map.state import mapped_at, own_map_of

PLACE = box_inside(UTM, "EPSG:32614", 60, 80)
BASELINE = "s2:processing_baseline"
FLAG = "earthsearch:boa_offset_applied"
EARTH_SEARCH = ("red", "nir", "scl")
PLANETARY = ("B04", "B08", "SCL")
# The style, its assets, the item's properties, how 0.05 and 0.4 are stored, a clear pixel's code, and the sensor.
CASES = {
    "collection 1": ("c1", EARTH_SEARCH, {}, (1500, 5000), 4, "msi"),
    "flagged as applied": ("l2a", EARTH_SEARCH, {}, (500, 4000), 4, "msi"),
    "unflagged, and lost": ("l2a", EARTH_SEARCH, {FLAG: False}, (500, 4000), 4, "msi"),
    "unflagged, and kept": ("l2a", EARTH_SEARCH, {FLAG: False}, (1500, 5000), 4, "msi"),
    "early, yet stated": ("l2a", EARTH_SEARCH, {FLAG: False, BASELINE: "03.01"}, (500, 4000), 4, "msi"),
    "a late baseline of an early date": ("pc", PLANETARY, {BASELINE: "05.00"}, (1500, 5000), 4, "msi"),
    "an early baseline": ("pc", PLANETARY, {BASELINE: "02.12"}, (500, 4000), 4, "msi"),
    "Landsat 9": ("landsat", ("red", "nir08", "qa_pixel"), {}, (9091, 21_818), 21_824, "oli"),
    "Landsat 5": ("landsat", ("red", "nir08", "qa_pixel"), {"platform": "landsat-5"}, (9091, 21_818), 5440, "tm"),
    "HLS S30": ("s30", ("B04", "B8A", "Fmask"), {}, (500, 4000), 64, "hls"),
    "HLS L30": ("l30", ("B04", "B05", "Fmask"), {}, (500, 4000), 0, "hls"),
}


def full(value, dtype=np.uint16):
    return np.full((60, 80), value, dtype)


@pytest.fixture(scope="module")
def every_collection(tmp_path_factory):
    with serving_catalogue(tmp_path_factory.mktemp("served")) as server:
        items = {}
        for day, (name, (style, keys, properties, stored, clear, _)) in enumerate(CASES.items(), start=1):
            layers = dict(zip(keys, map(full, (*stored, clear)), strict=True))
            items[name] = server.add(style, datetime.date(2020, 6, day), layers, properties=properties)
        yield items


@pytest.mark.parametrize("case", CASES)
def test_every_collection_gives_the_planted_reflectance(project, every_collection, case):
    item = every_collection[case]
    day = item["properties"]["datetime"][:10]
    named = "planetary-computer" if CASES[case][0] == "pc" else None
    collection = None if CASES[case][-1] == "msi" else item["collection"]
    segment = ws.fetch_imagery(project, "a", ws.find_imagery(PLACE, (day, day), catalogue=named, collection=collection))
    assert segment.image(day).reflectance[:, 9, 9] == pytest.approx([0.05, 0.4], abs=2e-5)
    assert (segment.acquisition(day).sensor, segment.acquisition(day).usable) == (CASES[case][-1], 1)


def test_collection_1_is_preferred_and_its_gaps_are_filled(catalogue):
    layers = {"red": full(1500), "nir": full(5000), "scl": full(4)}
    for style, date in (("c1", DATES[0]), ("l2a", DATES[0]), ("l2a", DATES[1])):
        catalogue.add(style, date, layers)
    offer = ws.find_imagery(PLACE, (DATES[0], DATES[2]))
    assert [offered.items for offered in offer.dates] == [(f"c1_{DATES[0]}",), (f"l2a_{DATES[1]}",)]


def test_an_unknown_collection_is_read_by_its_items_or_by_the_users_list(project, catalogue, heard):
    item = catalogue.add("unknown", DATES[0], {"b3": full(100), "b4": full(800)})
    for key, name in (("b3", "red"), ("b4", "nir08")):
        item["assets"][key]["bands"] = [{"eo:common_name": name}]
    season = DATES[0], DATES[0]
    address = f"{catalogue.url}/other/stac"
    with pytest.raises(ws.InputError, match="how their values become reflectance"):
        ws.fetch_imagery(project, "none", ws.find_imagery(PLACE, season, catalogue=address))
    with pytest.raises(ws.InputError, match=r"has no collection modis\. Choose from local-imagery"):
        ws.find_imagery(PLACE, season, catalogue=address, collection="modis")
    with catalogue.sources.open("a") as file:
        file.write('[collections.local-imagery]\ntitle = "Ours"\nscale = 0.001\nbands = {red = ["b3"], nir = ["b4"]}')
    listed = ws.fetch_imagery(project, "listed", ws.find_imagery(PLACE, season, catalogue=address))
    assert listed.image(DATES[0]).reflectance[:, 0, 0] == pytest.approx([0.1, 0.8])
    item["collection"] = "described"
    for asset in item["assets"].values():
        asset |= {"raster:scale": 0.0005, "raster:offset": 0.01}
    described = ws.fetch_imagery(project, "described", ws.find_imagery(PLACE, season, catalogue=address))
    assert "no cloud mask" in heard.notices[0]
    assert described.bands == ["red", "nir"]
    assert described.image(DATES[0]).reflectance[:, 0, 0] == pytest.approx([0.06, 0.41])


@pytest.mark.parametrize("text", ["default =", "colour = 1", "[collections.a]\ntitle = 'A'\nmasks = {a = 'b'}"])
def test_a_faulty_list_of_catalogues_is_named(tmp_path, monkeypatch, text):
    (tmp_path / "mine.toml").write_text(text)
    monkeypatch.setenv("WORKSTATION_CATALOGUES", str(tmp_path / "mine.toml"))
    with pytest.raises(ws.InputError, match=r"mine\.toml cannot be used"):
        known_sources()


def test_the_shipped_catalogues_serve_only_described_collections(tmp_path, monkeypatch):
    (tmp_path / "empty.toml").touch()
    monkeypatch.setenv("WORKSTATION_CATALOGUES", str(tmp_path / "empty.toml"))
    sources = known_sources()
    assert {name for known in sources.catalogues.values() for name in known.serves} == set(sources.collections)
    assert [sources.name_for(None, name) for name in (None, "usda-cdl")] == ["earth-search", "planetary-computer"]


def test_radar_joins_as_a_layer_that_equals_its_import(project, segment, catalogue, tmp_path, heard):
    power = np.random.default_rng(0).gamma(4, 0.02, (2, 60, 80)).astype(np.float32)
    power[:, :5] = -32768
    catalogue.add("radar", DATES[0], {"vv": power[0], "vh": power[1]})
    offer = ws.find_imagery(segment.grid, (DATES[0], DATES[2]), collection="sentinel-1-rtc")
    with pytest.raises(ws.NotReadyError, match="cannot start one"):
        ws.fetch_imagery(project, "new", offer)
    ws.fetch_imagery(project, "north", offer)
    assert heard.notices == []
    other = ws.import_imagery(project, tmp_path / "images", "other")
    ws.add_layer(other, write_raster(tmp_path / f"S1_{DATES[0]}.tif", power, names=("VV", "VH")), units="power")
    ours, theirs = (project.rasters.read_image(own.layers[0].file, own.grid.whole) for own in (segment, other))
    np.testing.assert_array_equal(ours.reflectance, theirs.reflectance)
    assert "Catalyst" in credits_of(segment)[0]
    catalogue.add("radar", DATES[1], {"vv": power[0], "vh": power[1]})
    assert ws.update_imagery(segment) == [DATES[1]]


def test_the_cropland_data_layer_becomes_the_own_map(project, segment, catalogue, heard):
    codes = np.random.default_rng(0).choice(np.uint8([0, 1, 5, 24]), (60, 80))
    for name, left in (("west", 0), ("east", 40)):
        placed = UTM * Affine.translation(left, 0)
        catalogue.add("cdl", "2021-01-01", {"cropland": codes[:, left : left + 40]}, name=name, transform=placed)
    catalogue.add("cdl", "2019-01-01", {"cropland": full(5, np.uint8)})
    catalogue.add("cdl", "2021-01-01", {"cropland": full(1, np.uint8)}, properties={"usda_cdl:type": "frequency"})
    ws.fetch_map(project, "north", collection="usda-cdl", year=2024)
    assert "no map of 2024 here, so that of 2021" in heard.notices[0]
    assert [entry.name for entry in own_map_of(segment).classes] == ["Corn", "Soybeans", "Winter Wheat"]
    np.testing.assert_array_equal(np.take([1, 5, 24, 0], mapped_at(segment, segment.grid.whole), mode="clip"), codes)
    assert "Cropland Data Layer 2021" in credits_of(segment)[0]
    project.undo()
    assert (own_map_of(segment), credits_of(segment)) == (None, [])


def test_worldcover_starts_a_segment_and_gives_a_regions_farmland(catalogue, tmp_path):
    codes = np.full((1024, 1024), 10, np.uint8)
    codes[:, 512:] = 40
    placed = Affine(1e-4, 0, 3, 0, -1e-4, 51)
    write_raster(tmp_path / "map.tif", codes, "EPSG:4326", placed, driver="COG", blocksize=128, resampling="nearest")
    catalogue.add("worldcover", "2021-01-01", {"map": tmp_path / "map.tif"})
    bounds = 3.0256, 50.92, 3.0768, 50.98
    fetched = download_map(bounds, tmp_path, most_pixels=30_000)
    with rasterio.open(fetched.path) as file:
        assert (file.res[0], fetched.farmland_codes) == (pytest.approx(4e-4), (40,))
        assert np.mean(file.read(1) == 40) == pytest.approx(0.5, abs=0.01)
    words = "--collection", "esa-worldcover", "--season", "2021-01-01", "2021-12-31", "--bounds"
    assert main(["fetch", str(tmp_path / "none"), *words, "10", "10", "10.1", "10.1"]) == 2
    assert not (tmp_path / "none").exists()
    assert main(["fetch", str(tmp_path / "mapped"), *words, *map(str, bounds)]) == 0
    with ws.Project(tmp_path / "mapped") as project:
        assert [entry.name for entry in own_map_of(project.segment()).classes] == ["Tree cover", "Cropland"]
