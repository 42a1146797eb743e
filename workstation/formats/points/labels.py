"""Finding a column of classes that a survey tool has renamed."""

import re
from collections.abc import Sequence

from workstation.core.errors import InputError
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.tables import Table
from workstation.formats.tables.cells import quoted
from workstation.formats.tables.header import header_key
from workstation.formats.tables.numerals import number_readings

# Kobo puts / after a group, ODK Central - and ODK Aggregate :.
_GROUPED = re.compile(r"(?P<group>.*[/:\-])?(?P<name>.*)")
_TICKS = {"", "0", "1", "true", "false"}
_MOST_NAMED = 15


def choose_label_column(table: Table, synonyms: Sequence[str], wanted: str | None) -> None:
    """Bind "label" to the column called `wanted`, to none if that is "", or else to one of the `synonyms`."""
    if wanted is not None:
        table.bind("label", _named(table, wanted) if wanted else None)
        return
    usual = table.header("label")
    # Collect Earth writes a code, and its meaning in a column that ends in _label.
    meanings = [position for position, name in enumerate(table.names) if usual and name == f"{usual}_label"]
    found = meanings if usual else _renamed(table, synonyms)
    if len(found) > 1:
        names = " or ".join(quoted(table.names[position]) for position in found)
        cause = f"The column of classes in {table.path.name} is ambiguous: it could be {names}."
        raise InputError(cause, "Name the one that holds them.", [Option.CLASS_FIELD])
    if found:
        table.bind("label", found[0])
        notify(
            f"The labels of {table.path.name} were taken from {quoted(table.header('label'))}.", [Option.CLASS_FIELD]
        )
    elif not usual and table.spare_columns:
        notify(
            f"No column of {table.path.name} was taken for the label. If one of "
            f"{some_of(list(table.spare_columns.values()), _MOST_NAMED)} holds it, undo and name that column.",
            [Option.CLASS_FIELD],
        )


def _named(table: Table, wanted: str) -> int:
    if wanted in table.names:
        return table.names.index(wanted)
    for position, name in enumerate(table.names):
        if header_key(name) == header_key(wanted):
            return position
    listed = ", ".join(filter(None, table.names)) or "none"
    raise InputError(f"{table.path.name} has no column called {wanted!r}.", f"Its columns are: {listed}.")


def _renamed(table: Table, synonyms: Sequence[str]) -> list[int]:
    """The columns that have the best of the synonyms behind a group's name or before _label."""
    keys = [key for name in map(header_key, synonyms) for key in (f"{name}label", name)]
    ranks = {}
    for position, name in table.spare_columns.items():
        parts = _GROUPED.fullmatch(name)
        if parts and header_key(parts["name"]) in keys and not _is_one_choice(table, position, parts["group"] or ""):
            ranks[position] = keys.index(header_key(parts["name"]))
    return [position for position, rank in ranks.items() if rank == min(ranks.values())]


def _is_one_choice(table: Table, position: int, group: str) -> bool:
    """Whether a column such as land_use/crop is one answer's tick, or its percentage in Collect Earth Online."""
    texts = {text.lower() for text in table.texts(position)}
    return texts <= _TICKS or (group.endswith(":") and all(map(number_readings, texts - {""})))
