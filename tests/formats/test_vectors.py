import subprocess
import sys

import pyogrio.raw
import pytest
import shapely
from rasterio.crs import CRS

from tests.formats.vector_files import HOLED, PAIR, SQUARE, UTM, WRITTEN, attributes
from workstation.core.errors import InputError
from workstation.formats.vectors import NEEDS_DEGREES, polygon_layers, read_features, write_features


@pytest.mark.parametrize("suffix", [*WRITTEN, ".SHP", ".GPKG"])
def test_a_round_trip_keeps_geometry_values_and_types(tmp_path, notices, suffix):
    names = ("crop", "code", "parcel", "hectares", "irrigated", "sown", "blé", "nothing")
    rows = [
        ('小麦 <&> "é"', 24, 2**53 + 1, 12.345678901, True, "2022-05-27", "007", None),
        (None,) * 8,
        ("Gerste\r\nÄhre", -1, 7, 2.0, False, "2022-06-01", "1", None),
    ]
    written = [
        (shape, dict(zip(names, row, strict=True))) for shape, row in zip((SQUARE, HOLED, PAIR), rows, strict=True)
    ]
    path = tmp_path / "Thüringen! #1; a?b" / f"小麦 v1.2{suffix}"
    write_features(path, "EPSG:4326", written, "crop")
    found = read_features(path)
    assert (found.path, found.crs, found.columns) == (path, "EPSG:4326", names)
    assert [feature.number for feature in found.features] == [1, 2, 3]
    for feature, (geometry, row) in zip(found.features, written, strict=True):
        assert feature.geometry.equals(geometry)
        assert repr(feature.attributes) == repr(row)
    assert polygon_layers(path) == ["小麦 v1.2"]
    assert notices == []


@pytest.mark.parametrize("suffix", WRITTEN)
def test_gdal_reads_what_is_written(export, suffix):
    meta, _, geometries, arrays = pyogrio.raw.read(export(f"a{suffix}"))
    assert all(shapely.equals(shapely.from_wkb(geometries), SQUARE))
    assert ["wheat", "maize"] in [array.tolist() for array in arrays]
    assert meta["crs"] == "EPSG:4326"
    empty = export(f"empty{suffix}", [])
    assert all(pyogrio.read_info(empty, layer)["features"] == 0 for layer, _ in pyogrio.list_layers(empty))
    assert polygon_layers(empty) == []


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".zip"])
@pytest.mark.parametrize("crs", [None, UTM, CRS.from_epsg(3035).to_wkt(), "+proj=sinu +R=6371007.181 +units=m"])
def test_the_coordinate_system_is_kept(export, suffix, crs):
    found = read_features(export(f"a{suffix}", crs=crs)).crs
    assert found is None if crs is None else CRS.from_user_input(found) == CRS.from_user_input(crs)


@pytest.mark.parametrize(("name", "crs"), [("a.kml", None), ("a.kml", UTM), ("a.dxf", UTM)])
def test_impossible_exports_are_refused(export, tmp_path, name, crs):
    with pytest.raises(InputError, match=name):
        export(name, crs=crs)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", WRITTEN)
def test_columns_take_the_narrowest_type(export, suffix):
    rows = [{"a": 1, "b": 1, "c": float("nan"), "d": 10**30}, {"a": 2.5, "b": "x", "c": 3, "e": True}]
    assert repr(attributes(export(f"a{suffix}", rows))) == repr(
        [
            {"a": 1.0, "b": "1", "c": None, "d": str(10**30), "e": None},
            {"a": 2.5, "b": "x", "c": 3, "d": None, "e": True},
        ]
    )


@pytest.mark.parametrize("suffix", WRITTEN)
def test_clashing_names_lose_nothing(export, notices, suffix):
    row = {"fid": "x", "geom": 1, "Name": "n", "description": "d", "crop": "a", "CROP": "b", 'a "b"': 2, "id": 5}
    first, second = attributes(export(f"gpkg{suffix}", [row, row]))
    assert first == second
    assert list(first.values()) == list(row.values())
    assert list(first)[:3] == ["fid", "geom", "Name"]
    assert first == row if suffix in NEEDS_DEGREES else "CROP is CROP_2" in notices[0]


def test_a_shapefile_says_what_it_cannot_keep(export, notices):
    row = {"confidence_low": 1, "confidence_high": 2, "confidence": 3, "作物种类": "é" * 200, "tiny": 1e-20}
    assert attributes(export("a.shp", [row])) == [
        {"confiden_2": 1, "confiden_3": 2, "confidence": 3, "作物种": "é" * 127, "tiny": 0}
    ]
    assert "confidence_low is confiden_2" in notices[0]
    assert "every value of 作物种, tiny" in notices[1]


@pytest.mark.parametrize(("name", "value", "kept"), [("a.kml", "a\x01", "a\ufffd"), ("a.json", float("inf"), None)])
def test_text_formats_say_what_they_cannot_keep(export, notices, name, value, kept):
    assert attributes(export(name, [{"x": value}])) == [{"x": kept}]
    assert "every value of x" in notices[0]


def test_an_export_leaves_no_stale_sidecar(export, tmp_path):
    export("a.shp")
    for name in ("a.qix", "a.SBN", "a.shp.xml", "a.gpkg-wal", "a.csv", "ab.prj"):
        (tmp_path / name).touch()
    export("a.shp", crs=None)
    export("a.gpkg")
    assert {path.name for path in tmp_path.iterdir()} == {
        "a.shp",
        "a.shx",
        "a.dbf",
        "a.cpg",
        "a.gpkg",
        "a.csv",
        "ab.prj",
    }


def test_pyogrio_loads_on_first_use():
    code = "import sys, workstation.formats.vectors; sys.exit('pyogrio' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
