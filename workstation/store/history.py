"""The history of edits, each with the rows that it changed."""

import datetime
import json
import sqlite3
from dataclasses import dataclass
from typing import Any, TypeVar

from workstation.store.tables import TABLE_OF, Change, converter, parse_changes

Record = TypeVar("Record")


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds")


@dataclass(frozen=True)
class Edit:
    """An entry in the history."""

    description: str
    analyst: str
    time: str
    changes: list[Change]

    def records(self, kind: type[Record]) -> list[Record]:
        """The records of one kind that the edit made, changed or removed."""
        name = TABLE_OF[kind].name
        return [converter.structure(after or before, kind) for table, before, after in self.changes if table == name]


def add_edit(database: sqlite3.Connection, edit: Edit) -> None:
    """What was undone can then no longer be redone."""
    database.execute("UPDATE edits SET state = 'abandoned' WHERE state = 'undone'")
    database.execute(
        "INSERT INTO edits (description, analyst, time, state, changes) VALUES (?, ?, ?, 'done', ?)",
        [edit.description, edit.analyst, edit.time, json.dumps(edit.changes)],
    )


def next_description(database: sqlite3.Connection, *, undoing: bool) -> str | None:
    found = _next_edit(database, "description", undoing)
    return str(found[0]) if found else None


def turn_next_edit(database: sqlite3.Connection, *, undoing: bool) -> Edit | None:
    """Mark the next edit as undone, or as done again, and return it for its changes to be replayed."""
    found = _next_edit(database, "id, description, analyst, time, changes", undoing)
    if found is None:
        return None
    edit_id, description, analyst, time, changes = found
    database.execute("UPDATE edits SET state = ? WHERE id = ?", ["undone" if undoing else "done", edit_id])
    return Edit(description, analyst, time, parse_changes(changes))


def _next_edit(database: sqlite3.Connection, columns: str, undoing: bool) -> Any:
    which = "state = 'done' ORDER BY id DESC" if undoing else "state = 'undone' ORDER BY id"
    return database.execute(f"SELECT {columns} FROM edits WHERE {which} LIMIT 1").fetchone()
