"""Dates and paths, in the forms in which callers may give them."""

import datetime
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from workstation.formats.tables import parse_date

AnyPath = str | PathLike[str]


def as_paths(sources: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(sources)] if isinstance(sources, str | PathLike) else [Path(source) for source in sources]


def as_date(date: datetime.date | str) -> datetime.date:
    return parse_date(date) if isinstance(date, str) else date


def as_dates(dates: Iterable[datetime.date | str]) -> tuple[datetime.date, ...]:
    return tuple(map(as_date, dates))
