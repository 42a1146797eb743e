"""Excel workbooks, in and out. openpyxl is slow to import, so it loads on first use."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from workstation.core.errors import InputError
from workstation.formats.tables.cells import Cell, CellGrid, Record, ShownInPercent, guard_formula, is_filled
from workstation.formats.tables.limits import check_size

Value = str | int | float | datetime.date | None

_WIDEST_COLUMN = 60  # characters


def sheet_grids(path: Path, data: bytes) -> Iterator[CellGrid]:
    """The workbook's sheets in order, hidden ones last."""
    import openpyxl

    with _reading(path):
        check_size(path, sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        # Some programs state a wrong extent, which would cut the table short.
        sheet.reset_dimensions()
        with _reading(path):
            records = list(_records(sheet.iter_rows()))
        yield CellGrid(iter(records), decimal_mark=".")


def write_workbook(path: Path, rows: Sequence[Sequence[Value]]) -> None:
    import openpyxl
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for line, row in enumerate(rows, 1):
        for position, value in enumerate(row, 1):
            cell = sheet.cell(line, position)
            if isinstance(value, str):
                # The cell's type keeps it text. Only an apostrophe of its own needs guarding, from our reader.
                cell.value = guard_formula(value) if value.startswith("'") else value
                cell.data_type = "s"
                if guard_formula(value) != value:
                    cell.quotePrefix = True  # and it stays text when someone edits it
            elif isinstance(value, int | float):
                cell.value = repr(value)  # openpyxl would round the number to 16 digits
                cell.data_type = "n"
            else:
                cell.value = value
            # Excel shows #### for a date that does not fit.
            column = sheet.column_dimensions[get_column_letter(position)]
            column.width = min(max(column.width, len(str(value)) + 2), _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    book.save(path)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that we do not read
            yield
    except InputError:
        raise
    except Exception as error:  # damage surfaces as almost anything, from zlib.error to KeyError
        raise InputError(
            f"{path.name} is damaged, or is not an .xlsx workbook.",
            "Open it in a spreadsheet program and save it as .xlsx or CSV.",
        ) from error


@cache
def _is_percent_format(number_format: str) -> bool:
    """A sign in quotes, or after a backslash, is only text."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _records(rows: Iterable[Sequence[Any]]) -> Iterator[Record]:
    for line, row in enumerate(rows, 1):
        cells = [_cell(stored) for stored in row]
        while cells and not is_filled(cells[-1]):
            cells.pop()
        if cells:
            yield Record(line, cells)


def _cell(stored: Any) -> Cell:
    value: object = stored.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return ShownInPercent(value) if _is_percent_format(stored.number_format) else value
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).replace("_x000D_", "\r")  # Excel's spelling of a carriage return
