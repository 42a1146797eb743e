"""Tables that open correctly in a spreadsheet, in QGIS and in scripts."""

import csv
import datetime
import io
import math
import numbers
from collections.abc import Iterable, Sequence
from pathlib import Path

from workstation.core.errors import InputError
from workstation.formats.markup import NOT_IN_XML
from workstation.formats.tables.cells import guard_formula
from workstation.formats.tables.workbook import Value, write_workbook

_DELIMITERS = {".csv": ",", ".tsv": "\t"}


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write .csv, .tsv or .xlsx, by suffix. None and NaN are empty cells, and text never becomes a formula."""
    suffix = path.suffix.lower()
    if suffix not in (*_DELIMITERS, ".xlsx"):
        raise InputError(f"A table cannot be written as {path.name}.", "End the name with .csv, .tsv or .xlsx.")
    values = [[_plain(value) for value in row] for row in (header, *rows)]
    if suffix == ".xlsx":
        write_workbook(path, values)
    else:
        _write_delimited(path, values, _DELIMITERS[suffix])


def _write_delimited(path: Path, rows: Iterable[Sequence[Value]], delimiter: str) -> None:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(
        [guard_formula(value) if isinstance(value, str) else value for value in row] for row in rows
    )
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8, but a plain script would find it stuck to the first header.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _plain(value: object) -> Value:
    """The value as a built-in type that every format can hold; numpy's scalars are welcome."""
    if isinstance(value, datetime.datetime) and value.tzinfo:
        return value.isoformat()  # a workbook has no time zones
    if value is None or isinstance(value, datetime.date):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and not math.isinf(value):
        return None if math.isnan(value) else float(value)
    return NOT_IN_XML.sub(" ", str(value))  # A workbook is XML.
