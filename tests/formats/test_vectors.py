import json
import socket
import sqlite3
import struct
import subprocess
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyogrio.raw
import pytest
import shapely
from rasterio.crs import CRS

from workstation.core.errors import InputError
from workstation.core.progress import Observer, observed_by
from workstation.formats.vectors import NEEDS_DEGREES, limits, polygon_layers, read_features, write_features

WRITTEN = [".gpkg", ".geojson", ".json", ".shp", ".zip", ".kml"]
UTM = "EPSG:32614"
SQUARE = shapely.box(-98.123456789012, 38, -98, 38.1)
HOLED = shapely.box(10, 50, 11, 51).difference(shapely.box(10.2, 50.2, 10.4, 50.4))
PAIR = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(2, 2, 3, 3)])
TRIANGLE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
OUTLINE = "<outerBoundaryIs><LinearRing><coordinates>0,0,9 1, 0,9\n1,1,9</coordinates></LinearRing></outerBoundaryIs>"
KML = f"""
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://earth.google.com/kml/2.1"><Document xsi:schemaLocation="undeclared prefix">
<Schema id="s"><SimpleField name="code" type="int"/><SimpleField name="yield" type="double"/></Schema>
<Folder><name>North</name><Placemark><name>Süd</name><visibility>1</visibility>
  <ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="code">24</SimpleData>
  <SimpleData name="yield">3.5</SimpleData></SchemaData></ExtendedData>
  <Polygon><tessellate>1</tessellate>{OUTLINE}<innerBoundaryIs><LinearRing>
  <coordinates>.5,.1 .9,.1 .9,.5 .5,.1</coordinates></LinearRing></innerBoundaryIs></Polygon></Placemark></Folder>
<Folder><name>South</name><Placemark><name>well</name><Point><coordinates>1,2</coordinates></Point></Placemark>
  <Placemark><description><![CDATA[<b>wet</b>]]></description>
  <ExtendedData><Data name="crop"><displayName>Crop</displayName><value>小麦</value></Data></ExtendedData>
  <MultiGeometry><Point><coordinates>1,2</coordinates></Point><Polygon>{OUTLINE}</Polygon></MultiGeometry></Placemark>
</Folder></Document></kml>"""


@pytest.fixture(autouse=True)
def notices():
    heard = []
    observer = Observer()
    observer.notice = heard.append
    with observed_by(observer):
        yield heard


@pytest.fixture
def export(tmp_path):
    def write(name, rows=({"crop": "wheat"}, {"crop": "maize"}), crs="EPSG:4326"):
        write_features(tmp_path / name, crs, [(SQUARE, row) for row in rows], "crop")
        return tmp_path / name

    return write


def collection(*geometries, **members):
    features = [{"type": "Feature", "geometry": geometry, "properties": None} for geometry in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def add_layer(path, layer, shapes, kind="Unknown", crs=UTM, **columns):
    shapes = [shapely.to_wkb(it, flavor="iso") if isinstance(it, shapely.Geometry) else it for it in shapes]
    arrays, names = list(columns.values()), list(columns)
    pyogrio.raw.write(path, np.array(shapes, dtype=object), arrays, names, layer=layer, geometry_type=kind, crs=crs)
    return path


def attributes(path):
    return [feature.attributes for feature in read_features(path).features]


def shapes(path):
    return [feature.geometry and feature.geometry.wkt for feature in read_features(path).features]


@pytest.mark.parametrize("suffix", [*WRITTEN, ".SHP", ".GPKG"])
def test_a_round_trip_keeps_geometry_values_and_types(tmp_path, notices, suffix):
    names = ("crop", "code", "parcel", "hectares", "irrigated", "sown", "blé", "nothing")
    rows = [
        ('小麦 <&> "é"', 24, 2**53 + 1, 12.345678901, True, "2022-05-27", "007", None),
        (None,) * 8,
        ("Gerste\r\nÄhre", -1, 7, 2.0, False, "2022-06-01", "1", None),
    ]
    written = [(it, dict(zip(names, row, strict=True))) for it, row in zip((SQUARE, HOLED, PAIR), rows, strict=True)]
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
    assert pyogrio.list_layers(export(f"empty{suffix}", [])) is not None
    assert polygon_layers(export(f"empty{suffix}", [])) == []


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".zip"])
@pytest.mark.parametrize("crs", [None, UTM, CRS.from_epsg(3035).to_wkt(), "+proj=sinu +R=6371007.181 +units=m"])
def test_the_coordinate_system_is_kept(export, suffix, crs):
    found = read_features(export(f"a{suffix}", crs=crs)).crs
    assert found is None if crs is None else CRS.from_user_input(found) == CRS.from_user_input(crs)


@pytest.mark.parametrize(("name", "crs"), [("a.kml", None), ("a.kml", UTM), ("a.dxf", UTM)])
def test_impossible_exports_are_refused(export, tmp_path, name, crs):
    assert ".kml" in NEEDS_DEGREES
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
    assert {it.name for it in tmp_path.iterdir()} == {"a.shp", "a.shx", "a.dbf", "a.cpg", "a.gpkg", "a.csv", "ab.prj"}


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
        with pytest.raises(InputError, match=r"202., 202.*\(--layer\)\.$"):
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
        before = {it: it.stat().st_mtime_ns for it in (tmp_path, *tmp_path.iterdir())}
        assert attributes(path) == [{"crop": "maize"}]
        assert before == {it: it.stat().st_mtime_ns for it in (tmp_path, *tmp_path.iterdir())}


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
    assert {it.name for it in tmp_path.iterdir()} == {"a.shp", "a.prj", "a.cpg"}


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


@pytest.mark.parametrize("share", [0, 0.3, 0.9])
@pytest.mark.parametrize("suffix", [*WRITTEN, ".dbf"])
def test_truncated_files_are_refused(export, suffix, share):
    path = export("a.shp" if suffix == ".dbf" else f"a{suffix}")
    content = path.with_suffix(suffix).read_bytes()
    path.with_suffix(suffix).write_bytes(content[: int(len(content) * share)])
    with pytest.raises(InputError, match=f"{path.name} cannot be read"):
        read_features(path)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", "[1]", "another kind"),
        ("a.json", '{"type": "FeatureCollection", "features": [1]}', "list of features"),
        ("a.json", collection(TRIANGLE, {"type": "Polygon", "coordinates": [[1, 2]]}), "feature 2"),
        ("a.json", collection({"type": "Point", "coordinates": [1, 2]}), "no polygons"),
        ("a.kml", KML.replace("1,1,9", "1,nan"), "placemark 1"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("a.txt", "", "not a polygon file"),
    ],
    ids=range(7),
)
def test_unusable_files_are_refused(table, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_features(table(text, name))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.shp does not exist"):
        read_features(tmp_path / "a.shp")


@pytest.mark.parametrize("suffix", [*WRITTEN, ".kmz"])
def test_a_renamed_vrt_is_not_followed(export, table, suffix):
    layer = f'<OGRVRTLayer name="real"><SrcDataSource>{export("real.shp")}</SrcDataSource></OGRVRTLayer>'
    with pytest.raises(InputError):
        read_features(table(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", f"a{suffix}"))


def test_links_are_not_followed(table):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        for crs in (
            {"type": "link", "properties": {"href": address}},
            {"type": "name", "properties": {"name": address}},
        ):
            assert read_features(table(collection(TRIANGLE, crs=crs), "a.geojson")).crs is None
        link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink></Document>"
        assert len(shapes(table(KML.replace("</Document>", link), "a.kml"))) == 3
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("suffix", WRITTEN)
@pytest.mark.parametrize(("limit", "most"), [("MEGABYTES", 0), ("FEATURES", 1), ("VERTICES", 9), ("VALUES", 1)])
def test_limits(export, monkeypatch, suffix, limit, most):
    path = export(f"a{suffix}")
    monkeypatch.setattr(limits, f"MAX_{limit}", most)
    with pytest.raises(InputError, match=f"more than {most} "):
        read_features(path)


def test_an_archive_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(2**21))
    with pytest.raises(InputError, match="more than 1 MB"):
        read_features(tmp_path / "a.zip")


def test_pyogrio_loads_on_first_use():
    code = "import sys, workstation.formats.vectors; sys.exit('pyogrio' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
