"""Taking dots from a table."""

import datetime
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.estimation.designs import dot_types
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.tables import Row, Table, read_table
from workstation.store.records import PICKED, Dot
from workstation.workflows.labels.dots import MOST_DOTS, next_dot_id
from workstation.workflows.labels.tables import ID_COLUMN, LABEL_COLUMNS, label_from_rows
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.designs import BY_CLASS, DESIGNS
from workstation.workflows.sampling.drawing import known_design

_EQUAL_CHANCES = [design.name for design in DESIGNS if design.name not in BY_CLASS]
_COLUMNS = {
    "id": ID_COLUMN,
    "row": ("line",),
    "col": ("column", "sample"),
    "lon": ("longitude", "long", "lng"),
    "lat": ("latitude",),
    "x": ("easting", "east"),
    "y": ("northing", "north"),
    "type": ("dot type",),
    "design": (),
    "from": ("start date", "valid from"),
    "to": ("end date", "valid to"),
    **LABEL_COLUMNS,
}


def import_dots(segment: Segment, file: AnyPath, *, design: str | None = None) -> list[Dot]:
    """Add the dots of a table of row and col, lon and lat, or x and y, with any labels in it. Returns the new ones.

    If the table has from and to columns, only the rows of the segment's season are taken.
    They count as picked by hand, and only train, unless `design` or a design column says how they were drawn.
    """
    table = read_table(Path(file), _COLUMNS, [("row", "col"), ("lon", "lat"), ("x", "y")])
    _keep_the_season(segment, table)
    if len(table.rows) + len(segment.dots) > MOST_DOTS:
        raise InputError(f"{table.path.name} has too many dots.", f"A segment takes up to {MOST_DOTS:,}.")
    rows, cols = _locate(segment, table)
    inside = np.flatnonzero(segment.grid.contains(rows, cols))
    kept = [table.rows[index] for index in inside.tolist()]
    places = np.column_stack([rows[inside], cols[inside]]).astype(int)
    _report_lost_dots(segment, table, kept, segment.seen()[tuple(places.T)].tolist())
    with segment.project.edit(f"Import {len(kept)} dots"):
        described = zip(kept, _ids(segment, kept), places.tolist(), dot_types(len(kept)).tolist(), strict=True)
        dots = [
            Dot(segment.id, number, row, col, *_type_and_design(entry, design, usual_type))
            for entry, number, (row, col), usual_type in described
        ]
        segment.project.store.put(*dots)
        label_from_rows(segment, {dot.id: row for dot, row in zip(dots, kept, strict=True)})
    if any(dot.design == PICKED for dot in dots):
        notify(
            "Dots from a table only train. If they are a random sample, import them as one, with a random design.",
            [Option.DESIGN],
        )
    return dots


def _keep_the_season(segment: Segment, table: Table) -> None:
    """Drop the rows whose span holds none of the segment's dates, and at one place all but the best-fitting span."""
    if not table.has("from", "to") or not segment.dates:
        return
    dates, name = segment.dates, table.path.name
    held = {row: _dates_held(row, dates) for row in table.rows}
    place = {row: tuple(map(row.text, ("row", "col", "lon", "lat", "x", "y"))) for row in table.rows}
    most = {place[row]: held[row] for row in sorted(table.rows, key=held.__getitem__)}
    # A season that only brushes the imagery, as when one date falls into the next, says little about it.
    enough = max(held.values()) / 4
    best: dict[tuple[str, ...], Row] = {}
    for row in table.rows:
        if held[row] == most[place[row]] and held[row] > enough:
            best.setdefault(place[row], row)
    span = f"{segment.name} ({dates[0]} to {dates[-1]})"
    if not best:
        raise InputError(f"No row of {name} is from the season of {span}.", "Check its from and to columns.")
    if left := len(table.rows) - len(best):
        notify(f"{left} rows of {name} were left out: they repeat a place, or are from another season than {span}.")
    table.rows = list(best.values())
    if max(held.values()) < len(dates) / 2:
        notify(f"The labels of {name} each cover under half the dates of {span}. A segment should hold one season.")


def _dates_held(row: Row, dates: Sequence[datetime.date]) -> int:
    start = row.date("from") if row.text("from") else datetime.date.min
    end = row.date("to") if row.text("to") else datetime.date.max
    if end < start:
        raise row.error(f"The span ends on {end}, before it starts on {start}.", "Exchange the two dates.")
    return bisect_right(dates, end) - bisect_left(dates, start)


def _ids(segment: Segment, rows: Sequence[Row]) -> list[int]:
    """The table's own ids if they can serve, so that a table of labels made for it still fits."""
    if all(row.text("id") for row in rows):
        own = [int(row.text("id")) if re.fullmatch("[0-9]{1,15}", row.text("id")) else None for row in rows]
        if len(set(own) - {None, 0} - {dot.id for dot in segment.dots}) == len(rows):
            return [number for number in own if number is not None]
        notify("The table's ids are not all free, distinct whole numbers, so its dots were numbered afresh.")
    return list(range(next_dot_id(segment), next_dot_id(segment) + len(rows)))


def _type_and_design(row: Row, design: str | None, usual_type: int) -> tuple[int, str]:
    stated = row.text("design").lower()
    if not design and stated not in _EQUAL_CHANCES:
        return 1, PICKED
    design = known_design(design or stated, _EQUAL_CHANCES)
    if row.text("type") and row.integer("type") not in (1, 2):
        raise row.error(f"There is no dot type {row.text('type')}.", "Write 1 to train, or 2 to correct the estimate.")
    return row.integer("type") if row.text("type") else usual_type, design


def _locate(segment: Segment, table: Table) -> tuple[Floats, Floats]:
    """Each row's fractional row and column."""
    grid, name = segment.grid, table.path.name
    if table.has("row", "col"):
        for row in table.rows:
            if not (0 <= row.integer("row") < grid.height and 0 <= row.integer("col") < grid.width):
                cause = f"Row {row.text('row')}, column {row.text('col')} is outside the segment."
                raise row.error(cause, f"Rows run from 0 to {grid.height - 1}, columns from 0 to {grid.width - 1}.")
        rows, cols = np.array([(row.integer("row"), row.integer("col")) for row in table.rows], float).T
        return rows, cols
    in_degrees = table.has("lon", "lat") and (grid.crs is not None or not table.has("x", "y"))
    if not (grid.crs if in_degrees else grid.has_coordinates):
        raise InputError(f"{name} gives coordinates, but {segment.name} is not georeferenced.", "Give row and col.")
    first, second = ("lon", "lat") if in_degrees else ("x", "y")
    xs, ys = np.array([(row.number(first), row.number(second)) for row in table.rows]).T
    # QGIS calls longitude and latitude X and Y.
    for crs in [LONGITUDE_LATITUDE] if in_degrees else [None, LONGITUDE_LATITUDE][: 2 if grid.crs else 1]:
        found = grid.to_pixel(xs, ys, crs)
        inside, if_swapped = grid.contains(*found), grid.contains(*grid.to_pixel(ys, xs, crs))
        if if_swapped.any() and not inside.any():
            raise InputError(f"In {name}, {first} and {second} seem to be swapped.", "Exchange the two headers.")
        for index in np.flatnonzero(if_swapped & ~inside).tolist():
            raise table.rows[index].error(f"{first} and {second} seem to be swapped.", "Exchange the two values.")
        if inside.any():
            if crs and not in_degrees and (if_swapped == inside).all():
                notify(f"In {name}, x and y fit either way round. x was taken for longitude, and y for latitude.")
            return found
    raise InputError(f"Every dot of {name} lies outside {segment.name}.", "Check the segment and the coordinates.")


def _report_lost_dots(segment: Segment, table: Table, kept: list[Row], seen: list[bool]) -> None:
    if not any(seen):
        cause = f"Every dot of {table.path.name} lies where {segment.name} has no clear data."
        raise InputError(cause, "Check the coordinates, or import clearer imagery.")
    outside = sorted({row.line for row in table.rows} - {row.line for row in kept})
    unseen = [row.line for row, is_seen in zip(kept, seen, strict=True) if not is_seen]
    for lines, fate in ((outside, "lie outside the segment and were left out"), (unseen, "are clear on no date")):
        if lines:
            notify(f"{len(lines)} of the dots in {table.path.name} {fate} (line {some_of(lines, 10)}).")
