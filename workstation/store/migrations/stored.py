"""What the steps of a migration share: scripts, and rows as plain JSON values."""

import json
import sqlite3
from collections.abc import Callable, Iterator
from importlib import resources
from typing import Any

from workstation.store.tables import Change, Row

AS_IT_IS_NOW = "as it is now"
"""A step gives this as an input's digest, and the end of the migration puts the real one in its place."""


def run_script(database: sqlite3.Connection, version: int) -> None:
    """Run the SQL of a format version. Unlike `executescript`, this commits nothing."""
    script = resources.files(__package__).joinpath(f"version_{version}.sql").read_text(encoding="utf-8")
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            database.execute(statement)
            statement = ""
    database.execute(statement)


def plain_rows(database: sqlite3.Connection, table: str, order: str) -> list[Row]:
    """Return all rows of a table, sorted by the columns in `order`, with their JSON parsed."""
    types = dict(database.execute("SELECT name, type FROM pragma_table_info(?)", [table]))

    def parsed(column: str, value: Any) -> Any:
        return json.loads(value) if types[column].startswith("JSON") else value

    return [
        {column: parsed(column, value) for column, value in zip(types, values, strict=True)}
        for values in database.execute(f"SELECT * FROM {table} ORDER BY {order}")
    ]


def rows_in_history(database: sqlite3.Connection, table: str) -> Iterator[Row]:
    """Yield each row of a table as it was before and after every edit, whether done, undone or abandoned."""
    for (text,) in database.execute("SELECT changes FROM edits WHERE instr(changes, ?)", [json.dumps(table)]):
        for name, *rows in json.loads(text):
            if name == table:
                yield from filter(None, rows)


def rewrite_history(database: sqlite3.Connection, rewrite: Callable[[str, Row], tuple[str, Row]]) -> None:
    """Pass every row in the history, with its table's name, through `rewrite`, which returns both as they should be."""

    def rewritten(table: str, before: Row | None, after: Row | None) -> Change:
        old_table, old_row = rewrite(table, before) if before else (None, None)
        new_table, new_row = rewrite(table, after) if after else (None, None)
        return new_table or old_table or table, old_row, new_row

    for (edit_id,) in database.execute("SELECT id FROM edits").fetchall():
        (text,) = database.execute("SELECT changes FROM edits WHERE id = ?", [edit_id]).fetchone()
        new_text = json.dumps([rewritten(*change) for change in json.loads(text)])
        if new_text != text:
            database.execute("UPDATE edits SET changes = ? WHERE id = ?", [new_text, edit_id])
