"""Tables of crop rotations: how often each crop follows each other, as a list or as a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.legend import name_key
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.tables import Row, Table, read_table
from workstation.formats.tables.cells import Record, cell_text, is_gap
from workstation.formats.tables.margins import names_a_total
from workstation.formats.tables.numerals import percentage_in

_EARLIER = ("previous", "earlier", "last", "preceding", "prior", "before", "from")
_LATER = ("next", "this", "current", "following", "later", "after", "to")
_NOUNS = ("", " crop", " class", " year", " season", " year's crop", " year crop")
_SHARES = ("percent", "percentage", "%", "pct", "probability", "chance", "proportion", "fraction")
_AMOUNTS = ("hectares", "ha", "acres", "area", "count", "pixels", "fields", "n", "frequency", "weight", "value")
_COLUMNS = {
    "from": [word + noun for word in _EARLIER for noun in _NOUNS],
    "to": [*(word + noun for word in _LATER for noun in _NOUNS), "followed by", "crop"],
    "share": (*_SHARES, *_AMOUNTS),
}
_NO_CROP = re.compile(r"(?i)id|code|year|season")
_ROUNDING = 0.025


@dataclass(frozen=True)
class Rotations:
    """By each earlier crop, the chance from 0 to 1 of each crop that follows it. Any rest is left unsaid."""

    source: str
    chances: dict[str, dict[str, float]]


@dataclass(frozen=True)
class _Entry:
    earlier: str
    later: str
    value: float
    has_percent_sign: bool
    row: Row


def read_rotations(path: Path) -> Rotations:
    """Read a list with the columns from, to and share, or a matrix with a row for each earlier crop.

    The values may be fractions, percentages, areas or counts.
    """
    table = read_table(path, _COLUMNS, [("from", "to")], _heads_a_matrix)
    is_list = table.has("from", "to")
    entries = _listed(table) if is_list else _crossed(table)
    entries = [entry for entry in entries if not (names_a_total(entry.earlier) or names_a_total(entry.later))]
    values = _gathered(entries)
    sums = {earlier: sum(row.values()) for earlier, row in values.items() if any(row.values())}
    if not sums:
        raise InputError(f"{path.name} gives no rotation a share.", "Fill in how often each crop follows each other.")
    if not is_list:
        _refuse_transposed(path, values, sums)
    whole = _whole(entries, values, sums, table.header("share" if is_list else "from"))
    if whole:
        _check_shares(path, entries, sums, whole)
    divisors = {
        earlier: whole if whole and total < whole * (1 - _ROUNDING) else total for earlier, total in sums.items()
    }
    chances = {
        earlier: {later: value / divisor for later, value in values[earlier].items()}
        for earlier, divisor in divisors.items()
    }
    return Rotations(path.name, chances)


def _heads_a_matrix(names: Sequence[str], below: Sequence[Record]) -> bool:
    """Whether two or more names stand over numbers."""
    columns = (
        [cell_text(record.cells[position]) for record in below if position < len(record.cells)]
        for position, name in enumerate(names)
        if name
    )
    return len(names) > 2 and sum(map(_has_values, columns)) >= 2


def _has_values(texts: Sequence[str]) -> bool:
    return any(map(_is_value, filter(None, texts)))


def _is_value(text: str) -> bool:
    return _is_nothing(text) or percentage_in(text) is not None


def _is_nothing(text: str) -> bool:
    return is_gap(text) or text == "."


def _listed(table: Table) -> list[_Entry]:
    if not table.has("share"):
        if len(table.spare_columns) != 1:
            remedy = 'Call one column "share", with a percentage, an area or a count for each rotation.'
            raise InputError(f"{table.path.name} does not say how common each rotation is.", remedy)
        table.bind("share", *table.spare_columns)
    return [_entry(row, row.text("from"), row.text("to"), "share") for row in table.rows]


def _crossed(table: Table) -> list[_Entry]:
    """The earlier crops are in the column that says so, or else in the first."""
    first = table.names.index(table.header("from")) if table.has("from") else 0
    table.bind("from", first)
    named = {position: name for position, name in enumerate(table.names) if position != first and name}
    columns = {
        f"column {position}": position
        for position, name in named.items()
        if _has_values(table.texts(position)) and not _NO_CROP.fullmatch(name)
    }
    idle = [name for position, name in named.items() if position not in columns.values() and any(table.texts(position))]
    if idle:
        notify(f"These columns of {table.path.name} hold no rotations, and were left out: {some_of(idle)}.")
    for column, position in columns.items():
        table.bind(column, position)
    return [_entry(row, row.text("from"), table.header(column), column) for row in table.rows for column in columns]


def _entry(row: Row, earlier: str, later: str, column: str) -> _Entry:
    text = row.text(column)
    if not earlier or not (later or names_a_total(earlier)):
        raise row.error("The row lacks a crop's name.", "Name the crops in every row.")
    if _is_nothing(text):
        value = 0.0
    elif "%" in text:
        value = row.percentage(column)
    else:
        value = row.number(column)
    if value < 0:
        raise row.cell_error(column, "is below zero", "Give a percentage, an area or a count.")
    return _Entry(earlier, later or earlier, value, "%" in text, row)


def _gathered(entries: Sequence[_Entry]) -> dict[str, dict[str, float]]:
    """The values by earlier and later crop, each under its first spelling. Those of one rotation add up."""
    spellings: dict[str, str] = {}
    values: dict[str, dict[str, float]] = {}
    for entry in entries:
        row = values.setdefault(spellings.setdefault(name_key(entry.earlier), entry.earlier), {})
        later = spellings.setdefault(name_key(entry.later), entry.later)
        row[later] = row.get(later, 0.0) + entry.value
    return values


def _whole(
    entries: Sequence[_Entry], values: dict[str, dict[str, float]], sums: dict[str, float], header: str
) -> float | None:
    """What a complete row adds up to: 1 or 100. None for areas, counts and shares of all the ground."""
    words = set(re.findall(r"\w+|%", header.lower()))
    has_signs = any(entry.has_percent_sign for entry in entries)
    names_shares = has_signs or bool(words & {"share", *_SHARES})
    if words & set(_AMOUNTS) and not names_shares:
        return None
    largest = max(sums.values())
    are_fractions = largest <= 1 + _ROUNDING or (names_shares and all(entry.value <= 1 for entry in entries))
    whole = 1 if are_fractions and not has_signs else 100
    if len(sums) > 1 and _is_near(sum(sums.values()), whole) and all(len(values[crop]) > 1 for crop in sums):
        return None
    return whole if names_shares or whole == 1 or _is_near(largest, whole) else None


def _check_shares(path: Path, entries: Sequence[_Entry], sums: dict[str, float], whole: float) -> None:
    has_signs = any(entry.has_percent_sign for entry in entries)
    seen = set()
    for entry in entries:
        rotation = name_key(entry.earlier), name_key(entry.later)
        if rotation in seen:
            raise entry.row.error(f"{entry.later} after {entry.earlier} comes twice.", "Keep one share for it.")
        seen.add(rotation)
        if has_signs and not entry.has_percent_sign and 0 < entry.value < 1:
            cause = f"{entry.value:g} could be a fraction, but other shares are in percent."
            raise entry.row.error(cause, "Write all the shares in one way.")
    for earlier, total in sums.items():
        if total > whole * (1 + _ROUNDING):
            cause = f"In {path.name}, the shares of what follows {earlier} add up to {100 * total / whole:.0f} %."
            raise InputError(cause, 'Correct them or, if they are areas, call their column "area".')


def _refuse_transposed(path: Path, values: dict[str, dict[str, float]], sums: dict[str, float]) -> None:
    columns = [sum(row[later] for row in values.values()) for later in next(iter(values.values()))]
    for whole in (1, 100):
        if all(_is_near(total, whole) for total in columns) and not all(_is_near(row, whole) for row in sums.values()):
            remedy = "Give each earlier crop a row, and each crop that follows it a column."
            raise InputError(f"The columns of {path.name} add up to 100 %, but its rows do not.", remedy)


def _is_near(total: float, whole: float) -> bool:
    return abs(total / whole - 1) <= _ROUNDING
