"""From a table, a layer of points or a GPX file to rows with places."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import known_crs
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.points.columns import PAIRS, PLACE_COLUMNS, is_header_of_places
from workstation.formats.points.coordinates import choose_place_columns, place_in
from workstation.formats.points.gpx import read_waypoints
from workstation.formats.points.labels import choose_label_column
from workstation.formats.points.places import NOWHERE, Place
from workstation.formats.tables import Row, Table, read_table
from workstation.formats.tables.cells import Cell, Record
from workstation.formats.tables.header import matched_header
from workstation.formats.vectors import (
    POINTS,
    VECTOR_SUFFIXES,
    Features,
    Value,
    point_layers,
    polygon_layers,
    read_features,
)

POINT_SUFFIXES = (".gpx", *VECTOR_SUFFIXES)
_MORE_LABELS = ("crop name", "land use", "land use category")


@dataclass(frozen=True)
class PointTable:
    """The rows of a file, each with its place.

    Where the table has row and col, x is the column and y the row, and `is_in_pixels` is set. `is_layer` tells that
    the places are a layer's geometry, which no person has typed.
    """

    table: Table
    places: Mapping[Row, Place]
    is_in_pixels: bool = False
    is_layer: bool = False


def read_points(
    path: Path,
    columns: Mapping[str, Sequence[str]],
    *,
    label_column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    in_degrees: bool = True,
) -> PointTable:
    """Read points with their attributes. Rows without a place are left out, with a notice.

    Args:
        path: A table, a GPX file, or a layer of points in a vector format.
        columns: The other columns that are wanted, each with its synonyms, as for `read_table`. One called "label"
            is also found under the names that survey tools give it.
        label_column: The file's name for the column "label", or "" for none.
        crs: The coordinate system of the places, whatever the file says.
        layer: The layer to read, where the file has several.
        in_degrees: Whether lon and lat are preferred in a table that also has x and y, unless `crs` tells.
    """
    if crs:
        in_degrees = known_crs(crs).is_geographic
    suffix = path.suffix.lower()
    if suffix in POINT_SUFFIXES:
        points = _of_layer(read_waypoints(path) if suffix == ".gpx" else read_features(path, layer, POINTS), columns)
    else:
        points = _of_table(path, columns, in_degrees)
    table = points.table
    places = {
        row: place._replace(crs=crs or place.crs) for row, place in points.places.items() if not math.isnan(place.x)
    }
    if not places:
        raise InputError(f"No row of {path.name} has a point.", "Fill in the coordinates, or choose a file of points.")
    lost = [row.line for row in table.rows if row not in places]
    if lost:
        notify(f"Left out of {path.name}, having no point: {table.row_word} {some_of(lost, 10)}.")
    table.rows = list(places)
    if "label" in columns:
        choose_label_column(table, ["label", *columns["label"], *_MORE_LABELS], label_column)
    return PointTable(table, places, points.is_in_pixels, points.is_layer)


def seems_points(path: Path) -> bool:
    """Whether a file is a table, GPX, or a vector file that has points and no polygons."""
    suffix = path.suffix.lower()
    if suffix not in VECTOR_SUFFIXES:
        return suffix in (".gpx", ".csv", ".tsv", ".xlsx")
    try:
        return not polygon_layers(path) and bool(point_layers(path))
    except InputError:
        return False


def _of_table(path: Path, columns: Mapping[str, Sequence[str]], in_degrees: bool) -> PointTable:
    table = read_table(path, {**columns, **PLACE_COLUMNS}, PAIRS, is_header_of_places)
    if table.has("row", "col"):
        places = {row: Place(row.integer("col"), row.integer("row"), None) for row in table.rows}
        return PointTable(table, places, is_in_pixels=True)
    choose_place_columns(table)
    places = {row: place_in(table, row, in_degrees=in_degrees) for row in table.rows}
    return PointTable(table, {row: place._replace(crs=place.crs or _stated_crs(row)) for row, place in places.items()})


def _stated_crs(row: Row) -> str | None:
    text = row.text("crs")
    return f"EPSG:{text}" if text.isdecimal() else text or None


def _of_layer(layer: Features, columns: Mapping[str, Sequence[str]]) -> PointTable:
    """Each point of a multipoint gets a row of its own."""
    records = []
    places = []
    for feature in layer.features:
        points = [Place(x, y, layer.crs) for x, y in shapely.get_coordinates(feature.geometry).tolist()] or [NOWHERE]
        records += [Record(feature.number, [_cell(value) for value in feature.attributes.values()])] * len(points)
        places += points
    table = Table(layer.path, matched_header(Record(0, layer.columns), columns), records, ".", "feature")
    return PointTable(table, dict(zip(table.rows, places, strict=True)), is_layer=True)


def _cell(value: Value) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else value
