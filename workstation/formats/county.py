"""Tables of a county's daily weather and its crop shares."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.labeling.calendar import day_numbers
from workstation.formats.tables import Row, Table, read_table
from workstation.formats.tables.cells import is_gap
from workstation.formats.tables.margins import names_a_total
from workstation.formats.tables.numerals import percentage_in

_WEATHER_COLUMNS = {
    "date": ("day", "time"),
    "tmin": ("min", "minimum", "low", "min temp", "temp min", "min temperature", "tmin c", "tmin f", "tn"),
    "tmax": ("max", "maximum", "high", "max temp", "temp max", "max temperature", "tmax c", "tmax f", "tx"),
    "rain": ("precipitation", "precip", "prcp", "rainfall", "ppt", "rain mm", "rain in"),
}
_SHARE_COLUMNS = {"crop": ("class", "name", "commodity"), "percent": ("share", "percentage", "%", "area")}
_NOT_MEASURED = ("m", "-999", "-999.0", "-9999", "-9999.0")
_CELSIUS_LIMITS = (-70, 58)


@dataclass(frozen=True, eq=False)
class Weather:
    """Ascending day numbers with their temperatures in Celsius, and daily rain in millimetres."""

    days: Floats
    lows: Floats
    highs: Floats
    rain: dict[datetime.date, float]


def read_weather(path: Path, *, fahrenheit: bool = False) -> Weather:
    """Celsius and millimetres, unless the headers say otherwise. A day without temperatures is a gap."""
    table = read_table(path, _WEATHER_COLUMNS, [("date", "tmin", "tmax")])
    fahrenheit = fahrenheit or _has_unit(table, "tmax", "f|degf|fahrenheit")
    by_date: dict[datetime.date, Row] = {}
    for row in table.rows:
        if by_date.setdefault(row.date("date"), row) is not row:
            raise row.error(f"{row.date('date')} comes twice.", "Keep one station's record.")
    measured = {
        date: _celsius(row, fahrenheit)
        for date, row in sorted(by_date.items())
        if _is_measured(row, "tmin") and _is_measured(row, "tmax")
    }
    if not measured:
        raise InputError(f"{path.name} holds no temperatures.", "Fill in tmin and tmax.")
    millimetres = 25.4 if _has_unit(table, "rain", "in|inch|inches") else 1
    rain = {date: _rain(row) * millimetres for date, row in by_date.items() if _is_measured(row, "rain")}
    lows, highs = np.array(list(measured.values())).T
    return Weather(day_numbers(measured), lows, highs, rain)


def read_crop_shares(path: Path) -> dict[str, float]:
    """Each crop's percentage of the county."""
    shares: dict[str, float] = {}
    for row in read_table(path, _SHARE_COLUMNS, [("crop", "percent")]).rows:
        if names_a_total(row.text("crop")):
            continue
        share = row.percentage("percent")
        if not row.text("crop") or not 0 <= share <= 100:
            raise row.error("The row is not a crop with its percentage.", "Give a name, and a number from 0 to 100.")
        if row.text("crop").casefold() in map(str.casefold, shares):
            raise row.error(f"{row.text('crop')} comes twice.", "Keep one county's shares for one year.")
        shares[row.text("crop")] = share
    return shares


def parse_shares(text: str) -> dict[str, float]:
    """Crop shares typed one to a line, such as "wheat 27"."""
    shares = {}
    for line in filter(str.strip, text.splitlines()):
        name, _, figure = " ".join(line.replace("%", " ").split()).rpartition(" ")
        share = percentage_in(figure)
        if not name or share is None or not 0 <= share <= 100:
            raise InputError(f"{line.strip()!r} is not a crop with its percentage.", "Write it like: wheat 27")
        shares[name.rstrip(",:;")] = share
    return shares


def _is_measured(row: Row, column: str) -> bool:
    return not (is_gap(row.text(column)) or row.text(column).lower() in _NOT_MEASURED)


def _rain(row: Row) -> float:
    # Stations write T for a trace, too little to measure.
    amount = 0.0 if row.text("rain").upper() == "T" else row.number("rain")
    if amount < 0:
        raise row.error(f"Rain of {row.text('rain')} cannot be right.", "Leave a missing value empty.")
    return amount


def _has_unit(table: Table, column: str, spellings: str) -> bool:
    return re.search(rf"(?<![a-z])(?:{spellings})(?![a-z])", table.header(column).lower()) is not None


def _celsius(row: Row, fahrenheit: bool) -> tuple[float, float]:
    stated = row.number("tmin"), row.number("tmax")
    low, high = ((degrees - 32) / 1.8 if fahrenheit else degrees for degrees in stated)
    if low > high:
        raise row.error("The lowest temperature is above the highest.", "Check the two columns.")
    if low < _CELSIUS_LIMITS[0] or high > _CELSIUS_LIMITS[1]:
        remedy = "If the table is in Fahrenheit, write (F) in the headers. Leave a missing value empty."
        raise row.error(f"{row.text('tmin')} to {row.text('tmax')} degrees cannot be right.", remedy)
    return low, high
