"""Dates as people write them."""

import calendar
import datetime
import re
import unicodedata
from collections.abc import Iterable

from workstation.core.errors import InputError
from workstation.formats.tables.cells import Cell, cell_text, quoted

DATE_ORDERS = ("dmy", "mdy", "ymd")
DATE_REMEDY = "Write it as year-month-day, such as 2022-05-27."

# English, German, Dutch, French, Spanish, Portuguese and Italian, without accents. Three letters or more name a month.
_MONTHS = (
    "january januar janner januari janvier enero janeiro gennaio",
    "february februar februari fevrier febrero fevereiro febbraio",
    "march marz maerz mrz maart mrt mars marzo marco",
    "april avril abril aprile",
    "may mai mei mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august augustus aout agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)? ?(?:[+-]\d\d(?::?\d\d)?)?$"
    r"|(?<=\d{8})t\d{6}z?$"
)
_FILLER = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|del?)\b"
)
_PARTS = re.compile(r"\d{1,9}|[^\s\d./,\-\u2010-\u2015\u2212年月日]+")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\.")
_FRACTION = re.compile(r"\d+[.,]\d+")  # 2022.147 may be a decimal year
_YEARS = range(1900, 2101)
# As YYDDD these are 2036 to 2068; as a spreadsheet's day count, 1998 onwards, which is far more likely.
_SERIAL_NUMBERS = range(36_000, 69_000)


def parse_date(text: str) -> datetime.date:
    """One date on its own, where no column can settle whether the day or the month comes first."""
    readings = date_readings(text)
    dates = {readings[usual_order(text)]} if usual_order(text) in readings else set(readings.values())
    if len(dates) != 1:
        raise InputError(f"{quoted(text)} {date_fault(text, dates)}.", DATE_REMEDY)
    return dates.pop()


def date_fault(text: str, dates: Iterable[datetime.date]) -> str:
    """What is wrong with a text that has these readings, none or several."""
    if _is_serial_number(text):
        return "looks like a spreadsheet's day count, which programs start from different years"
    options = " or ".join(f"{date.day} {date:%B %Y}" for date in sorted(dates))
    return f"could be {options}: day and month are ambiguous" if options else "is not a date"


def usual_order(text: str) -> str:
    """The order that the spelling itself implies, if any: those who write dots put the day first."""
    return "dmy" if _DOTTED.match(text.strip()) else ""


def date_readings(cell: Cell) -> dict[str, datetime.date]:
    """The cell's date under each order of day, month and year that can read it. A time of day is dropped."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", cell_text(cell).casefold()))
    text = _FILLER.sub("", _TIME.sub("", text))
    parts = [] if _FRACTION.fullmatch(text) else _PARTS.findall(text)
    shape = " ".join("9" * len(part) if part.isdecimal() else "month" for part in parts)
    if re.fullmatch("99? 99? 99(99)?", shape):
        orders = DATE_ORDERS if "-" in text else ("dmy", "mdy")
        readings = {order: _date(*(parts[order.index(part)] for part in "ymd")) for order in orders}
        return {order: date for order, date in readings.items() if date}
    date = _plain_date(shape, parts)
    # A date that can be read in one way only is the same under every order, and so speaks for none.
    return dict.fromkeys(DATE_ORDERS, date) if date else {}


def date_of_day(year: int, day: int) -> datetime.date | None:
    """The date of a `day` of the year, counted from 1. None if there is no such day, or the year is far off."""
    if year not in _YEARS or not 1 <= day <= 365 + calendar.isleap(year):
        return None
    return datetime.date(year, 1, 1) + datetime.timedelta(day - 1)


def _plain_date(shape: str, parts: list[str]) -> datetime.date | None:
    digits = "".join(parts)
    if re.fullmatch("9999 (99?|month) 99?", shape):
        return _date(*parts)
    if re.fullmatch("99? month 99(99)?", shape):
        return _date(*reversed(parts))
    if re.fullmatch("month 99? 99(99)?", shape):
        return _date(parts[2], parts[0], parts[1])
    if shape == "99999999":
        return _date(digits[:4], digits[4:6], digits[6:])
    if shape in ("9999999", "9999 999") or (shape == "99999" and not _is_serial_number(digits)):
        return date_of_day(_year(digits[:-3]), int(digits[-3:]))
    return None


def _is_serial_number(text: str) -> bool:
    return len(text) == 5 and text.isdecimal() and int(text) in _SERIAL_NUMBERS


def _date(year: str, month: str, day: str) -> datetime.date | None:
    try:
        return datetime.date(_year(year), _month(month), int(day)) if _year(year) in _YEARS else None
    except ValueError:
        return None


def _year(digits: str) -> int:
    year = int(digits)
    return year + (1900 if year >= 69 else 2000) if len(digits) == 2 else year


def _month(word: str) -> int:
    """The month's number, or 0 if the word names none or several."""
    if word.isdecimal():
        return int(word)
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 and len(word) >= 3 else 0
