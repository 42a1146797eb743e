"""A table of several procedures' estimates, with a row for each segment and a column for each procedure."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.tables import Row, read_table
from workstation.formats.tables.cells import is_gap
from workstation.formats.tables.numerals import percentage_in

_SEGMENT = {"segment": ("segment", "data set", "site", "area", "county", "name", "id")}
_SUMMARIES = ("mean", "standard deviation")


def read_estimates(path: Path) -> tuple[list[str], dict[str, Floats]]:
    """Return the segments' names, and each procedure's estimates (segments,) as written, with NaN for a gap.

    Rows of means and standard deviations are left out, so that a saved comparison can be read again.
    """
    table = read_table(path, _SEGMENT, [["segment"]])
    procedures = {place: name for place, name in table.spare_columns.items() if not _holds_words(table.texts(place))}
    remarks = [name for place, name in table.spare_columns.items() if place not in procedures]
    if remarks:
        notify(f"These columns of {path.name} hold no estimates, and were left out: {some_of(remarks)}.")
    if len(set(procedures.values())) < max(len(procedures), 2):
        raise InputError(
            f"{path.name} does not have two or more procedures with different names.",
            "Give a column of segments, and a column of estimates under each procedure's name.",
        )
    rows = [row for row in table.rows if row.text("segment").lower() not in _SUMMARIES]
    estimates = {}
    for position, name in procedures.items():
        table.bind("estimate", position)
        estimates[name] = np.array([_estimate(row) for row in rows])
    return [row.text("segment") for row in rows], estimates


def _holds_words(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if not _is_left_open(text)]
    return bool(filled) and all(percentage_in(text) is None for text in filled)


def _estimate(row: Row) -> float:
    return np.nan if _is_left_open(row.text("estimate")) else row.percentage("estimate")


def _is_left_open(text: str) -> bool:
    """Printed tables fill a gap with stars or dashes."""
    return is_gap(text.strip("*-–"))
