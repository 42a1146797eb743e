"""A season from a catalogue: the right values, and no more bytes than are needed."""

import datetime
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine
from rasterio.warp import transform, transform_bounds

import workstation as ws
from tests.catalogue_server import SIX_NUMBERS, box_inside
from tests.scenes import DATES, UTM, farmland, sample_data
from workstation.cli import main
from workstation.workflows.imagery.fetching.records import credits_of, fetched_items, fetches_of, record
from workstation.workflows.imagery.margins import MARGIN, image_with_margin
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.reports.segment_report import export_report

SEASON = ("2024-04-01", "2024-09-30")


def flat(value, shape=(60, 80), mask=4):
    """The layers of an item whose reflectance is `value` everywhere."""
    red = np.full(shape, round(value * 10_000) + 1000, np.uint16)
    return {"red": red, "nir": red + 2000, "scl": np.full(shape, mask, np.uint8)}


def label_some(segment, table):
    dots = ws.draw_dots(segment, 20, design="random", seed=1)
    ws.label_from_table(segment, table("id,label\n" + "".join(f"{dot.id},crop {dot.id % 2}\n" for dot in dots)))


def test_real_values_equal_those_of_importing_the_same_files(project, catalogue, heard):
    place = catalogue.add_flanders(8, "pc")
    catalogue.page_size = 3
    offer = ws.find_imagery(place, ("2019-01-01", "2019-12-31"), catalogue="planetary-computer")
    assert sum("search" in request.path for request in catalogue.requests) == 3
    fetched = ws.fetch_imagery(project, "fetched", offer)
    files = [file for offered in offer.dates for file in sample_data("flanders/s2").glob(f"S2_{offered.date}*.tif")]
    imported = ws.import_imagery(project, files, "imported", bounds=place.bounds)
    assert fetched.grid == imported.grid
    assert [offered.clear for offered in offer.dates] == pytest.approx([own.usable for own in imported.acquisitions])
    assert fetched.dates == [own.date for own in imported.acquisitions if own.usable >= 0.2]
    assert 1 < len(fetched.dates) < 8
    for date in fetched.dates:
        np.testing.assert_array_equal(fetched.image(date).quality, imported.image(date).quality)
        np.testing.assert_allclose(fetched.image(date).reflectance, imported.image(date).reflectance, atol=1e-6)


def test_a_real_product_with_bands_of_two_sizes_equals_its_import(project, catalogue, tmp_path):
    product = sorted(sample_data("herault").rglob("*.SAFE"))[5]
    layers = {}
    for key in ("B02", "B03", "B04", "B08", "B05", "B06", "B07", "B8A", "B11", "B12", "SCL"):
        with rasterio.open(min(product.rglob(f"*_{key}_??m.*"), key=lambda path: path.stem[-3:])) as file:
            profile = file.meta | {"driver": "GTiff"}
            with rasterio.open(layers.setdefault(key, tmp_path / f"{key}.tif"), "w", **profile) as copy:
                copy.write(file.read())
    place = box_inside(file.transform, file.crs, *file.shape, inset=20)
    imported = ws.import_imagery(project, product, "imported", bounds=place.bounds)
    (date,) = imported.dates
    catalogue.add("pc", date, layers, properties={"s2:processing_baseline": "02.08"})
    offer = ws.find_imagery(place.bounds, (date, date), catalogue="planetary-computer")
    fetched = ws.fetch_imagery(project, "fetched", offer, [date])
    assert (fetched.grid, fetched.bands) == (imported.grid, imported.bands)
    wide = fetched.grid.whole.grown(MARGIN)
    ours, theirs = (image_with_margin(segment, date, wide) for segment in (fetched, imported))
    np.testing.assert_array_equal(ours.reflectance, theirs.reflectance)
    np.testing.assert_array_equal(ours.quality, theirs.quality)
    assert np.isfinite(ours.reflectance[:, 0]).all()


def test_only_the_window_of_the_clear_dates_is_read(project, catalogue):
    noise = np.random.default_rng(0).integers(1000, 5000, (1024, 1024), np.uint16)
    for date, rows in zip(DATES, (slice(0, 400), slice(400, 600), slice(500, 1024)), strict=True):
        mask = np.full((512, 512), 4, np.uint8)
        mask[rows.start // 2 : rows.stop // 2] = 9
        catalogue.add("c1", date, {"red": noise, "nir": noise + 9, "scl": mask}, block=128)
    place = box_inside(UTM * Affine.translation(450, 450), "EPSG:32614", 100, 100, inset=0)
    offer = ws.find_imagery(place, SEASON)
    assert [offered.clear for offered in offer.dates] == pytest.approx([1, 0, 0.5], abs=0.02)
    catalogue.reset()
    segment = ws.fetch_imagery(project, "north", offer)
    assert segment.dates == [DATES[0], DATES[2]]
    assert not [request for request in catalogue.requests if str(DATES[1]) in request.path or "scl" in request.path]
    moved = sum(request.bytes for request in catalogue.requests)
    assert offer.bytes < moved < 1.3 * offer.bytes < 0.1 * 4 * noise.nbytes


def test_tiles_are_joined_across_utm_zones(project, catalogue):
    """Each tile's reflectance is the same plane in longitude, and the two meet at 96 degrees west."""
    for crs, west in (("EPSG:32614", -96.03), ("EPSG:32615", -96.002)):
        (left,), (top,) = transform("EPSG:4326", crs, [west], [45.02])
        placed = Affine(30, 0, round(left), 0, -30, round(top))
        rows, cols = np.indices((90, 90)) + 0.5
        longitudes = transform(crs, "EPSG:4326", *(placed * (cols.ravel(), rows.ravel())))[0]
        red = (1000 + 10_000 * (0.2 + 3 * (np.reshape(longitudes, (90, 90)) + 96))).astype(np.uint16)
        layers = flat(0.3, (90, 90)) | {"red": red}
        catalogue.add("c1", DATES[0], layers, name=crs[-5:], crs=crs, transform=placed)
    offer = ws.find_imagery((-96.02, 45.003, -95.985, 45.015), SEASON)
    segment = ws.fetch_imagery(project, "north", offer)
    assert (offer.dates[0].clear, sorted(offer.dates[0].items)) == (1, ["32614", "32615"])
    rows, cols = np.indices(segment.grid.shape).reshape(2, -1) + 0.5
    planted = 0.2 + 3 * (segment.grid.to_map(rows, cols, "EPSG:4326")[0] + 96)
    np.testing.assert_allclose(segment.image(DATES[0]).band("red").ravel(), planted, atol=0.001)


def test_the_newest_processing_wins_and_split_granules_are_joined(project, catalogue):
    def add(name, moment, layers, generated, empty=slice(0)):
        for pixels in layers.values():
            pixels[empty] = 0
        catalogue.add("c1", moment, layers, name=name, properties={"s2:generation_time": generated})

    newer = flat(0.2)
    newer["scl"][:, :20] = 9
    add("a_newer", DATES[0], newer, "2025-01-01T00:00:00Z")
    add("z_older", DATES[0], flat(0.1), "2024-05-11T00:00:00Z")
    add("top", f"{DATES[1]}T23:59:50Z", flat(0.3), "2024-06-26T00:00:00Z", slice(30, None))
    add("bottom", "2024-06-26T00:00:10Z", flat(0.4), "2024-06-26T01:00:00Z", slice(30))
    segment = ws.fetch_imagery(project, "north", ws.find_imagery(box_inside(UTM, "EPSG:32614", 60, 80), SEASON))
    assert [acquisition.sources for acquisition in segment.acquisitions] == [("a_newer",), ("bottom", "top")]
    assert np.nanmean(segment.image(DATES[0]).band("red")) == pytest.approx(0.2)
    assert segment.image(DATES[1]).band("red")[[0, -1], 5] == pytest.approx([0.3, 0.4])
    assert segment.acquisition(DATES[1]).usable == 1


def test_a_polygon_is_judged_inside_itself_and_marks_the_rest(project, catalogue):
    layers = flat(0.1)
    layers["scl"][np.tri(60, 80, 8, bool)] = 9
    catalogue.add("c1", DATES[0], layers)
    west, south, east, north = box_inside(UTM, "EPSG:32614", 60, 80).bounds
    offer = ws.find_imagery(shapely.Polygon([(west + 0.005, north), (east, north), (east, south + 0.002)]), SEASON)
    segment = ws.fetch_imagery(project, "north", offer)
    assert offer.dates[0].clear > 0.95 > 0.8 > segment.acquisitions[0].usable
    assert [field.designation for field in segment.fields] == [ws.Designation.DU]


def test_a_place_across_the_180th_meridian(project, catalogue):
    (left,), (top,) = transform("EPSG:4326", "EPSG:32760", [179.99], [-16.8])
    placed = Affine(30, 0, round(left), 0, -30, round(top))
    item = catalogue.add("c1", DATES[0], flat(0.1), crs="EPSG:32760", transform=placed)
    west, south, east, north = transform_bounds("EPSG:32760", "EPSG:4326", left, top - 1800, left + 2400, top)
    halves = shapely.MultiPolygon([shapely.box(west, south, 180, north), shapely.box(-180, south, east, north)])
    item |= {"geometry": shapely.geometry.mapping(halves), "bbox": halves.bounds}
    segment = ws.fetch_imagery(project, "fiji", ws.find_imagery((179.995, -16.81, -179.995, -16.805), SEASON))
    assert segment.grid.width == pytest.approx(36, abs=2)
    assert segment.acquisitions[0].usable == 1


def test_an_update_adds_only_what_is_new_and_keeps_the_labels(project, catalogue, table):
    later = [datetime.date(2024, 9, 1), datetime.date(2024, 11, 1)]
    place = catalogue.add_farmland()
    segment = ws.fetch_imagery(project, "north", ws.find_imagery(place, SEASON), DATES[:2])
    label_some(segment, table)
    before = segment.dots
    ws.remove_date(segment, DATES[0])
    catalogue.add_farmland(later)
    catalogue.reset()
    assert ws.update_imagery(segment) == later[:1]
    assert not [request for request in catalogue.requests if any(str(date) in request.path for date in DATES)]
    assert ws.update_imagery(segment) == []
    assert ws.update_imagery(segment, until="2024-12-31") == later[1:]
    assert segment.dates == [DATES[1], *later] == [item.date for item in fetched_items(segment)]
    assert (segment.dots, len(verdicts(segment))) == (before, 20)


def test_a_season_that_was_fetched_up_to_the_present_runs_on(project, catalogue):
    place = catalogue.add_farmland([DATES[0], DATES[1], datetime.date(2025, 5, 1)])
    segment = ws.fetch_imagery(project, "north", ws.find_imagery(place, ("2024-04-01", "2024-05-20")))
    assert ws.update_imagery(segment) == []
    day = datetime.date(2024, 5, 31)
    record(segment, [], replace(fetches_of(segment)[0], last=day, on=day))
    assert ws.update_imagery(segment) == [DATES[1]]


def test_the_project_credits_its_items_offline_and_holds_no_token(project, catalogue, tmp_path, table, heard):
    reflectance, _ = farmland()
    for date, image in zip(DATES[:2], reflectance, strict=False):
        layers = dict(zip(SIX_NUMBERS, (image * 10_000 + 1000).astype(np.uint16), strict=True))
        catalogue.add("pc", date, layers | {"SCL": flat(0)["scl"]})
    place = box_inside(UTM, "EPSG:32614", 60, 80)
    segment = ws.fetch_imagery(project, "north", ws.find_imagery(place, SEASON, catalogue="planetary-computer"))
    catalogue.add_farmland(DATES[2:])
    address = catalogue.address.replace("//", "//ann:SECRET@") + "?key=SECRET"
    ws.fetch_imagery(project, "north", ws.find_imagery(segment.grid, SEASON, catalogue=address))
    catalogue.reset()
    label_some(segment, table)
    ws.estimate(segment, "dots")
    export_report(segment, tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    credit = "Contains modified Copernicus Sentinel data 2024. Fetched from Microsoft Planetary Computer."
    assert credit in credits_of(segment)
    assert [report.count(text) for text in (credit, f"pc_{DATES[0]}", f"S2_{DATES[2]}_0")] == [1, 1, 1]
    assert catalogue.requests == []
    project.close()
    files = [tmp_path / "report.html", *filter(Path.is_file, project.folder.rglob("*"))]
    assert [file for file in files if b"SECRET" in file.read_bytes()] == []


def test_the_command_line_lists_fetches_and_updates(catalogue, tmp_path, capsys):
    def run(*words):
        code = main([*map(str, words), "--json"])
        return code, json.loads(capsys.readouterr().out or "null")

    bounds = catalogue.add_farmland(cloudy=DATES[:1]).bounds
    folder = tmp_path / "project"
    fetch = "fetch", folder, "--segment", "north", "--bounds", *bounds, "--catalogue", catalogue.address, "--season"
    _, listed = run(*fetch, *SEASON, "--list")
    assert [(date["clear"], date["worth_having"]) for date in listed["dates"]] == [(0, False), (1, True), (1, True)]
    assert run(*fetch, "2024-05-01", "2024-05-31")[0] == run(*fetch, *SEASON, "--dates", "2024-01-01")[0] == 2
    assert not folder.exists()
    _, fetched = run(*fetch, "2024-04-01", "2024-07-01")
    assert [acquisition["date"] for acquisition in fetched["acquisitions"]] == [str(DATES[1])]
    assert fetched["items"][0]["id"] == f"S2_{DATES[1]}_0"
    assert run("update", folder, "--until", SEASON[1])[1]["added"] == [str(DATES[2])]
