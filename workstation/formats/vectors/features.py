"""What a file of polygons or points holds, whatever its format."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.formats.vectors.limits import check_table

Value = str | int | float | bool | None
Record = tuple[shapely.Geometry | None, Mapping[str, Value]]


@dataclass(frozen=True)
class Feature:
    """`number` counts from 1 in file order. `geometry` is 2D and of the kind asked for, valid or not, or None."""

    number: int
    geometry: shapely.Geometry | None
    attributes: dict[str, Value]


@dataclass(frozen=True)
class Features:
    """One layer. Coordinates are x then y in `crs`, and every feature has every column.

    `passed_over` counts the features that were not read, since they lie away from the ground of a `Selection`.
    """

    path: Path
    crs: str | None
    columns: tuple[str, ...]
    features: tuple[Feature, ...]
    passed_over: int = 0

    @property
    def has_shapes(self) -> bool:
        return bool(self.passed_over) or any(feature.geometry is not None for feature in self.features)


@dataclass(frozen=True)
class Selection:
    """The part of a file that is wanted. GeoParquet and large GeoPackages are read no further; the rest are whole.

    Given the file's coordinate system, `boxes_in` returns the west, south, east and north (boxes, 4) of the wanted
    ground, or None for all. `most` asks only for the first few features.
    """

    boxes_in: Callable[[str | None], Floats | None] = lambda _: None
    most: int | None = None


EVERYTHING = Selection()


Layers = dict[str, Callable[[], Features]]  # a file's layers by name, each with the way to read it


def gathered(path: Path, crs: str | None, records: Sequence[Record]) -> Features:
    columns = tuple(dict.fromkeys(column for _, attributes in records for column in attributes))
    check_table(path, len(records), len(columns))
    features = (
        Feature(number, geometry, {column: attributes.get(column) for column in columns})
        for number, (geometry, attributes) in enumerate(records, start=1)
    )
    return Features(path, crs, columns, tuple(features))


def plain(value: object) -> Value:
    """`value` as text, a number, a truth value or None."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, Value):
        return value
    if isinstance(value, date | time):
        return value.isoformat()
    return value.hex() if isinstance(value, bytes) else json.dumps(value, ensure_ascii=False, default=str)


def polygon_of(rings: Iterable[Sequence[Sequence[float]]]) -> shapely.Polygon:
    """The polygon with this outline and these holes, closed and flat. Rings too short to enclose anything go."""
    outline, *holes = [np.array([(x, y) for x, y, *_ in ring], dtype=float) for ring in rings] or [np.empty(0)]
    if not all(np.isfinite(ring).all() for ring in (outline, *holes)):
        raise ValueError("a coordinate is not a number")
    if len(outline) < 3:
        return shapely.Polygon()
    return shapely.Polygon(outline, [hole for hole in holes if len(hole) >= 3])


def polygonal(geometry: shapely.Geometry | None) -> shapely.Geometry | None:
    """A polygon or multipolygon as it is, the polygons of a collection, and None for anything else."""
    if geometry is None or shapely.is_empty(geometry):
        return None
    if isinstance(geometry, shapely.Polygon | shapely.MultiPolygon):
        return geometry
    if not isinstance(geometry, shapely.GeometryCollection):
        return None
    parts = [part for member in geometry.geoms for part in shapely.get_parts(polygonal(member))]
    return shapely.MultiPolygon(parts) if len(parts) > 1 else next(iter(parts), None)


def points_of(positions: Iterable[Sequence[float]]) -> shapely.MultiPoint:
    """These positions, flat."""
    points = np.array([(x, y) for x, y, *_ in positions], dtype=float)
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is not a number")
    return shapely.MultiPoint(points)


def puntal(geometry: shapely.Geometry | None) -> shapely.Geometry | None:
    """The points of a point, a multipoint or a collection as a multipoint, and None for anything else."""
    members = shapely.get_parts(shapely.get_parts(geometry))
    points = [member for member in members if isinstance(member, shapely.Point) and not member.is_empty]
    return shapely.MultiPoint(points) if points else None


@dataclass(frozen=True)
class ShapeKind:
    """The shapes that a reader is after. `keep` gives the part of a geometry that is of this kind, or None."""

    noun: str
    keep: Callable[[shapely.Geometry | None], shapely.Geometry | None]
    shapefile_types: tuple[int, ...]  # each plain, with Z and with M
    remedy: str  # for a file that holds none


POLYGONS = ShapeKind("polygon", polygonal, (5, 15, 25), "Choose a file of outlines, not one of points, lines or links.")
POINTS = ShapeKind("point", puntal, (1, 11, 21, 8, 18, 28), "Choose a file of points, not one of outlines or lines.")


def unreadable(path: Path, kind: str, reason: object) -> InputError:
    return InputError(
        f"{path} cannot be read as {kind}: {str(reason).rstrip('.')}.",
        "Check that its download or copy is complete, or export it again.",
    )
