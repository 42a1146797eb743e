"""Finding the header, and the columns in it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from workstation.core.errors import InputError
from workstation.formats.tables.cells import CellGrid, Record, cell_text, is_filled, line_error, quoted
from workstation.formats.tables.limits import HEADER_ROWS

# A comment sign in front, a unit behind, and whatever separates words.
_IGNORED = re.compile(r"^#(?=.*\w)|(?<=.)[(\[][^()\[\]]*[)\]]$|[\s_.\-\u2010-\u2015]")
_NAMES_SHOWN = 12


class Header(NamedTuple):
    line: int
    names: Sequence[str]  # as the file spells them, up to the last that is filled
    positions: Mapping[str, int]  # of each known column


# Whether a row of these names, with these records below it, is a header.
HeaderTest = Callable[[Sequence[str], Sequence[Record]], bool]


def find_header(
    path: Path,
    grids: Iterable[CellGrid],
    columns: Mapping[str, Sequence[str]],
    required: Sequence[Sequence[str]],
    is_header: HeaderTest | None = None,
) -> tuple[Header, CellGrid]:
    """The first row that has one of the required sets of columns, and its grid from the next row on.

    If no row has, it is the first that passes `is_header`.
    """
    choices = _choices(columns)
    near_misses: list[Header] = []
    faults: list[InputError] = []
    passed_over: list[tuple[CellGrid, list[Record], InputError | None]] = []
    for grid in grids:
        head: list[Record] = []
        try:
            for record in islice(grid.records, HEADER_ROWS):
                header = _match(record, choices)
                if any(all(column in header.positions for column in needed) for needed in required):
                    break
                near_misses.append(header)
                head.append(record)
            else:
                passed_over.append((grid, head, None))
                continue
        except InputError as error:  # perhaps only because this is the wrong delimiter
            faults.append(error)
            passed_over.append((grid, head, error))
            continue
        _refuse_repeats(path, header)
        return header, grid
    for grid, head, fault in passed_over:
        for count, record in enumerate(head, 1):
            header = _match(record, choices)
            if is_header and is_header(header.names, head[count:]):
                if fault:
                    raise fault
                _refuse_repeats(path, header)
                return header, grid._replace(records=chain(head[count:], grid.records))
    if faults and not any(header.positions for header in near_misses):
        raise faults[0]
    raise _not_found(path, near_misses, required)


def matched_header(record: Record, columns: Mapping[str, Sequence[str]]) -> Header:
    """The header of a table whose names are known to be those of `record`."""
    return _match(record, _choices(columns))


def header_key(name: str) -> str:
    """What is left of a column's name without case, spacing and unit."""
    return _IGNORED.sub("", cell_text(name).casefold())


def _choices(columns: Mapping[str, Sequence[str]]) -> list[tuple[str, str]]:
    """Each column with each key that it answers to: all canonical names, then all first synonyms, and so on."""
    ranked = [
        (rank, column, header_key(name))
        for column, synonyms in columns.items()
        for rank, name in enumerate([column, *synonyms])
    ]
    return [(column, key) for _, column, key in sorted(ranked, key=lambda choice: choice[0])]


def _match(record: Record, choices: Sequence[tuple[str, str]]) -> Header:
    names = [cell_text(cell) for cell in record.cells]
    while names and not is_filled(names[-1]):
        names.pop()
    unclaimed = {key: position for position, key in enumerate(_keys(names)) if key}
    positions: dict[str, int] = {}
    for column, key in choices:
        if column not in positions and key in unclaimed:
            positions[column] = unclaimed.pop(key)
    return Header(record.line, names, positions)


def _keys(names: Sequence[str]) -> list[str]:
    """Kobo adds _id and _notes, which give way to a form's own id and notes."""
    own = {header_key(name) for name in names if not name.startswith("_")}
    return ["" if name.startswith("_") and header_key(name) in own else header_key(name) for name in names]


def _refuse_repeats(path: Path, header: Header) -> None:
    keys = _keys(header.names)
    for position in header.positions.values():
        first = keys.index(keys[position])
        if first != position:
            cause = f"The column {quoted(header.names[first])} appears twice, in places {first + 1} and {position + 1}."
            raise line_error(path, header.line, cause, "Rename or remove one of them.")


def _not_found(path: Path, near_misses: Sequence[Header], required: Sequence[Sequence[str]]) -> InputError:
    needed = ", or ".join(" and ".join(map(quoted, columns)) for columns in required)
    if not near_misses:
        return InputError(f"{path.name} is empty.", f"Choose a table with the columns {needed}.")
    likeliest = max(near_misses, key=lambda header: (len(header.positions), len(header.names), -header.line))
    names = [quoted(name) for name in likeliest.names if name]
    found = ", ".join(names[:_NAMES_SHOWN]) + (" and more" if len(names) > _NAMES_SHOWN else "")
    return InputError(
        f"{path.name} needs the columns {needed}, but line {likeliest.line} has {found}.",
        "Put those names in a header row, with commas, semicolons or tabs between the columns.",
    )
