"""Opening a project's SQLite file, and bringing it up to this version of the format."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import resources
from pathlib import Path

from workstation.core.errors import ProjectError

DATABASE_NAME = "project.sqlite"
MIGRATIONS = ("schema.sql",)
"""The script at index n takes a project from format version n to n + 1. A released script never changes."""

_APPLICATION_ID = int.from_bytes(b"CROP")
_LOCK_WAIT_SECONDS = 20
_DAMAGED = ("is damaged", "Restore it from a copy.")
_EXPLANATIONS = {
    sqlite3.SQLITE_BUSY: ("is being written by another program", "Wait for it to finish, and try again."),
    sqlite3.SQLITE_READONLY: ("is read-only", "Copy its folder to a place where you can write."),
    sqlite3.SQLITE_CANTOPEN: ("cannot be opened for writing", "Copy its folder to a place where you can write."),
    sqlite3.SQLITE_FULL: ("cannot grow, because the disk is full", "Free some space; earlier edits are safe."),
    sqlite3.SQLITE_IOERR: ("cannot be read or written", "Check that the disk is connected and not full."),
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
}


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn the failures of SQLite that a user can put right into a `ProjectError`."""
    try:
        yield
    except sqlite3.Error as error:
        if explanation := _EXPLANATIONS.get(getattr(error, "sqlite_errorcode", 0) & 0xFF):
            raise ProjectError(f"The project {folder} {explanation[0]}.", explanation[1]) from error
        raise


def is_project(folder: Path) -> bool:
    return (folder / DATABASE_NAME).is_file()


def create_database(folder: Path) -> None:
    """Made under another name first, so that a project exists whole or not at all."""
    unfinished = folder / f".{DATABASE_NAME}.new"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        unfinished.unlink(missing_ok=True)
        with explained(folder), closing(sqlite3.connect(unfinished)) as database:
            database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            _migrate(database, 0)
        unfinished.rename(folder / DATABASE_NAME)
    except OSError as error:
        raise ProjectError(f"No project can be made at {folder}: {error.strerror}.", "Choose another place.") from error


def open_database(folder: Path) -> sqlite3.Connection:
    if not is_project(folder):
        raise ProjectError(f"{folder} is not a project.", "Check the path, or import imagery to start one there.")
    with explained(folder):
        # The default rollback journal, unlike a write-ahead log, leaves one file to copy and works on network drives.
        database = sqlite3.connect(
            folder / DATABASE_NAME, timeout=_LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            database.execute("PRAGMA trusted_schema = OFF")
            _migrate(database, _checked_version(database, folder))
            database.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            database.close()
            raise
    return database


def _checked_version(database: sqlite3.Connection, folder: Path) -> int:
    (application,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if application != _APPLICATION_ID:
        raise ProjectError(f"The project {folder} {_DAMAGED[0]}.", _DAMAGED[1])
    if version > len(MIGRATIONS):
        raise ProjectError(
            f"The project {folder} has format version {version}, from a newer workstation than this one.",
            "Upgrade the workstation to open it.",
        )
    return int(version)


def _migrate(database: sqlite3.Connection, version: int) -> None:
    for reached, name in enumerate(MIGRATIONS[version:], start=version + 1):
        script = resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
        database.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {reached}; COMMIT;")
