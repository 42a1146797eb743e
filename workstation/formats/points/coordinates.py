"""Each row's place, from the columns that hold it."""

import re

import numpy as np

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.points.angles import PlaceError, parse_angle
from workstation.formats.points.columns import (
    PAIRS,
    PlaceColumns,
    hemisphere_in,
    is_longitude_first,
    is_missing,
    place_columns,
)
from workstation.formats.points.places import NOWHERE, Place, parse_place
from workstation.formats.tables import Row, Table
from workstation.formats.tables.cells import quoted

_ANGLE_PARTS = ("", " minutes", " seconds")
_PARTS = ("place", "x", "y", *(f"{axis}{part}" for axis in ("lon", "lat") for part in _ANGLE_PARTS))
_SAME_PLACE = 0.0003  # degrees, which is a second of arc


def choose_place_columns(table: Table) -> None:
    """Unless the table has a pair under the usual names, find the columns of its places, and bind them."""
    if any(table.has(*pair) for pair in PAIRS):
        return
    texts = {position: table.texts(position) for position, name in enumerate(table.names) if name}
    candidates = place_columns(table.names, texts)
    if not candidates:
        raise InputError(f"No row of {table.path.name} has coordinates.", "Fill them in, or choose another file.")
    if len(candidates) > 1 and not _agree(table, candidates):
        options = [" and ".join(quoted(table.names[position]) for position in found.values()) for found in candidates]
        raise InputError(
            f"{table.path.name} is ambiguous, since its rows give several places: {'; or '.join(options)}.",
            "Delete the columns that are not meant.",
        )
    _bind(table, candidates[0])


def place_in(table: Table, row: Row, *, in_degrees: bool) -> Place:
    """The row's place, or `NOWHERE` if it has none. `in_degrees` prefers lon and lat where there are x and y too."""
    if table.has("place"):
        return _whole_place(table, row)
    pair = ("lon", "lat") if table.has("lon", "lat") and (in_degrees or not table.has("x", "y")) else ("x", "y")
    if all(is_missing(row.text(column)) for column in pair):
        return NOWHERE
    if pair == ("lon", "lat") or any(map(_has_letters_or_marks, map(row.text, pair))):
        longitude, latitude = (_degrees(table, row, column) for column in pair)
        return Place(longitude, latitude, LONGITUDE_LATITUDE)
    return Place(row.number("x"), row.number("y"), None)


def _bind(table: Table, columns: PlaceColumns) -> None:
    for part in _PARTS:
        table.bind(part, columns.get(part))


def _agree(table: Table, candidates: list[PlaceColumns]) -> bool:
    """Whether the sets of columns only spell the same places in several ways."""
    readings = []
    for columns in candidates:
        _bind(table, columns)
        try:
            readings.append([place_in(table, row, in_degrees=True)[:2] for row in table.rows])
        except InputError:
            return False
    return np.allclose(readings, readings[0], rtol=0, atol=_SAME_PLACE, equal_nan=True)


def _whole_place(table: Table, row: Row) -> Place:
    if is_missing(row.text("place")):
        return NOWHERE
    try:
        place = parse_place(row.text("place"), longitude_first=is_longitude_first(table.header("place")))
    except PlaceError as error:
        raise row.cell_error("place", error.fault, error.remedy) from error
    if place is None:
        raise row.cell_error("place", "is not a place", "Write latitude and longitude, such as 45.1534 -98.9912.")
    return place


def _has_letters_or_marks(text: str) -> bool:
    return re.search(r"(?i)[°º]|^[nsew] ?\d|\d\W*[nsew]$", text) is not None


def _degrees(table: Table, row: Row, column: str) -> float:
    text = " ".join(filter(None, (row.text(f"{column}{part}") for part in _ANGLE_PARTS)))
    try:
        angle = parse_angle(text)
        hemisphere = row.text(f"{column} hemisphere") or hemisphere_in(table.header(column))
        if angle and not angle.hemisphere and hemisphere:
            angle = parse_angle(f"{text} {hemisphere}")
            if angle is None:
                raise row.cell_error(f"{column} hemisphere", "is not a hemisphere", "Write N, S, E or W.")
    except PlaceError as error:
        raise row.cell_error(column, error.fault, error.remedy) from error
    if angle is None:
        try:
            return row.number(column)
        except InputError as error:
            remedy = "Write it like -98.9912, 98°59.472'W or 98°59'28.3\"W."
            raise row.cell_error(column, "is not a number of degrees", remedy) from error
    if angle.is_latitude if column in ("lon", "x") else angle.is_longitude:
        fault = f"has the letter {angle.hemisphere}, so longitude and latitude seem to be swapped"
        raise row.cell_error(column, fault, "Exchange the two values, or the two headers.")
    return angle.degrees
