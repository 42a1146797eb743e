"""Layers in and out through pyogrio, which loads on first use.

GDAL only ever sees copies in a scratch folder. There it may rebuild an index or replay a journal without touching the
user's folder, and no odd character in a name is taken for part of an address.
"""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from workstation.core.errors import InputError
from workstation.core.progress import notify
from workstation.formats.vectors.columns import AttributeColumn
from workstation.formats.vectors.features import (
    EVERYTHING,
    Feature,
    Features,
    Selection,
    ShapeKind,
    Value,
    plain,
    unreadable,
)
from workstation.formats.vectors.limits import MAX_FEATURES, Tally, check_table

_READ_WHOLE_UP_TO = 5000
_NOT_ON_EARTH = re.compile(r'LOCAL_CS|ENGCRS|\w+\["(GCS_)?Undefined', re.IGNORECASE)


@contextmanager
def _quiet_pyogrio() -> Iterator[Any]:
    with warnings.catch_warnings(action="ignore"):
        import pyogrio.raw

        yield pyogrio


@contextmanager
def reading(path: Path, kind: str) -> Iterator[Any]:
    """Yield pyogrio, and turn its failures into an error about `path`."""
    with _quiet_pyogrio() as pyogrio:
        try:
            yield pyogrio
        # The last is how pyogrio fails on a coordinate system that is not UTF-8.
        except (RuntimeError, ValueError, IndexError, UnboundLocalError) as error:
            # GDAL's own words name the scratch copy, and advise on drivers.
            raise unreadable(path, kind, "it is damaged or incomplete") from error


def has_shapes(pyogrio: Any, source: str, layer: str | None, declared: str | None, wanted: ShapeKind) -> bool:
    """Whether a layer whose geometry type is `declared` has a wanted shape, reading no more of it than it takes."""
    others = {"point", "linestring", "polygon"} - {wanted.noun}
    if declared is None or any(other in declared.lower() for other in others):
        return False
    for most in (100, None):
        shapes = pyogrio.raw.read(source, layer=layer, columns=[], force_2d=True, max_features=most)[2]
        if any(wanted.keep(shapely.from_wkb(shape, on_invalid="fix")) for shape in shapes):
            return True
    return False


def read_layer(
    pyogrio: Any, path: Path, source: str, wanted: ShapeKind, selection: Selection = EVERYTHING, **options: str | None
) -> Features:
    """In a large layer only the `selection` is read, and the features' numbers are then their ids in the file."""
    info = pyogrio.read_info(source, force_feature_count=True, **options)
    crs = info["crs"] if info["crs"] and not _NOT_ON_EARTH.match(info["crs"]) else None
    part = _part_to_read(selection, crs) if info["features"] > _READ_WHOLE_UP_TO else {}
    if not part:
        check_table(path, info["features"], len(info["fields"]))
    meta, ids, shapes, arrays = pyogrio.raw.read(
        source, force_2d=True, datetime_as_string=True, return_fids=True, **part, **options
    )
    check_table(path, len(ids), len(info["fields"]))
    numbers = ids.tolist() if part else range(1, len(ids) + 1)
    columns: dict[str, list[Value]] = {}
    for name, dtype, array in zip(meta["fields"], meta["dtypes"], arrays, strict=True):
        values = [plain(value) for value in array.tolist()]
        # pyogrio gives whole numbers and truth values as floats wherever one is missing.
        if array.dtype.kind == "f" and dtype.startswith(("int", "bool")):
            present = ~np.isnan(array)
            if (np.abs(array) >= 2**53).any():
                array = pyogrio.raw.read(source, columns=[name], fids=ids[present], **options)[3][0]
            else:
                array = array[present].astype(dtype)
            exact = iter(array.tolist())
            values = [next(exact) if is_present else None for is_present in present]
        columns[name] = values
    features = (
        Feature(numbers[index], geometry, {name: values[index] for name, values in columns.items()})
        for index, geometry in enumerate(_geometries(path, shapes, wanted))
    )
    return Features(path, crs, tuple(columns), tuple(features), info["features"] - len(ids) if part else 0)


def _part_to_read(selection: Selection, crs: str | None) -> dict[str, object]:
    """As pyogrio's keywords."""
    if selection.most:
        return {"max_features": selection.most}
    boxes = selection.boxes_in(crs)
    if boxes is None:
        return {}
    return {"mask": shapely.union_all(shapely.box(*boxes.T)), "max_features": MAX_FEATURES + 1}


def write_layer(
    path: Path,
    target: Path,
    crs: str | None,
    geometries: Sequence[shapely.Geometry],
    columns: Sequence[AttributeColumn],
    **options: object,
) -> None:
    """Write `target`, a scratch file that will become `path`."""
    several_parts = any(isinstance(geometry, shapely.MultiPolygon) for geometry in geometries)
    with _quiet_pyogrio() as pyogrio:
        try:
            pyogrio.raw.write(
                target,
                shapely.to_wkb(np.array(geometries, dtype=object), output_dimension=2),
                field_data=[_array(column) for column in columns],
                fields=[column.name for column in columns],
                field_mask=[np.array([value is None for value in column.values]) for column in columns],
                geometry_type="MultiPolygon" if several_parts else "Polygon",
                crs=crs,
                **options,
            )
        except (RuntimeError, ValueError) as error:
            raise InputError(
                f"{path} cannot be written: {str(error).rstrip('.')}.",
                "Check that the disk has room, or choose another format.",
            ) from error


def _geometries(path: Path, shapes: Sequence[bytes | None], wanted: ShapeKind) -> Iterator[shapely.Geometry | None]:
    tally = Tally(path)
    damaged = []
    for number, shape in enumerate(shapes, start=1):
        geometry = shapely.from_wkb(shape, on_invalid="fix")
        tally.add(geometry)
        if shape and (geometry is None or not np.isfinite(shapely.get_coordinates(geometry)).all()):
            damaged.append(number)
            geometry = None
        yield wanted.keep(geometry)
    if damaged:
        notify(f"{path.name} has shapes that cannot be read: {len(damaged):,} in all, first in feature {damaged[0]}.")


def _array(column: AttributeColumn) -> np.ndarray:
    dtypes: dict[type, type] = {bool: bool, int: np.int64 if column.needs_64_bits else np.int32, float: float}
    values = [column.kind() if value is None else value for value in column.values]
    return np.array(values, dtype=dtypes.get(column.kind, object))
