"""From a file to a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.progress import notify
from workstation.formats.tables.cells import CellGrid, Record, cell_text, is_filled, line_error, quoted
from workstation.formats.tables.delimited import text_grids
from workstation.formats.tables.header import Header, HeaderTest, find_header
from workstation.formats.tables.limits import MAX_BYTES, check_rows, check_size
from workstation.formats.tables.margins import is_total, is_units, with_units
from workstation.formats.tables.table import Table
from workstation.formats.tables.workbook import sheet_grids

_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_table(
    path: Path,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[Sequence[str]],
    is_header: HeaderTest | None = None,
) -> Table:
    """Read a delimited text file or a workbook, told apart by content.

    `columns` maps each canonical name to its synonyms, best first. `required` lists alternative sets of columns, and
    the header is the first row that has one of them, or else that passes `is_header`. Other columns are ignored.
    """
    header, grid = find_header(path, _grids(path), columns, required, is_header)
    records = list(_body(path, header, grid))
    if records and is_units(records[0]):
        header = with_units(header, records.pop(0))
    if len(records) > 1 and is_total(records[-1]):
        notify(f"Line {records.pop().line} of {path.name} is a total, and was left out.")
    table = Table(path, header, records, grid.decimal_mark)
    if not table.rows:
        raise InputError(f"{path.name} has a header but no rows.", "Fill in the rows, or choose another file.")
    return table


def _grids(path: Path) -> Iterable[CellGrid]:
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE_SIGNATURE):
        raise InputError(
            f"{path.name} is an old .xls workbook, or is locked with a password.",
            "Save it as .xlsx without a password, or as CSV.",
        )
    return sheet_grids(path, data) if data.startswith(_ZIP_SIGNATURE) else text_grids(path, data)


def read_bytes(path: Path) -> bytes:
    """The content of a file that is within the limit for a table."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder.", "Choose a CSV, TSV or .xlsx file.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist.", "Check the file's name and folder.") from error
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}).", "Check that you may read it and no other program locks it."
        ) from error
    check_size(path, len(data))
    return data


def _body(path: Path, header: Header, grid: CellGrid) -> Iterator[Record]:
    width = len(header.names)
    for count, record in enumerate(grid.records, 1):
        check_rows(path, count)
        left_over = list(filter(is_filled, record.cells[width:]))
        if left_over:
            raise line_error(
                path,
                record.line,
                f"The row has more cells than the header's {width}: {quoted(cell_text(left_over[0]))} is left over.",
                "Put quotation marks around a value that contains the delimiter, or give every column a header.",
            )
        yield record
