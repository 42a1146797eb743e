import json
import sqlite3
import struct
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely
from rasterio.crs import CRS

from tests.formats.vector_files import (
    HOLED,
    KML,
    SQUARE,
    TRIANGLE,
    UTM,
    add_layer,
    attributes,
    collection,
    shapes,
)
from workstation.core.errors import InputError
from workstation.formats.vectors import polygon_layers, read_features


def test_geojson_shapes(table):
    bow_tie = {"type": "Polygon", "coordinates": [[[0, 0, 5], [1, 1], [1, 0, 5, 6], [0, 1]]]}
    point = {"type": "Point", "coordinates": [1, 2]}
    several = {"type": "MultiPolygon", "coordinates": [TRIANGLE["coordinates"], []]}
    mixed = {"type": "GeometryCollection", "geometries": [point, TRIANGLE]}
    text = collection(bow_tie, point, None, {"type": "Polygon", "coordinates": []}, several, mixed)
    assert shapes(table(text, "a.geojson")) == [
        "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))",
        *[None] * 3,
        "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)))",
        "POLYGON ((0 0, 1 0, 1 1, 0 0))",
    ]
    assert shapes(table(json.dumps(TRIANGLE), "bare.json")) == ["POLYGON ((0 0, 1 0, 1 1, 0 0))"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_geojson_attributes(tmp_path, encoding):
    properties = {"crop": "blé", "type": "Feature", "gap": float("nan"), "tags": ["a", 1]}
    feature = {"type": "Feature", "id": 7, "geometry": TRIANGLE, "properties": properties}
    (tmp_path / "a.json").write_text(json.dumps(feature, ensure_ascii=False), encoding=encoding)
    assert attributes(tmp_path / "a.json") == [{"id": 7, **properties, "gap": None, "tags": '["a", 1]'}]


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("urn:ogc:def:crs:EPSG::32614", UTM),
        ("urn:ogc:def:crs:EPSG:6.6:32614", UTM),
        ("epsg:32614", UTM),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"),
        ("EPSG:1", None),
        ("local", None),
    ],
)
def test_geojson_crs_names(table, name, crs):
    text = collection(TRIANGLE, crs={"type": "name", "properties": {"name": name}})
    assert read_features(table(text, "a.geojson")).crs == crs


def test_geojson_without_crs_is_in_degrees_only_if_it_can_be(table):
    assert read_features(table(collection(TRIANGLE), "a.geojson")).crs == "EPSG:4326"
    metres = shapely.geometry.mapping(shapely.box(5e5, 4e6, 6e5, 5e6))
    assert read_features(table(collection(metres), "a.geojson")).crs is None


def test_kml_folders_are_read_together(table, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
        archive.writestr("__MACOSX/._doc.kml", b"\0\5")
    for path in (table(KML, "a.kml"), tmp_path / "a.kmz"):
        blank = dict.fromkeys(["Name", "code", "yield", "description", "crop"])
        assert attributes(path) == [
            blank | {"Name": "Süd", "code": 24, "yield": 3.5},
            blank | {"Name": "well"},
            blank | {"description": "<b>wet</b>", "crop": "小麦"},
        ]
        assert shapes(path) == [
            "POLYGON ((0 0, 1 0, 1 1, 0 0), (0.5 0.1, 0.9 0.1, 0.9 0.5, 0.5 0.1))",
            None,
            "POLYGON ((0 0, 1 0, 1 1, 0 0))",
        ]
        assert polygon_layers(path) == ["a"]


def test_a_placemark_renamed_after_export_keeps_its_new_name(export):
    path = export("a.kml")
    path.write_text(path.read_text().replace("<name>maize</name>", "<name>rye</name>"))
    assert attributes(path) == [{"crop": "wheat", "Name": None}, {"crop": "maize", "Name": "rye"}]


def test_layers_are_chosen_by_their_polygons(tmp_path):
    path = tmp_path / "a.gpkg"
    add_layer(path, "wells", [shapely.Point(0, 0)], "Point")
    add_layer(path, "sketch", [shapely.Point(0, 0)])
    add_layer(path, "planned", [], "Polygon")
    add_layer(path, "2021", [shapely.Point(0, 0)] * 100 + [HOLED])
    assert read_features(path).features[100].geometry == HOLED
    add_layer(path, "2022", [SQUARE], "Polygon")
    assert sorted(polygon_layers(path)) == ["2021", "2022"]
    assert read_features(path, "2022").features[0].geometry == SQUARE
    for layer in (None, "wells"):
        with pytest.raises(InputError, match=r"202., 202.*\(layer=\.\.\.\)\.$"):
            read_features(path, layer)


def test_geopackage_curves_heights_open_rings_and_dates(tmp_path):
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, -1, 0, 1, 0, -1, 0)
    unclosed = struct.pack("<BIII8d", 1, 3, 1, 4, 0, 0, 1, 0, 1, 1, 0, 1)
    measured = shapely.from_wkt("POLYGON ZM ((0 0 1 2, 1 0 1 2, 1 1 1 2, 0 0 1 2))")
    days = np.array(["2022-05-27", "NaT", "NaT"], dtype="datetime64[D]")
    times = np.array(["2022-05-27T10:30:00", "NaT", "NaT"], dtype="datetime64[s]")
    path = add_layer(tmp_path / "a.gpkg", "a", [circle, unclosed, measured], day=days, time=times)
    assert read_features(path).features[0].geometry.area == pytest.approx(np.pi, rel=0.01)
    assert shapes(path)[1:] == ["POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))", "POLYGON ((0 0, 1 0, 1 1, 0 0))"]
    assert attributes(path)[:2] == [{"day": "2022-05-27", "time": "2022-05-27T10:30:00"}, {"day": None, "time": None}]


@pytest.mark.parametrize("undefined", [0, -1])
def test_an_undefined_geopackage_crs_is_none(export, undefined):
    path = export("a.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        for name in ("gpkg_contents", "gpkg_geometry_columns"):
            database.execute(f"UPDATE {name} SET srs_id = ?", [undefined])
    assert read_features(path).crs is None


def test_a_geopackage_open_elsewhere_gives_its_latest_edits_and_is_left_alone(export, tmp_path):
    path = export("a.gpkg")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM a WHERE crop = 'wheat'")
        before = {file: file.stat().st_mtime_ns for file in (tmp_path, *tmp_path.iterdir())}
        assert attributes(path) == [{"crop": "maize"}]
        assert before == {file: file.stat().st_mtime_ns for file in (tmp_path, *tmp_path.iterdir())}


def test_zipped_shapefiles_in_folders_among_litter(export, tmp_path):
    export("a.shp")
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"2021/{part.name.upper()}")
            archive.writestr(f"__MACOSX/2021/._{part.name}", b"\0\5")
    assert attributes(tmp_path / "b.zip") == [{"crop": "wheat"}, {"crop": "maize"}]
    with zipfile.ZipFile(tmp_path / "b.zip", "a") as archive:
        archive.write(tmp_path / "a.shp", "2022/A.shp")
    assert polygon_layers(tmp_path / "b.zip") == ["2021/A", "2022/A"]


@pytest.mark.parametrize(
    ("cpg", "codec", "text"),
    [
        ("1251", "cp1251", "рожь"),
        ("ANSI 1252", "cp1252", "blé €"),
        ("88592", "iso8859-2", "żyto"),
        ("GBK\r\n", "gbk", "小麦"),
        ("SJIS", "shift_jis", "小麦"),
        ("65001", "utf-8", "小麦"),
        ("nonsense", "utf-8", "小麦"),
        (None, "utf-8", "小麦"),
        (None, "latin-1", "blé"),
    ],
)
def test_shapefile_encodings(export, cpg, codec, text):
    stand_in = "x" * len(text.encode(codec))
    path = export("a.shp", [{stand_in: stand_in}])
    dbf = path.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace(stand_in.encode(), text.encode(codec)))
    path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()
    assert attributes(path) == [{text: text}]


def test_a_shapefile_without_its_parts(export, tmp_path, notices):
    path = export("a.shp")
    whole = read_features(path)
    path.with_suffix(".shx").unlink()
    assert read_features(path) == whole
    path.with_suffix(".dbf").unlink()
    path.with_suffix(".prj").write_text("GEOGCS[nonsense")
    assert attributes(path) == [{}, {}]
    assert ".dbf" in notices[0]
    assert read_features(path).crs is None
    assert {file.name for file in tmp_path.iterdir()} == {"a.shp", "a.prj", "a.cpg"}


@pytest.mark.parametrize("kept_bytes", [None, 0, 104])
def test_a_lost_index_is_restored_elsewhere_and_for_this_file_alone(export, tmp_path, monkeypatch, kept_bytes):
    path = export("a.shp")
    whole = read_features(path)
    shx = path.with_suffix(".shx")
    shx.unlink() if kept_bytes is None else shx.write_bytes(shx.read_bytes()[:kept_bytes])
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    # That switch would hold for every thread of the process.
    monkeypatch.delattr("pyogrio.set_gdal_config_options")
    assert read_features(path) == whole
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert pyogrio.get_gdal_config_option("SHAPE_RESTORE_SHX") is None


def test_shapes_that_cannot_be_indexed_are_refused(export):
    path = export("a.shp")
    path.with_suffix(".shx").unlink()
    content = path.read_bytes()
    first_length = slice(104, 108)
    path.write_bytes(content[: first_length.start] + (2**30).to_bytes(4) + content[first_length.stop :])
    with pytest.raises(InputError, match=r"a\.shp .*shapefile"):
        read_features(path)


def test_a_prj_file_in_a_windows_encoding(export):
    path = export("a.shp", crs="+proj=sinu +R=6371007.181")
    prj = path.with_suffix(".prj")
    prj.write_bytes(prj.read_bytes().replace(b'PROJCS["', b'PROJCS["R\xe9seau '))
    assert CRS.from_user_input(read_features(path).crs).to_dict()["proj"] == "sinu"


def test_a_table_from_another_shapefile_is_refused(export):
    path = export("a.shp")
    export("b.shp", [{"crop": "rye"}]).with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    with pytest.raises(InputError, match="one row for each shape"):
        read_features(path)


@pytest.mark.skipif(sys.platform == "win32", reason="every path has a drive there, and no folder can be named so")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".zip"])
def test_a_temporary_folder_with_a_drive_letter(export, tmp_path, monkeypatch, suffix):
    folder = tmp_path / "C:" / "Users" / "Zoë O'Neil"
    folder.mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert [feature.attributes["crop"] for feature in read_features(export(f"a{suffix}")).features] == [
        "wheat",
        "maize",
    ]
