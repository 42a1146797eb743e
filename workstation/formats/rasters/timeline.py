"""The dates of a stack, from a list that lies beside it."""

import datetime
import re
from functools import lru_cache
from pathlib import Path

from workstation.core.errors import InputError
from workstation.formats.rasters.dates import date_in
from workstation.formats.rasters.files import RasterFile
from workstation.formats.tables.dates import DATE_ORDERS, date_readings, usual_order
from workstation.formats.tables.decoding import unicode_text

_NAMES = ("timeline", "dates")
_SUFFIXES = ("", ".txt", ".csv", ".tsv")
_MOST_BYTES = 1 << 20


def dates_beside(raster: RasterFile) -> tuple[datetime.date, ...]:
    """From the lines of `timeline` or `dates.csv` that name the file or, if none does, from all its lines."""
    path = None if raster.sealed else _list_beside(raster.path)
    if path is None:
        return ()
    rows = _rows(path, path.stat().st_mtime_ns)
    stem = raster.path.stem
    own = [row for row in rows if any(cell in (stem, raster.path.name) or stem.startswith(f"{cell}_") for cell in row)]
    readings = [[reading for reading in map(_readings, row) if reading] for row in own or rows]
    by_row = _in_one_order(readings, path)
    if not own and (any(len(dates) > 1 for dates in by_row[1:]) or len(raster.layers) == 1):
        return ()
    found = tuple(date for dates in by_row for date in dates)
    return found if found and len(raster.layers) % len(found) == 0 else ()


def _list_beside(raster: Path) -> Path | None:
    names = (f"{raster.stem}_dates", f"{raster.stem}.dates", *_NAMES)
    try:
        present = {path.name.casefold(): path for path in raster.parent.iterdir()}
    except OSError:
        return None
    lists = (present.get(f"{name}{suffix}".casefold()) for name in names for suffix in _SUFFIXES)
    return next((path for path in lists if path and path.is_file()), None)


def _readings(cell: str) -> dict[str, datetime.date]:
    """The cell's date under each order of day, month and year that can read it."""
    readings = date_readings(cell)
    order = usual_order(cell)
    if order in readings:
        return dict.fromkeys(DATE_ORDERS, readings[order])
    starts_like_a_date = cell[:1].isdigit() or cell[1:2].isdigit()
    date = date_in(cell) if starts_like_a_date and not readings else None
    return dict.fromkeys(DATE_ORDERS, date) if date else readings


def _in_one_order(rows: list[list[dict[str, datetime.date]]], path: Path) -> list[list[datetime.date]]:
    orders = [order for order in DATE_ORDERS if all(order in cell for row in rows for cell in row)]
    lists = [[[cell[order] for cell in row] for row in rows] for order in orders]
    if not lists or any(other != lists[0] for other in lists):
        cause = f"The dates in {path.name} do not show whether the day or the month comes first."
        raise InputError(cause, "Write them as YYYY-MM-DD.")
    return lists[0]


@lru_cache(8)
def _rows(path: Path, _changed: int) -> list[list[str]]:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES)
    except OSError:
        return []
    text = unicode_text(data, "replace")
    return [[cell.strip("\"' ") for cell in re.split(r"[,;\t]", line)] for line in text.splitlines()]
