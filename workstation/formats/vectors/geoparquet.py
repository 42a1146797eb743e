"""GeoParquet 1.0 and 1.1, through arro3, which loads on first use. The GDAL in pyogrio's wheels has no such driver."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, as_wkt, known_crs
from workstation.core.progress import carry_on, notify, quietly
from workstation.formats.vectors import fiboa
from workstation.formats.vectors.columns import AttributeColumn, unused_name
from workstation.formats.vectors.features import (
    Feature,
    Features,
    Selection,
    ShapeKind,
    Value,
    plain,
    unreadable,
)
from workstation.formats.vectors.limits import Tally, check_table

SUFFIXES = (".parquet", ".geoparquet")
_KIND = "GeoParquet"
_ROWS_AT_ONCE = 32_768
_ROWS_TO_JUDGE_BY = 500
_CORNERS = ("xmin", "ymin", "xmax", "ymax")
_NATIVE_DEPTHS = {"point": 0, "multipoint": 1, "polygon": 2, "multipolygon": 3}


def has_shapes(path: Path, wanted: ShapeKind) -> bool:
    """Whether the first rows have a wanted shape."""
    with quietly():
        return read(path, wanted, Selection(most=_ROWS_TO_JUDGE_BY)).has_shapes


def read(path: Path, wanted: ShapeKind, selection: Selection) -> Features:
    """Stream the file, and keep only the selected rows. So its size has no limit."""
    import arro3.io

    features: list[Feature] = []
    tally = Tally(path)
    with _reading(path):
        batches = arro3.io.read_parquet(path, batch_size=selection.most or _ROWS_AT_ONCE)
        metadata = {key.decode(errors="replace"): text for key, text in batches.schema.metadata.items()}
        if "geo" not in metadata:
            remedy = "Save it as GeoParquet or GeoPackage, in QGIS for example."
            raise InputError(f"{path} is a Parquet table that names no column of shapes.", remedy)
        geo = json.loads(metadata["geo"])
        primary = geo["primary_column"]
        about = geo["columns"][primary]
        crs = _stated_crs(path, about)
        boxes = selection.boxes_in(crs)
        box_column = _box_column(about, batches.schema)
        names = [name for name in batches.schema.names if name not in (*geo["columns"], box_column)]
        shared = fiboa.shared_crop(json.loads(metadata.get("collection", "{}")))
        passed = 0
        for batch in batches:
            rows: Integers = np.arange(batch.num_rows)
            if boxes is not None and box_column:
                rows = _meeting(_stated_bounds(batch[box_column]), boxes)
            shapes = _shapes(_take(batch[primary], rows), about["encoding"])
            if boxes is not None:
                near = _meeting(shapely.bounds(shapes), boxes)
                rows = rows[near]
                shapes = shapes[near]
            columns = {name: _values(_take(batch[name], rows)) for name in names}
            for index, shape in enumerate(shapes):
                tally.add(shape)
                attributes = shared | {name: values[index] for name, values in columns.items()}
                features.append(Feature(passed + int(rows[index]) + 1, _kept(shape, wanted), attributes))
            check_table(path, len(features), len(names))
            passed += batch.num_rows
            carry_on(f"Searched {passed:,} features")
            if selection.most:
                break
    return Features(path, crs, tuple({**shared, **dict.fromkeys(names)}), tuple(features), passed - len(features))


def write(
    path: Path,
    target: Path,
    crs: str | None,
    geometries: Sequence[shapely.Geometry],
    columns: Sequence[AttributeColumn],
    collection: Mapping[str, object] | None = None,
) -> None:
    """Write WKB with a column of bounding boxes. With a fiboa `collection`, the columns get its types."""
    import arro3.io
    from arro3.core import Array, DataType, Field, Schema, Table, struct_array

    kinds = {bool: DataType.bool(), int: DataType.int64(), float: DataType.float64(), str: DataType.string()}
    types = {column.name: kinds[column.kind] for column in columns}
    if collection and fiboa.AREA in types:
        types[fiboa.AREA] = DataType.float32()
    arrays = {column.name: Array(_encodable(column.values), types[column.name]) for column in columns}
    shapes = np.array(geometries, object)
    primary = unused_name("geometry", arrays)
    box_column = unused_name("bbox", arrays)
    arrays[primary] = Array(shapely.to_wkb(shapes, output_dimension=2, flavor="iso").tolist(), DataType.binary())
    corners = [Array(np.ascontiguousarray(corner)) for corner in shapely.bounds(shapes).reshape(-1, 4).T]
    arrays[box_column] = struct_array(corners, fields=[Field(name, DataType.float64()) for name in _CORNERS])
    about: dict[str, object] = {
        "encoding": "WKB",
        "geometry_types": sorted({shape.geom_type for shape in shapes}),
        "covering": {"bbox": {corner: [box_column, corner] for corner in _CORNERS}},
    }
    if len(shapes):
        about["bbox"] = shapely.total_bounds(shapes).tolist()
    if crs != LONGITUDE_LATITUDE:  # A null says that none may be assumed, where a missing one means degrees.
        about["crs"] = crs and known_crs(crs).to_json_dict()
    metadata = {"geo": json.dumps({"version": "1.1.0", "primary_column": primary, "columns": {primary: about}})}
    if collection:
        metadata["collection"] = json.dumps(collection)
    required = (primary, fiboa.ID) if collection else ()
    schema = Schema([Field(name, array.type, nullable=name not in required) for name, array in arrays.items()])
    table = Table.from_arrays(list(arrays.values()), schema=schema)
    arro3.io.write_parquet(table, target, compression="zstd(3)", key_value_metadata=metadata, skip_arrow_metadata=True)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # arro3 raises plain exceptions, and a panic in its Rust code is not even one of those.
        is_theirs = type(error) is Exception or type(error).__name__ == "PanicException"
        if is_theirs or isinstance(error, ValueError | KeyError | TypeError | AttributeError | IndexError):
            raise unreadable(path, _KIND, "it is damaged or incomplete") from error
        raise


def _stated_crs(path: Path, about: dict[str, Any]) -> str | None:
    """The coordinate system as WKT. Any text but PROJJSON or WKT could be an address that a library would fetch."""
    stated = about.get("crs", LONGITUDE_LATITUDE)
    if stated is None:
        return None
    if stated == LONGITUDE_LATITUDE:
        return LONGITUDE_LATITUDE
    text = json.dumps(stated) if isinstance(stated, dict) else str(stated)
    if isinstance(stated, dict) or "[" in text:
        with suppress(InputError):
            return as_wkt(known_crs(text))
    notify(f"{path.name} states its coordinate system in an unknown way, which is ignored.")
    return None


def _box_column(about: dict[str, Any], schema: Any) -> str | None:
    """The column of bounding boxes that the file names or, as in fiboa's files of version 1.0, simply has."""
    from arro3.core import DataType

    name = str(about["covering"]["bbox"]["xmin"][0]) if "covering" in about else "bbox"
    return name if name in schema.names and DataType.is_struct(schema.field(name).type) else None


def _stated_bounds(boxes: Any) -> Floats:
    """The bounds (rows, 4), which are NaN where a row states none."""
    from arro3.core import struct_field

    names = [field.name for field in boxes.type.fields]
    corners = [struct_field(boxes, [names.index(corner)]) for corner in _CORNERS]
    return np.column_stack([np.array(corner.to_pylist(), float) if corner.null_count else corner for corner in corners])


def _meeting(bounds: Floats, boxes: Floats) -> Integers:
    """The indexes of the `bounds` (rows, 4) that meet any of the `boxes` (boxes, 4), or are unknown."""
    apart = (bounds[:, None, :2] > boxes[:, 2:]) | (bounds[:, None, 2:] < boxes[:, :2])
    return np.flatnonzero(~np.all(np.any(apart, axis=2), axis=1))


def _take(column: Any, rows: Integers) -> Any:
    return column if len(rows) == len(column) else column.take(rows)


def _shapes(column: Any, encoding: str) -> np.ndarray:
    shapes = np.empty(len(column), object)
    if encoding == "WKB":
        shapes[:] = column.to_pylist()
        return np.asarray(shapely.from_wkb(shapes, on_invalid="fix"))
    if encoding in _NATIVE_DEPTHS:
        shapes[:] = [_native_shape(nested, encoding) if nested else None for nested in column.to_pylist()]
    return shapes


def _native_shape(nested: Any, encoding: str) -> shapely.Geometry:
    def coordinates(part: Any, depth: int) -> Any:
        return [coordinates(member, depth - 1) for member in part] if depth else (part["x"], part["y"])

    return shapely.geometry.shape({"type": encoding, "coordinates": coordinates(nested, _NATIVE_DEPTHS[encoding])})


def _kept(shape: shapely.Geometry | None, wanted: ShapeKind) -> shapely.Geometry | None:
    return wanted.keep(shapely.force_2d(shape)) if np.isfinite(shapely.get_coordinates(shape)).all() else None


def _values(column: Any) -> list[Value]:
    from arro3.core import DataType

    if DataType.is_timestamp(column.type):
        # As a plain time in UTC, which needs no table of time zones. Windows has none.
        times = column.cast(DataType.int64()).cast(DataType.timestamp(column.type.time_unit)).cast(DataType.string())
        return [time and time + ("Z" if column.type.tz else "") for time in times.to_pylist()]
    return [plain(float(value) if isinstance(value, Decimal) else value) for value in column.to_pylist()]


def _encodable(values: list[Value]) -> list[Value]:
    return [value.encode(errors="replace").decode() if isinstance(value, str) else value for value in values]
