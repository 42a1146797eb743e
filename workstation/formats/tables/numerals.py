"""Numbers as people write them."""

import math
import re
from decimal import Decimal

from workstation.formats.tables.cells import Cell, cell_text

# Minus signs, dashes and full-width forms. NFKC would be too eager: it turns 10² into 102.
_TO_ASCII = dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-") | {
    code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)
}


def _pattern(decimal_mark: str, grouping_mark: str) -> re.Pattern[str]:
    return re.compile(
        rf"""(?P<sign> [+-]? ) [ ]? (?= [{decimal_mark}]? \d )
             (?P<whole> \d*
                      | [1-9]\d{{0,2}} (?P<gap> [{grouping_mark} '’] ) \d{{3}} (?: (?P=gap) \d{{3}} )*
                      | [1-9]\d? (?: ,\d\d )+ ,\d{{3}}  # lakhs and crores
             )
             (?: [{decimal_mark}] (?P<fraction> \d* ) )?
             (?P<exponent> [eE] [+-]? \d{{1,3}} )?""",
        re.VERBOSE,
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def number_readings(cell: Cell) -> dict[str, Decimal]:
    """The cell's finite value under each decimal mark that can read it: 1,234 has two values, and 1,5 has one."""
    if not isinstance(cell, str):
        readings = dict.fromkeys(_PATTERNS, Decimal(str(cell)))
    else:
        text = cell_text(cell).translate(_TO_ASCII)
        readings = {mark: _value(match) for mark, pattern in _PATTERNS.items() if (match := pattern.fullmatch(text))}
    return {mark: value for mark, value in readings.items() if math.isfinite(value)}


def percentage_in(text: str) -> float | None:
    """The number in a text with or without a percent sign. It has no thousands, so any mark separates decimals."""
    readings = number_readings(text.replace("%", "")).values()
    return float(min(readings, key=abs)) if readings else None


def is_whole(value: Decimal) -> bool:
    return value == value.to_integral_value()


def _value(match: re.Match[str]) -> Decimal:
    digits = "".join(filter(str.isdecimal, match["whole"]))
    return Decimal(f"{match['sign']}{digits}.{match['fraction'] or ''}{match['exponent'] or ''}")
