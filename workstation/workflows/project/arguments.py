"""Dates, paths and seeds, in the forms in which callers may give them."""

import datetime
import secrets
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from workstation.core.methods import checked_seed
from workstation.formats.tables import parse_date

AnyPath = str | PathLike[str]
AnyDate = datetime.date | str


def as_paths(sources: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(sources)] if isinstance(sources, str | PathLike) else [Path(source) for source in sources]


def as_seed(seed: int | None) -> int:
    """Without a seed, one is chosen that is short enough to note down."""
    return secrets.randbelow(1_000_000) if seed is None else checked_seed(seed)


def as_date(date: AnyDate) -> datetime.date:
    if isinstance(date, datetime.datetime):
        return date.date()
    return parse_date(date) if isinstance(date, str) else date


def as_dates(dates: AnyDate | Iterable[AnyDate]) -> tuple[datetime.date, ...]:
    return (as_date(dates),) if isinstance(dates, str | datetime.date) else tuple(map(as_date, dates))
