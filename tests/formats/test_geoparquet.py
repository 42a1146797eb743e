import json

import arro3.io
import numpy as np
import pyproj
import pytest
import shapely
from arro3.core import Array, DataType, Table

import workstation as ws
from workstation.core.errors import InputError
from workstation.formats.vectors import read_features, write_features
from workstation.workflows.project.map_shapes import moved

UTM = "EPSG:32614"


def write_plainly(path, shapes, **about):
    """As version 1.0 has it, with no bounding boxes."""
    geo = {"version": "1.0.0", "primary_column": "geom", "columns": {"geom": {"encoding": "WKB", **about}}}
    seen = Array([1_700_000_000_000] * len(shapes), DataType.int64()).cast(DataType.timestamp("ms", tz="UTC"))
    table = Table.from_pydict({"geom": Array(shapely.to_wkb(shapes).tolist(), DataType.binary()), "seen": seen})
    metadata = {"geo": json.dumps(geo), "collection": json.dumps({"crop:name": "rye"})}
    arro3.io.write_parquet(table, path, key_value_metadata=metadata, skip_arrow_metadata=True)
    return path


def squares(side):
    """Fields of 200 m on a grid of 300 m, of which the test segment holds 8 by 6."""
    xs, ys = 300.0 * (np.indices((side, side)).reshape(2, -1) - side // 2) + [[500_050], [4_998_250]]
    return shapely.box(xs, ys, xs + 200, ys + 200)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", None])
def test_shapes_values_and_the_coordinate_system_come_back(tmp_path, crs):
    ring = shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 2, 2)
    rows = [
        {"名": "小麦", "n": 2**40, "x": 0.5, "is": True, "geometry": "a"},
        dict.fromkeys(["名", "n", "x", "is", "geometry"]),
    ]
    shapes = [ring, shapely.MultiPolygon([ring, shapely.box(10, 10, 11, 11)])]
    write_features(tmp_path / "a.parquet", crs, list(zip(shapes, rows, strict=True)), "名")
    found = read_features(tmp_path / "a.parquet")
    assert [(feature.geometry, feature.attributes) for feature in found.features] == list(
        zip(shapes, rows, strict=True)
    )
    assert (found.crs and pyproj.CRS(found.crs)) == (crs and pyproj.CRS(crs))


def test_a_file_without_a_stated_system_is_in_degrees_and_may_name_its_crop_once(tmp_path):
    found = read_features(write_plainly(tmp_path / "a.parquet", [shapely.box(3, 43, 4, 44)]))
    assert found.crs == "EPSG:4326"
    assert found.features[0].attributes == {"crop:name": "rye", "seen": "2023-11-14T22:13:20Z"}


@pytest.mark.parametrize("name", ["boxed.parquet", "plain.parquet", "large.gpkg"])
def test_only_the_fields_at_the_segment_count_against_the_limit(segment, tmp_path, monkeypatch, name):
    shapes = moved(squares(72), UTM, "EPSG:4326")
    if name == "plain.parquet":
        write_plainly(tmp_path / name, shapes)
    else:
        write_features(tmp_path / name, "EPSG:4326", [(shape, {"crop:name": "rye"}) for shape in shapes], "")
    monkeypatch.setattr("workstation.formats.vectors.limits.MAX_FEATURES", 600)
    fields = ws.import_fields(segment, tmp_path / name)
    assert [segment.project.legend[field.class_id].name for field in fields] == ["rye"] * 48


def test_a_file_of_another_place_says_so(segment, tmp_path):
    with pytest.raises(InputError, match="lies outside north"):
        ws.import_fields(segment, write_plainly(tmp_path / "a.parquet", [shapely.box(3, 43, 4, 44)]))


def test_damage_gives_a_plain_error(tmp_path):
    whole = write_plainly(tmp_path / "a.parquet", squares(3), crs=None).read_bytes()
    for content in (b"", whole[: len(whole) // 2], whole[:4] + bytes(200) + whole[204:]):
        (tmp_path / "b.parquet").write_bytes(content)
        with pytest.raises(InputError, match="cannot be read as GeoParquet"):
            read_features(tmp_path / "b.parquet")
    arro3.io.write_parquet(Table.from_pydict({"n": Array([1], DataType.int8())}), tmp_path / "c.parquet")
    with pytest.raises(InputError, match="names no column of shapes"):
        read_features(tmp_path / "c.parquet")


def test_exported_fields_follow_fiboa(segment, tmp_path):
    ws.add_field(segment, shapely.box(0, 0, 10, 10), "corn")
    ws.export(segment, "fields", tmp_path / "a.fiboa.geojson")
    ws.export(segment, "fields", tmp_path / "a.parquet")
    document = json.loads((tmp_path / "a.fiboa.geojson").read_text("utf-8"))
    assert "https://fiboa.org/specification/v0.3.0/schema.yaml" in document["schemas"][document["collection"]]
    (feature,) = document["features"]
    assert (feature["id"], feature["properties"]["metrics:area"]) == ("1", pytest.approx(90_000, rel=0.002))
    schema = arro3.io.read_parquet(tmp_path / "a.parquet").schema
    assert json.loads(schema.metadata_str["collection"]) == {key: document[key] for key in ("schemas", "collection")}
    assert (schema.field("id").nullable, schema.field("metrics:area").type) == (False, DataType.float32())
