"""The dates along a cube's time coordinate."""

import calendar
import datetime
import re
from contextlib import suppress
from typing import Any

import numpy as np

from workstation.formats.rasters.cubes.containers import StoredArray, text_of

TIME_NAMES = ("time", "t", "date", "datetime", "valid_time", "solar_day")
_UNITS = re.compile(r"\s*(\w+?)s?\s+since\s+(.+)", re.IGNORECASE)
# cftime knows neither of these.
_SECONDS = {"nanosecond": 1e-9, "week": 604_800}
_MONTHS = {"month": 1, "year": 12}
_NOT_A_TIME = np.iinfo(np.int64).min
_HALF_A_SECOND = datetime.timedelta(seconds=0.5)


def is_time(name: str, array: StoredArray) -> bool:
    """Whether an array holds times, in CF units or otherwise."""
    has_units = bool(_UNITS.fullmatch(array.attribute("units")))
    return has_units or array.dtype.kind == "M" or name.lower() in TIME_NAMES


def dates_of(array: StoredArray) -> list[datetime.date | None]:
    """The date in UTC of each value, or None where it is missing or cannot be told."""
    values = array.values().ravel()
    units = _UNITS.fullmatch(array.attribute("units"))
    if not units or values.dtype.kind not in "iuf":
        return [_written_date(text_of(value)) for value in values]
    missing = (_NOT_A_TIME, *np.ravel(array.attributes.get("_FillValue", ())))
    # Zarr 2 gives many arrays a fill of 0, and xarray starts its times from the first.
    return [
        _elapsed_date(float(value), units[1].lower(), units[2], array.attribute("calendar").lower() or "standard")
        if np.isfinite(value) and (value == 0 or value not in missing)
        else None
        for value in values
    ]


def _written_date(text: str) -> datetime.date | None:
    with suppress(ValueError):
        return datetime.datetime.fromisoformat(text).date()
    return None


def _elapsed_date(elapsed: float, unit: str, origin: str, calendar_name: str) -> datetime.date | None:
    import cftime

    def after(amount: float, step: str) -> Any:
        return cftime.num2date(amount, f"{step}s since {origin}", calendar_name)

    try:
        if unit in _MONTHS:
            start = after(0, "day")
            years, month = divmod(start.month - 1 + int(elapsed * _MONTHS[unit] // 1), 12)
            return _nearest_real_date(start.year + years, month + 1, start.day)
        moment = after(elapsed * _SECONDS[unit], "second") if unit in _SECONDS else after(elapsed, unit)
        # Rounding may have left midnight a hair short.
        moment += _HALF_A_SECOND
        return _nearest_real_date(moment.year, moment.month, moment.day)
    except (ValueError, OverflowError, TypeError):
        return None


def _nearest_real_date(year: int, month: int, day: int) -> datetime.date:
    """Some calendars have a 30 February."""
    return datetime.date(year, month, min(day, calendar.monthrange(year, month)[1]))
