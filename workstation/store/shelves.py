"""A project's rows in memory. A shelf holds the rows that one table has for one segment, and never changes."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from workstation.store.tables import StoredTable, Values, converter

Place = tuple[StoredTable, int]
"""A table and a segment's id, or `WHOLE_PROJECT`."""
Where = tuple[tuple[str, Any], ...]
"""Columns, each with the value that it must have."""


class Shelf:
    """Rows become records only when they are asked for, and the same question then gets the same tuple."""

    def __init__(self, table: StoredTable, rows: list[Values]) -> None:
        self.table = table
        self.rows = rows
        self._answers: dict[Where, tuple[Any, ...]] = {}
        self._indexes: dict[tuple[str, ...], dict[Values, list[Values]]] = {}

    def select(self, where: Where) -> tuple[Any, ...]:
        if where not in self._answers:
            self._answers.setdefault(where, tuple(map(self.table.record_from, self._rows_where(where))))
        return self._answers[where]

    def has_answered(self, where: Where) -> bool:
        return where in self._answers

    @property
    def keys(self) -> set[Values]:
        return set(map(self.table.key_in, self.rows))

    def with_rows_of(self, other: "Shelf", keys: Collection[Values]) -> "Shelf":
        """This shelf, but with the rows of these `keys` as `other` has or lacks them."""
        key_in = self.table.key_in
        kept = [row for row in self.rows if key_in(row) not in keys]
        taken = [row for row in other.rows if key_in(row) in keys]
        return Shelf(self.table, sorted(kept + taken, key=key_in))

    def _rows_where(self, where: Where) -> list[Values]:
        wanted = {column: converter.unstructure(value) for column, value in where if column != "segment"}
        if not wanted:
            return self.rows
        return self._index_by(tuple(wanted)).get(tuple(wanted.values()), [])

    def _index_by(self, columns: tuple[str, ...]) -> dict[Values, list[Values]]:
        if columns not in self._indexes:
            positions = [self.table.columns.index(column) for column in columns]
            index = defaultdict(list)
            for row in self.rows:
                index[tuple(row[position] for position in positions)].append(row)
            self._indexes[columns] = index
        return self._indexes[columns]
