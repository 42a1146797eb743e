"""How large a table may be."""

from pathlib import Path

from workstation.core.errors import InputError

MAX_MEGABYTES = 64  # of the file, and of a workbook once unpacked
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_ROWS = 1_000_000
HEADER_ROWS = 100  # the header is looked for among this many filled rows


def check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path.name} holds more than {MAX_MEGABYTES} MB, the limit for a table.",
            "Check that it is the right file, or keep only the rows and columns you need.",
        )


def check_rows(path: Path, count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"{path.name} has more than {MAX_ROWS:,} rows, the limit for a table.", "Keep only the rows you need."
        )
