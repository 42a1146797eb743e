"""Other people's polygons, brought onto a segment's grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry.shapes import Shape, repaired
from workstation.core.legend import name_key, tidy_name
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.vectors import Feature, Features, Selection, Value, read_features
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import read_code_names
from workstation.workflows.project.map_shapes import boxes_around, on_grid, source_crs
from workstation.workflows.project.segment import Segment

_CLASS_COLUMNS = (
    "class name",
    "class",
    "crop",
    "label",
    "crop type",
    "croptype",
    "crop:name en",
    "crop:name",
    "crop name",
    "hcat:name en",
    "hcat:name",
    "ec:hcat name",
    "land cover",
    "landcover",
)
_MOST_NAMED = 10


@dataclass(frozen=True)
class Parcel:
    """A feature with its valid `shape` in pixels. `name` is its class, and `code` the number that stood for that."""

    feature: Feature
    shape: Shape
    name: str
    code: int | None


def guess_class_column(columns: Sequence[str]) -> str | None:
    by_key = {name_key(column.replace("_", " ")): column for column in columns}
    return next((by_key[name] for name in _CLASS_COLUMNS if name in by_key), None)


def read_parcels(
    segment: Segment,
    file: AnyPath,
    *,
    class_field: str | None = None,
    legend: AnyPath | None = None,
    crs: str | None = None,
    layer: str | None = None,
    placing: Callable[[Floats], Any] | None = None,
) -> list[Parcel]:
    """The polygons that touch the segment. Those that do not, and those that needed repair, are named in notices.

    Where the file is on no map, `placing` turns its points (points, 2) into the segment's columns and rows.
    """
    nearby = Selection(lambda own_crs: None if placing else boxes_around(segment.grid, crs or own_crs))
    found = read_features(Path(file), layer, selection=nearby)
    column = _class_column(found, class_field)
    drawn = [feature for feature in found.features if feature.geometry is not None]
    file_crs = None if placing else _file_crs(segment, found, crs)
    grid = segment.grid
    outlines = [feature.geometry for feature in drawn if feature.geometry is not None]
    shapes = shapely.transform(outlines, placing) if placing else on_grid(outlines, file_crs, grid)
    frame = shapely.box(0, 0, grid.width, grid.height)
    own_names = {crop.code: crop.name for crop in segment.project.legend}
    names, rest = read_code_names(Path(legend)) if legend else (own_names, None)
    parcels = []
    mended = []
    outside = []
    for feature, shape in zip(drawn, shapes, strict=True):
        is_near = np.isfinite(shapely.get_coordinates(shape)).all() and shape.envelope.intersects(frame)
        valid = repaired(shape) if is_near else None
        if valid and valid.intersection(frame).area > 0:
            parcels.append(Parcel(feature, valid, *_class_of(feature.attributes.get(column or ""), names, rest)))
            if not shape.is_valid:
                mended.append(feature)
        else:
            outside.append(feature)
    if not parcels:
        cause = f"Every feature of {found.path.name} lies outside {segment.name}."
        if file_crs is None:
            raise InputError(cause, "Check that it is of this place.")
        raise InputError(cause, "Check that it is of this place, and its coordinate system.", [Option.CRS])
    report(mended, "Repaired, since the outline crossed itself")
    report(outside, "Left out, lying outside the segment")
    if found.passed_over:
        notify(f"Passed over, lying away from the segment: {found.passed_over:,} of the file's features.")
    report([feature for feature in found.features if feature.geometry is None], "Left out, being no polygon")
    return parcels


def report(features: Sequence[Feature], fate: str) -> None:
    """Name features by their place in the file, and by their name or id if they have one."""

    def called(feature: Feature) -> str:
        known = {name.lower(): value for name, value in feature.attributes.items() if value not in (None, "")}
        name = known.get("name", known.get("id"))
        return f"{feature.number}" if name is None else f"{feature.number} ({name})"

    if features:
        notify(f"{fate}: feature {some_of(list(map(called, features)), _MOST_NAMED)}.")


def _class_column(found: Features, wanted: str | None) -> str | None:
    listed = f"Its columns are {', '.join(found.columns)}" if found.columns else "It has no columns"
    if wanted is None:
        column = guess_class_column(found.columns)
        if column is None and found.columns:
            notify(
                f"No column of {found.path.name} was taken for the class. {listed}. Name the one that holds it.",
                [Option.CLASS_FIELD],
            )
        return column
    matches = [column for column in found.columns if name_key(column) == name_key(wanted)]
    if wanted and not matches:
        raise InputError(f"{found.path.name} has no column called {wanted!r}.", f"{listed}.")
    return wanted if wanted in matches else next(iter(matches), None)


def _file_crs(segment: Segment, found: Features, stated: str | None) -> str | None:
    """None where the coordinates are to be taken as the segment's own."""
    if segment.grid.crs is None:
        if found.crs:
            notify(f"{segment.name} has no coordinate system, so the file's coordinates were taken as its own.")
        return None
    return source_crs(found, stated)


def _class_of(value: Value, names: dict[int, str], rest: str | None) -> tuple[str, int | None]:
    text = "" if value is None else tidy_name(str(value))
    digits = text.removesuffix(".0")
    if digits.isascii() and digits.isdecimal():
        return names.get(int(digits)) or rest or digits, int(digits)
    return text, None
