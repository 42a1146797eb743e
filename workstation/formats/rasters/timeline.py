"""The dates of a stack, from a list that lies beside it."""

import datetime
import re
from functools import lru_cache
from pathlib import Path

from workstation.formats.rasters.clues import date_in
from workstation.formats.rasters.files import RasterFile

_NAMES = ("timeline", "dates")
_SUFFIXES = ("", ".txt", ".csv", ".tsv")
_MOST_BYTES = 1 << 20


def dates_beside(raster: RasterFile) -> tuple[datetime.date, ...]:
    """From the lines of `timeline` or `dates.csv` that name the file or, if none does, from all its lines."""
    names = (*(raster.path.stem + ending for ending in ("_dates", ".dates")), *_NAMES)
    lists = (raster.path.with_name(name + suffix) for name in names for suffix in _SUFFIXES)
    path = next((path for path in lists if path.is_file()), None)
    if path is None or raster.sealed:
        return ()
    rows = _rows(path, path.stat().st_mtime_ns)
    stem = raster.path.stem
    own = [row for row in rows if any(cell in (stem, raster.path.name) or stem.startswith(f"{cell}_") for cell in row)]
    by_row = [[date for cell in row if (date := _date(cell))] for row in own or rows]
    if not own and (any(len(dates) > 1 for dates in by_row[1:]) or len(raster.layers) == 1):
        return ()
    found = tuple(date for dates in by_row for date in dates)
    return found if found and len(raster.layers) % len(found) == 0 else ()


def _date(cell: str) -> datetime.date | None:
    return date_in(cell) if cell[:1].isdigit() or cell[1:2].isdigit() else None


@lru_cache(8)
def _rows(path: Path, _changed: int) -> list[list[str]]:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES)
    except OSError:
        return []
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    return [[cell.strip("\"' ") for cell in re.split(r"[,;\t]", line)] for line in text.splitlines()]
