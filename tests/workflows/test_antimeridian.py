"""Imagery, bounds, points and polygons across 180 degrees."""

import csv
import json

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

import workstation as ws
from tests.scenes import BANDS
from workstation.core.geometry.antimeridian import cut_at_antimeridian, rejoined
from workstation.formats.vectors import read_features
from workstation.workflows.fields.editing import add_field

STEP = 0.001
UTM = "EPSG:32760"
EASTING, NORTHING = pyproj.Transformer.from_crs(4326, UTM, always_xy=True).transform(180, -16.8)
# Each is 40 pixels wide, and all but the last have the meridian down their middle.
PLACES = {
    "utm": (UTM, from_origin(EASTING - 2000, NORTHING + 2000, 100, 100)),
    "past 180": ("EPSG:4326", from_origin(179.98, -16.78, STEP, STEP)),
    "before -180": ("EPSG:4326", from_origin(-180.02, -16.78, STEP, STEP)),
    "0 to 360": ("EPSG:4326", from_origin(261, 45, STEP, STEP)),
}


def image(path, crs, transform, shape=(40, 40)):
    """Its near infrared tells the column."""
    values = np.full((len(BANDS), *shape), 500, np.int16)
    values[BANDS.index("nir")] = 3000 + np.arange(shape[1])
    profile = {"count": len(BANDS), "height": shape[0], "width": shape[1], "crs": crs, "transform": transform}
    with rasterio.open(path, "w", driver="GTiff", dtype="int16", **profile) as file:
        file.write(values)
        file.descriptions = BANDS
    return path


def columns_shown(segment, date=0):
    """Which of its file's columns each pixel of the segment's middle row came from."""
    stored = segment.project.rasters.read_image(segment.acquisitions[date].file, segment.grid.whole)
    return (stored.reflectance[BANDS.index("nir"), segment.grid.height // 2] * 1e4 - 3000).round().tolist()


@pytest.fixture(params=PLACES)
def island(request, project, tmp_path):
    return ws.import_imagery(project, image(tmp_path / "2024-05-10.tif", *PLACES[request.param]), "island")


@pytest.mark.parametrize("place", ["utm", "past 180", "before -180"])
@pytest.mark.parametrize(("west", "east"), [(179.99, -179.995), (179.99, 180.005), (-180.01, -179.995)])
def test_bounds_across_the_meridian(project, tmp_path, place, west, east):
    path = image(tmp_path / "2024-05-10.tif", *PLACES[place])
    segment = ws.import_imagery(project, path, "island", bounds=(west, -16.81, east, -16.79))
    shown = columns_shown(segment)
    assert (shown[0], shown[-1]) == ((9, 25) if place == "utm" else (10, 24))


def test_bounds_in_either_numbering_cut_imagery_from_0_to_360(project, tmp_path):
    path = image(tmp_path / "2024-05-10.tif", *PLACES["0 to 360"])
    for west in (261.01, -98.99):
        segment = ws.import_imagery(project, path, f"from {west}", bounds=(west, 44.97, west + 0.005, 44.99))
        assert columns_shown(segment) == [10, 11, 12, 13, 14]


def test_exchanged_bounds_are_not_taken_for_the_rest_of_the_world(project, tmp_path):
    path = image(tmp_path / "2024-05-10.tif", *PLACES["0 to 360"])
    with pytest.raises(ws.InputError, match="hold no area"):
        ws.import_imagery(project, path, "island", bounds=(-98.98, 44.97, -98.99, 44.99))


@pytest.mark.parametrize(("left", "west", "east"), [(-180, 178, -177), (0, -2, 3), (0, 358, 3)])
def test_bounds_across_the_seam_of_a_world_map(project, tmp_path, left, west, east):
    path = image(tmp_path / "2024-05-10.tif", "EPSG:4326", from_origin(left, 10, 1, 1), (20, 360))
    segment = ws.import_imagery(project, path, "seam", bounds=(west, -5, east, 5))
    assert columns_shown(segment) == [358, 359, 0, 1, 2]


def test_tiles_on_either_side_are_joined(project, tmp_path):
    tiles = [
        image(tmp_path / f"{name}_2024-05-10.tif", "EPSG:4326", from_origin(left, -16.78, STEP, STEP))
        for name, left in (("a", 179.96), ("b", -180))
    ]
    assert columns_shown(ws.import_imagery(project, tiles, "island")) == 2 * list(range(40))


@pytest.mark.parametrize("first", ["utm", "past 180"])
@pytest.mark.parametrize("second", ["utm", "past 180", "before -180"])
def test_another_date_is_aligned_on_both_sides(project, tmp_path, first, second):
    ws.import_imagery(project, image(tmp_path / "2024-05-10.tif", *PLACES[first]), "island")
    segment = ws.import_imagery(project, image(tmp_path / "2024-06-10.tif", *PLACES[second]), "island")
    assert columns_shown(segment, 1)[4:36] == pytest.approx(range(4, 36), abs=1)


@pytest.mark.parametrize("turn", [0, 360])
def test_dots_on_either_side_come_and_go(island, table, tmp_path, turn):
    to_degrees = pyproj.Transformer.from_crs(island.grid.crs, 4326, always_xy=True)
    longitudes, latitudes = to_degrees.transform(*island.grid.to_map([5.5, 5.5], [5.5, 35.5]))
    longitudes = (longitudes + 180) % 360 - 180
    lines = [f"{lon + turn * (lon < 0)},{lat}" for lon, lat in zip(longitudes, latitudes, strict=True)]
    dots = ws.import_dots(island, table("\n".join(["lon,lat", *lines])))
    assert [(dot.row, dot.col) for dot in dots] == [(5, 5), (5, 35)]
    ws.export(island, "dots", tmp_path / "dots.csv")
    exported = csv.DictReader((tmp_path / "dots.csv").read_text().splitlines())
    assert [float(row["lon"]) for row in exported] == pytest.approx(longitudes, abs=1e-7)


@pytest.mark.parametrize("suffix", [".geojson", ".kml", ".gpkg"])
def test_an_exported_field_reads_back_in_one_piece(island, tmp_path, caplog, suffix):
    drawn = shapely.box(10, 10, 30, 30) - shapely.box(12, 12, 15, 15) - shapely.box(18, 20, 23, 25)
    add_field(island, drawn)
    path = tmp_path / f"fields{suffix}"
    ws.export(island, "fields", path)
    if suffix != ".gpkg":
        for part in shapely.get_parts(read_features(path).features[0].geometry):
            west, _, east, _ = part.bounds
            assert -180 <= west < east <= min(180, west + 0.03)
            assert part.exterior.is_ccw
            assert not any(hole.is_ccw for hole in part.interiors)
    island.project.undo()
    (field,) = ws.import_fields(island, path)
    assert (field.shape.geom_type, len(field.shape.interiors)) == ("Polygon", 2)
    assert field.shape.hausdorff_distance(drawn) < 0.001
    assert "Repaired" not in caplog.text


def test_a_polygon_on_the_far_side_of_the_earth_stays_there(project, tmp_path, table):
    segment = ws.import_imagery(project, image(tmp_path / "2024-05-10.tif", *PLACES["past 180"]), "island")
    with pytest.raises(ws.InputError, match="outside"):
        ws.import_fields(segment, table(shapely.to_geojson(shapely.box(-1, -17, 1, -16)), "far.geojson"))


@pytest.mark.parametrize("place", ["utm", "past 180", "before -180"])
def test_an_uncut_polygon_frames_a_segment(project, tmp_path, table, place):
    ring = [[179.99, -16.81], [-179.995, -16.81], [-179.995, -16.79], [179.99, -16.79], [179.99, -16.81]]
    polygon = table(json.dumps({"type": "Polygon", "coordinates": [ring]}), "area.geojson")
    segment = ws.import_imagery(project, image(tmp_path / "2024-05-10.tif", *PLACES[place]), "island", polygon=polygon)
    assert segment.grid.width == (17 if place == "utm" else 15)


def test_cutting_keeps_the_ground_and_can_be_undone():
    random = np.random.default_rng(0)
    for _ in range(200):
        centre = random.choice([-180, 0, 180, 270]) + random.normal(0, 0.5)
        shape = shapely.concave_hull(shapely.MultiPoint(random.normal((centre, 40), 0.5, (12, 2))), 0.3)
        cut = cut_at_antimeridian(shape)
        assert cut.is_valid
        assert np.abs(cut.bounds).max() <= 180
        assert cut.area == pytest.approx(shape.area)
        assert rejoined(cut).length == pytest.approx(shape.length)
    world = shapely.box(-180, -90, 180, 90)
    assert cut_at_antimeridian(world) == rejoined(world) == world
