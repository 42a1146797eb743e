"""Moving records in and out of their tables."""

import dataclasses
import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_origin, get_type_hints

from cattrs.preconf.json import make_converter

from workstation.core.legend import CropClass
from workstation.store import records

Row = dict[str, Any]
"""A record as plain JSON values."""

converter = make_converter()


@dataclass(frozen=True, eq=False)
class Table:
    """Every name in the SQL below comes from this module, and every value is a bound parameter."""

    name: str
    record: type
    key: tuple[str, ...]

    @cached_property
    def _holds_json(self) -> dict[str, bool]:
        hints = get_type_hints(self.record)
        return {name: get_origin(it) in (tuple, dict) or dataclasses.is_dataclass(it) for name, it in hints.items()}

    def key_of(self, row: Row) -> Row:
        return {column: row[column] for column in self.key}

    def select(self, database: sqlite3.Connection, where: Mapping[str, Any]) -> list[Row]:
        columns = self._holds_json
        query = f"SELECT {', '.join(columns)} FROM {self.name} WHERE {self._test(where)} ORDER BY {', '.join(self.key)}"
        return [
            {name: json.loads(value) if columns[name] else value for name, value in zip(columns, values, strict=True)}
            for values in database.execute(query, list(where.values()))
        ]

    def put(self, database: sqlite3.Connection, row: Row) -> None:
        columns = self._holds_json
        database.execute(
            f"INSERT INTO {self.name} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))}) "
            f"ON CONFLICT ({', '.join(self.key)}) DO UPDATE SET {', '.join(f'{it} = excluded.{it}' for it in columns)}",
            [json.dumps(row[name]) if is_json else row[name] for name, is_json in columns.items()],
        )

    def delete(self, database: sqlite3.Connection, row: Row) -> None:
        key = self.key_of(row)
        database.execute(f"DELETE FROM {self.name} WHERE {self._test(key)}", list(key.values()))

    def _test(self, where: Mapping[str, Any]) -> str:
        if unknown := where.keys() - self._holds_json.keys():
            raise KeyError(f"{self.name} has no column {unknown}")
        return " AND ".join(f"{column} = ?" for column in where) or "1"


TABLES = (
    Table("segments", records.SegmentRecord, ("id",)),
    Table("acquisitions", records.Acquisition, ("segment", "date")),
    Table("classes", CropClass, ("id",)),
    Table("dots", records.Dot, ("segment", "id")),
    Table("labels", records.Label, ("segment", "dot", "analyst")),
    Table("sheets", records.Sheet, ("segment", "dot", "analyst", "questionnaire")),
    Table("backgrounds", records.Background, ("segment",)),
    Table("choices", records.Choice, ("name",)),
    Table("truths", records.Truth, ("segment",)),
    Table("results", records.Result, ("id",)),
    Table("settings", records.Setting, ("name",)),
)
TABLE_OF = {table.record: table for table in TABLES}
TABLE_NAMED = {table.name: table for table in TABLES}
