"""Longitudes and latitudes as people and GPS units write them."""

import re
import unicodedata
from typing import NamedTuple

_MARKS = str.maketrans(
    dict.fromkeys("º˚⁰*", "°")
    | dict.fromkeys("\u2032\u2019\u2018\u00b4`\u02b9", "'")
    | dict.fromkeys("\u2033\u201d\u201c\u02ba", '"')
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
)
_SPELLED_MARKS = {
    # An s is for seconds only after an m of the same case. Otherwise it is the south.
    re.compile(r"(m ?[\d.,]+ ?)s\b|(m ?[\d.,]+ ?)s(?=[NSEWnsew])|(M ?[\d.,]+ ?)S(?= ?[NSEW]?$)"): r'\1\2\3"',
    re.compile(r"(?i)(?<=[\d ])sec(?:onds?)?|''"): '"',
    re.compile(r"(?i)(?<=[\d ])(?:min(?:utes?)?|m)"): "'",
    re.compile(r"(?i)(?<=[\d ])(?:deg(?:rees?)?|d)"): "°",
}
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_HEMISPHERE = r"(?:north|south|east|west|[nsewol])"
_ANGLE = re.compile(
    rf"""(?P<before>{_HEMISPHERE})? [ ]? (?P<sign>[+-])? [ ]? (?P<degrees>{_NUMBER})
         (?: (?: [ ]?[°:-][ ]? | [ ] ) (?P<minutes>{_NUMBER})
             (?: (?: [ ]?[':-][ ]? | [ ] ) (?P<seconds>{_NUMBER}) [ ]?"? | [ ]?'? )
           | [ ]?°? )
         [ ]? (?P<after>{_HEMISPHERE})?""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST = 60  # characters


class Angle(NamedTuple):
    """`degrees` are negative in the south and west. `hemisphere` is N, S, E or W, or "" if none was written."""

    degrees: float
    hemisphere: str

    @property
    def is_latitude(self) -> bool:
        return self.hemisphere in ("N", "S")

    @property
    def is_longitude(self) -> bool:
        return self.hemisphere in ("E", "W")


class PlaceError(ValueError):
    """A text is meant for a coordinate, but is wrong or ambiguous. `fault` continues a sentence about the text."""

    def __init__(self, fault: str, remedy: str) -> None:
        super().__init__(fault)
        self.fault = fault
        self.remedy = remedy


def parse_angle(text: str) -> Angle | None:
    """Decimal degrees, degrees and minutes, or degrees, minutes and seconds. None if the text is none of them."""
    found = _ANGLE.fullmatch(_with_plain_marks(text)) if len(text) <= _LONGEST else None
    if found is None or (found["before"] and found["after"]):
        return None
    hemisphere = _hemisphere(found["before"] or found["after"] or "")
    parts = [part.replace(",", ".") for part in found.group("degrees", "minutes", "seconds") if part]
    if any(float(part) % 1 for part in parts[:-1]):
        return None
    if hemisphere and len(parts) == 1:
        parts = _unpacked(parts[0])
    numbers = [float(part) for part in parts]
    # Rounding leaves 60 seconds now and then.
    if any(number > 60 for number in numbers[1:]):
        raise PlaceError("has more than 60 minutes or seconds", "Check it, or write decimal degrees, such as 45.1534.")
    if found["sign"] == "-" and hemisphere in ("N", "E"):
        raise PlaceError(f"has both a minus sign and the letter {hemisphere}", "Keep the one that is right.")
    size = sum(number / 60**place for place, number in enumerate(numbers))
    return Angle(-size if found["sign"] == "-" or hemisphere in ("S", "W") else size, hemisphere)


def _with_plain_marks(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_MARKS)).strip()
    for spelled, mark in _SPELLED_MARKS.items():
        text = spelled.sub(mark, text)
    return text


def _hemisphere(word: str) -> str:
    letter = word[:1].upper()
    if letter == "O":
        raise PlaceError("is ambiguous: O is west in French and Spanish, and east in German", "Write W or E.")
    return "E" if letter == "L" else letter  # Portuguese leste


def _unpacked(number: str) -> list[str]:
    """NMEA's 4509.2N and aviation's 450912N as their parts. No angle has four digits of degrees."""
    whole, point, fraction = number.partition(".")
    if len(whole) in (4, 5):
        return [whole[:-2], whole[-2:] + point + fraction]
    if len(whole) in (6, 7):
        return [whole[:-4], whole[-4:-2], whole[-2:] + point + fraction]
    return [number]
