"""Moving records in and out of their tables."""

import dataclasses
import json
import re
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, get_origin, get_type_hints

from cattrs.preconf.json import make_converter

from workstation.core.geometry import Grid
from workstation.core.legend import MOST_CLASSES, CropClass
from workstation.store import records
from workstation.store.damage import parsing

Row = dict[str, Any]
"""A record as plain JSON values."""
Values = tuple[Any, ...]
"""A row as SQLite holds it."""
Change = tuple[str, Row | None, Row | None]
"""A table's name, and one of its rows before and after."""

converter = make_converter()
_plain_converter = make_converter()
_COLOUR = re.compile("#[0-9a-fA-F]{6}")
# GDAL would take other text for the name of a file or a web address, and fetch it.
_COORDINATE_SYSTEM = re.compile(r"\w{3,}:\w+|(?:[A-Z_]*(?:CS|CRS))\[.*\]|\+proj=[^/\\]*", re.DOTALL)


@dataclass(frozen=True, eq=False)
class StoredTable:
    """Every name in the SQL below comes from this module, and every value is a bound parameter."""

    name: str
    record: type
    key: tuple[str, ...]
    records_kept: int = 30_000

    @cached_property
    def _holds_json(self) -> dict[str, bool]:
        hints = get_type_hints(self.record)
        return {
            name: get_origin(hint) in (tuple, dict) or dataclasses.is_dataclass(hint) for name, hint in hints.items()
        }

    @cached_property
    def columns(self) -> list[str]:
        return list(self._holds_json)

    @cached_property
    def _json_columns(self) -> list[str]:
        return [column for column, holds_json in self._holds_json.items() if holds_json]

    @cached_property
    def is_by_segment(self) -> bool:
        return "segment" in self.columns

    def key_in(self, values: Values) -> Values:
        return tuple(values[self.columns.index(column)] for column in self.key)

    def parse(self, values: Values) -> Any:
        """The record that a row's stored values make."""
        with parsing(f"one of its {self.name}"):
            return self._checked_record(self._decoded(values))

    def structure(self, row: Row) -> Any:
        with parsing(f"one of its {self.name}"):
            return self._checked_record(row)

    def _checked_record(self, row: Row) -> Any:
        record: object = converter.structure(row, self.record)
        if isinstance(record, records.Field):
            bytes.fromhex(record.outline)
        elif isinstance(record, CropClass) and not _COLOUR.fullmatch(record.colour):
            raise ValueError(record.colour)  # Colours go into markup as they are.
        elif isinstance(record, records.OwnMap) and not _has_sound_classes(record):
            raise ValueError(record.source)
        elif isinstance(record, records.ExtraLayer) and not (record.bands and record.step > 0):
            raise ValueError(record.name)
        elif isinstance(record, records.Draw) and (record.count < 1 or record.circumstances.first_seed < 0):
            raise ValueError(record.id)
        return record

    def key_of(self, row: Row) -> Row:
        return {column: row[column] for column in self.key}

    def select(self, database: sqlite3.Connection, where: Mapping[str, Any]) -> list[Row]:
        return [self._row(values) for values in self.stored_rows(database, where)]

    def records(self, database: sqlite3.Connection, where: Mapping[str, Any]) -> list[Any]:
        return [self.record_from(values) for values in self.stored_rows(database, where)]

    @cached_property
    def record_from(self) -> Callable[[Values], Any]:
        """An edit to one of thousands of rows should not build all the others, and their geometry, again."""
        return lru_cache(self.records_kept)(self.parse)

    def _row(self, values: Values) -> Row:
        with parsing(f"one of its {self.name}"):
            return self._decoded(values)

    def _decoded(self, values: Values) -> Row:
        row = dict(zip(self.columns, values, strict=True))
        for column in self._json_columns:
            row[column] = json.loads(row[column])
        return row

    def stored_rows(self, database: sqlite3.Connection, where: Mapping[str, Any]) -> list[Values]:
        columns = ", ".join(self.columns)
        order = ", ".join(self.key)
        query = f"SELECT {columns} FROM {self.name} WHERE {self._condition(where)} ORDER BY {order}"
        return database.execute(query, list(where.values())).fetchall()

    def put(self, database: sqlite3.Connection, row: Row) -> None:
        values = [json_text(row[name]) if is_json else row[name] for name, is_json in self._holds_json.items()]
        database.execute(self._upsert, values)

    @cached_property
    def _upsert(self) -> str:
        marks = ", ".join("?" * len(self.columns))
        updates = ", ".join(f"{column} = excluded.{column}" for column in self.columns)
        return (
            f"INSERT INTO {self.name} ({', '.join(self.columns)}) VALUES ({marks}) "
            f"ON CONFLICT ({', '.join(self.key)}) DO UPDATE SET {updates}"
        )

    def delete(self, database: sqlite3.Connection, row: Row) -> None:
        key = self.key_of(row)
        database.execute(f"DELETE FROM {self.name} WHERE {self._condition(key)}", list(key.values()))

    def _condition(self, where: Mapping[str, Any]) -> str:
        unknown = where.keys() - self._holds_json.keys()
        if unknown:
            raise KeyError(f"{self.name} has no column {unknown}")
        return " AND ".join(f"{column} = ?" for column in where) or "1"


TABLES = (
    StoredTable("segments", records.SegmentRecord, ("id",)),
    StoredTable("acquisitions", records.Acquisition, ("segment", "date")),
    StoredTable("layers", records.ExtraLayer, ("segment", "name", "date")),
    StoredTable("classes", CropClass, ("id",)),
    StoredTable("draws", records.Draw, ("segment", "id"), records_kept=1000),
    StoredTable("dots", records.Dot, ("segment", "id")),
    StoredTable("labels", records.Label, ("segment", "dot", "analyst")),
    StoredTable("first_labels", records.FirstLabel, ("segment", "dot")),
    StoredTable("checks", records.Check, ("segment", "dot")),
    StoredTable("fields", records.Field, ("segment", "id")),
    StoredTable("sheets", records.Sheet, ("segment", "dot", "analyst", "questionnaire")),
    StoredTable("backgrounds", records.Background, ("segment",)),
    StoredTable("decisions", records.Decision, ("segment", "topic", "subject")),
    StoredTable("truths", records.Truth, ("segment",)),
    StoredTable("own_maps", records.OwnMap, ("segment",)),
    StoredTable("results", records.Result, ("id",), records_kept=40),
    StoredTable("settings", records.Setting, ("name",)),
)
TABLE_OF = {table.record: table for table in TABLES}
TABLE_NAMED = {table.name: table for table in TABLES}


def _has_sound_classes(own_map: records.OwnMap) -> bool:
    colours = [entry.colour for entry in own_map.classes]
    return 0 < len(colours) <= MOST_CLASSES and all(map(_COLOUR.fullmatch, colours))


def json_text(value: Any, depth: int = 3, *, sort_keys: bool = False) -> str:
    """As `json.dumps`, but in pieces `depth` levels down, since no other thread runs while that works on a piece."""

    def piece(part: Any) -> str:
        return json_text(part, depth - 1, sort_keys=sort_keys)

    if depth and isinstance(value, list):
        return f"[{', '.join(map(piece, value))}]"
    if depth and isinstance(value, dict) and all(isinstance(key, str) for key in value):
        keys = sorted(value) if sort_keys else value
        return f"{{{', '.join(f'{json.dumps(key)}: {piece(value[key])}' for key in keys)}}}"
    return json.dumps(value, sort_keys=sort_keys)


def parse_changes(text: str) -> list[Change]:
    """The changes of an edit in the history, each checked to be a row of its table."""
    with parsing("its history of edits"):
        changes = [(name, before, after) for name, before, after in json.loads(text)]
        for name, before, after in changes:
            for row in (before, after):
                if row is None:
                    continue
                if row.keys() != set(TABLE_NAMED[name].columns):
                    raise KeyError(name)
                TABLE_NAMED[name].structure(row)
    return changes


def _checked_grid(value: Row, _: type) -> Grid:
    grid: Grid = _plain_converter.structure(value, Grid)
    if min(grid.shape) < 1 or len(grid.coefficients) != 6 or (grid.crs and not _COORDINATE_SYSTEM.fullmatch(grid.crs)):
        raise ValueError(grid)
    return grid


# A survey's design holds a grid too.
converter.register_structure_hook(Grid, _checked_grid)
