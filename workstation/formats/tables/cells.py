"""What text files and workbooks have in common: numbered records of cells."""

import re
import string
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from workstation.core.errors import InputError

# A workbook's numbers stay numbers, so that nobody has to ask what the point in 1.234 means.
Cell = str | int | float

# Text that a spreadsheet would run as a formula. Apostrophes count too, so that guarding can be undone exactly.
_FORMULA = re.compile(r"['\s]*[=+\-@\t\r\n]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
# An East Asian keyboard types letters and digits in full width.
_NARROW = {ord(letter) + 0xFEE0: letter for letter in string.ascii_letters + string.digits}
_GAPS = ("", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null")


class ShownInPercent(float):
    """A workbook's fraction that its format shows a hundred times larger, with a percent sign."""


class Record(NamedTuple):
    line: int
    cells: Sequence[Cell]


class CellGrid(NamedTuple):
    """One place to look for a table: a sheet of a workbook, or a text file split at one delimiter."""

    records: Iterator[Record]  # only those with something in them
    decimal_mark: str  # the one that is usual in this kind of file


def is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def is_gap(text: str) -> bool:
    """Whether a cell's text is empty, or is how a person or a program marks a missing value."""
    return text.lower() in _GAPS


def guard_formula(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def cell_text(cell: Cell) -> str:
    """The cell as a person sees it: trimmed, on one line, and without the guard against formulas."""
    if not isinstance(cell, str):
        return str(cell).removesuffix(".0")
    if cell.startswith("'") and _FORMULA.match(cell, 1):
        cell = cell[1:]
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).translate(_NARROW))
    return " ".join(cell.split())


def quoted(text: str) -> str:
    """A value as a message shows it."""
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


def line_error(path: Path, line: int, cause: str, remedy: str, row_word: str = "line") -> InputError:
    return InputError(f"{path.name}, {row_word} {line}: {cause}", remedy)
