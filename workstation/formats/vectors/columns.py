"""Attributes on their way out: columns of one type each, under names that the format allows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from workstation.core.progress import notify
from workstation.formats.vectors.features import Value, plain


@dataclass(frozen=True)
class AttributeColumn:
    name: str
    kind: type
    values: list[Value]

    @property
    def needs_64_bits(self) -> bool:
        return any(isinstance(value, int) and abs(value) >= 2**31 for value in self.values)


def columns_of(rows: Sequence[Mapping[str, Value]]) -> list[AttributeColumn]:
    columns = []
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [plain(row.get(name)) for row in rows]
        kind = _narrowest([value for value in values if value is not None])
        columns.append(AttributeColumn(name, kind, [None if value is None else kind(value) for value in values]))
    return columns


def renamed(path: Path, columns: Sequence[AttributeColumn], longest: int | None = None) -> list[AttributeColumn]:
    """The columns under names that differ in more than case and have at most `longest` bytes, with a notice."""
    taken: set[str] = set()
    names: dict[str, str] = {}
    # Names that fit choose first, so that a shortened name never displaces one.
    for name in sorted((column.name for column in columns), key=lambda name: _cut(name, longest) != name):
        # A shapefile's table allows no colon in a name, and pads names with spaces.
        allowed = name.replace(":", "_").strip() if longest else name
        names[name] = unused_name(allowed or "column", taken, longest)
        taken.add(names[name])
    changes = [f"{old} is {new}" for old, new in names.items() if old != new]
    if changes:
        rule = f"have at most {longest} letters and " if longest else ""
        notify(f"Column names in {path.name} must {rule}differ in more than case, so {', '.join(changes)}.")
    return [replace(column, name=names[column.name]) for column in columns]


def unused_name(name: str, taken: Iterable[str], longest: int | None = None) -> str:
    folded = {other.casefold() for other in taken}
    endings = chain([""], (f"_{number}" for number in count(2)))
    candidates = (_cut(name, longest and longest - len(ending)) + ending for ending in endings)
    return next(candidate for candidate in candidates if candidate.casefold() not in folded)


def notify_changed(path: Path, names: Sequence[str], rule: str) -> None:
    if names:
        notify(f"{path.name} does not keep every value of {', '.join(names)}: {rule}. A GeoPackage keeps more.")


def _cut(name: str, longest: int | None) -> str:
    return name.encode()[:longest].decode(errors="ignore").rstrip() if longest else name


def _narrowest(values: Sequence[Value]) -> type:
    kinds = {type(value) for value in values}
    largest_whole = max((abs(value) for value in values if isinstance(value, int)), default=0)
    if kinds == {bool}:
        return bool
    if kinds and kinds <= {bool, int} and largest_whole < 2**63:
        return int
    if kinds and kinds <= {bool, int, float} and largest_whole <= 2**53:
        return float
    return str
