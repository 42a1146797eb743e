"""Looking through a whole database for damage."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from workstation.store.damage import MalformedError
from workstation.store.database import check_format, check_pages, connect, explained, migrated_copy
from workstation.store.tables import TABLES, parse_changes
from workstation.system.paths import sqlite_uri


def verify(folder: Path, file: Path, *, sound: Path | None = None) -> None:
    """Raise a `DamagedProjectError` unless every page and row of `file` reads.

    Rows that are also in `sound`, a file verified earlier, are not parsed again: that would compete with the window
    for the interpreter. A file of an older format is sound if it can be migrated, which is tried on a copy.
    """
    with explained(folder), closing(connect(file)) as database:
        is_current = check_format(database, folder)
        check_pages(database, thorough=True)
        if not is_current:
            with closing(migrated_copy(database)) as migrated:
                _check_rows(migrated, only_new=False)
            return
        if sound is not None:
            with suppress(sqlite3.DatabaseError, UnicodeDecodeError):  # The earlier file may have been damaged since.
                database.execute("ATTACH ? AS sound", [f"{sqlite_uri(sound.absolute())}?mode=ro&immutable=1"])
                _check_rows(database, only_new=True)
                return
        _check_rows(database, only_new=False)


def _check_rows(database: sqlite3.Connection, *, only_new: bool) -> None:
    def rows(table: str, columns: str) -> sqlite3.Cursor:
        known = f" EXCEPT SELECT {columns} FROM sound.{table}" if only_new else ""
        return database.execute(f"SELECT {columns} FROM main.{table}{known}")

    orphan = database.execute("PRAGMA main.foreign_key_check").fetchone()
    if orphan:
        raise MalformedError(f"one of its {orphan[0]} refers to something that is gone")
    for table in TABLES:
        for values in rows(table.name, ", ".join(table.columns)):
            table.parse(values)
    for (changes,) in rows("edits", "changes"):
        parse_changes(changes)
