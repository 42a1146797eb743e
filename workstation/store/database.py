"""Opening a project's SQLite file, and bringing it up to this version of the format."""

import datetime
import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from workstation.core.errors import ProjectError
from workstation.store.damage import DamagedProjectError, MalformedError
from workstation.store.migrations import MIGRATIONS, migrate
from workstation.store.migrations.stored import run_script
from workstation.system.disk import is_scratch, make_folder, make_subfolder, publish
from workstation.system.paths import can_write, check_new_name, is_link, long_path_remedy, sqlite_uri

DATABASE_NAME = "project.sqlite"
_PART_SUFFIXES = ("", "-journal", "-wal", "-shm")
DATABASE_PARTS = tuple(DATABASE_NAME + suffix for suffix in _PART_SUFFIXES)
BACKUPS = "backups"
BACKUP_STAMP = "%Y%m%dT%H%M%S.%f%z"

_APPLICATION_ID = int.from_bytes(b"CROP")
_LOCK_WAIT_SECONDS = 20
_CHECKED_ON_OPENING_BYTES = 8 << 20
_JOURNAL_MARK = bytes.fromhex("d9d505f920a163d7")
_UNREADABLE = f"part of {DATABASE_NAME} cannot be read"
_EXPLANATIONS = {
    sqlite3.SQLITE_BUSY: ("is being written by another program", "Wait for it to finish, and try again."),
    sqlite3.SQLITE_READONLY: ("is read-only", "Copy its folder to a place where you can write."),
    sqlite3.SQLITE_CANTOPEN: ("cannot be opened for writing", "Copy its folder to a place where you can write."),
    sqlite3.SQLITE_FULL: ("cannot grow, because the disk is full", "Free some space; earlier edits are safe."),
    sqlite3.SQLITE_IOERR: (
        "cannot be read or written",
        "Check that the disk is connected and not full; earlier edits are safe.",
    ),
    sqlite3.SQLITE_CONSTRAINT_FOREIGNKEY: ("lost something that this work needs while it ran", "Run it again."),
    sqlite3.SQLITE_READONLY_DBMOVED: ("was moved or restored while it was open", "Open it again."),
}
_only_looking = ContextVar("only looking", default=False)


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn the failures of SQLite that a user can put right into a `ProjectError`."""
    try:
        yield
    except MalformedError as error:
        raise DamagedProjectError(folder, str(error)) from error
    except UnicodeDecodeError as error:
        # SQLite's complaint about a damaged schema quotes the damage.
        if not error.object.startswith(b"malformed database schema"):
            raise
        raise DamagedProjectError(folder, _UNREADABLE) from error
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0)
        primary_code = code & 0xFF
        is_garbled = str(error).startswith(("Could not decode", "unsupported file format"))
        if is_garbled or primary_code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise DamagedProjectError(folder, _UNREADABLE) from error
        explanation = _EXPLANATIONS.get(code) or _EXPLANATIONS.get(primary_code)
        if explanation is None:
            raise
        state, remedy = explanation
        raise ProjectError(f"The project {folder} {state}.", remedy) from error


def is_project(folder: Path) -> bool:
    """Also one that has lost its database, but can be restored."""
    try:
        return (folder / DATABASE_NAME).is_file() or any((folder / BACKUPS).glob("[0-9]*T*+0000*.sqlite"))
    except OSError:
        return False


def create_database(folder: Path) -> None:
    """Made under another name first, so that a project exists whole or not at all."""
    check_new_name(folder)
    unfinished = folder / f".{DATABASE_NAME}.new"
    try:
        make_folder(folder)
        unfinished.unlink(missing_ok=True)
        with explained(folder), closing(connect_to_draft(unfinished)) as database:
            database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            database.execute("BEGIN")
            migrate(database, 0)
            database.commit()
        publish(unfinished, folder / DATABASE_NAME)
    except OSError as error:
        remedy = long_path_remedy(folder) or "Choose another place."
        raise ProjectError(f"No project can be made at {folder}: {error.strerror}.", remedy) from error


def connect_to_draft(file: Path) -> sqlite3.Connection:
    """Connect to a new file that counts only once it is published, and so needs no journal and no syncs till then."""
    database = sqlite3.connect(file)
    database.execute("PRAGMA journal_mode = OFF")
    database.execute("PRAGMA synchronous = OFF")
    return database


def connect(file: Path) -> sqlite3.Connection:
    """Connect to an existing file, which may be a stranger's. A read-only file opens for reading."""
    # The default rollback journal, unlike a write-ahead log, leaves one file to copy and works on network drives.
    uri = f"{sqlite_uri(file.absolute())}?mode=rw"
    _check_parts(file)
    database = sqlite3.connect(uri, _LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True)
    try:
        database.execute("PRAGMA trusted_schema = OFF")
        database.execute("PRAGMA cell_size_check = ON")
        # Deleting the journal is what commits, and only EXTRA syncs that. macOS also needs its drive told to flush.
        database.execute(f"PRAGMA synchronous = {'OFF' if is_scratch(file) else 'EXTRA'}")
        database.execute("PRAGMA fullfsync = ON")
    except BaseException:
        database.close()  # Windows could not move a damaged file aside while it is open.
        raise
    return database


@contextmanager
def only_looking() -> Iterator[None]:
    """A project of an older format that is opened inside is read-only, and its folder stays as it is."""
    token = _only_looking.set(True)
    try:
        yield
    finally:
        _only_looking.reset(token)


def open_database(folder: Path) -> sqlite3.Connection:
    """Open a project's database in this version of the format. One that may not be changed is migrated in memory."""
    if not is_project(folder):
        raise ProjectError(f"{folder} is not a project.", "Check the path, or import imagery to start one there.")
    file = folder / DATABASE_NAME
    if not file.is_file():
        raise DamagedProjectError(folder, f"{DATABASE_NAME} is missing")
    with explained(folder):
        database = connect(file)
        try:
            database.execute("BEGIN")  # Another program may be migrating it between one check and the next.
            is_current = check_format(database, folder)
            # A larger one is checked with its next backup, out of the analyst's way.
            if not is_current or file.stat().st_size <= _CHECKED_ON_OPENING_BYTES:
                check_pages(database, thorough=not is_current)
            database.rollback()
            if not is_current:
                if _only_looking.get() or not (can_write(folder) and can_write(file)):
                    with closing(database):
                        return migrated_copy(database)
                _migrate_in_place(database, folder)
            database.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            database.close()
            raise
    return database


def migrated_copy(database: sqlite3.Connection) -> sqlite3.Connection:
    """Return a read-only copy in memory, in this version of the format, of a database whose format was checked."""
    copy = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    try:
        database.backup(copy)
        copy.execute("BEGIN")
        migrate(copy, _version(copy))
        copy.commit()
        copy.execute("PRAGMA query_only = ON")
    except BaseException:
        copy.close()
        raise
    return copy


def make_backups_folder(folder: Path) -> Path:
    """Return the project's folder of backups, made if need be."""
    backups = folder / BACKUPS
    if is_link(backups):
        raise ProjectError(f"{backups} is a link to another place.", "Replace it with a plain folder.")
    make_subfolder(backups)
    return backups


def check_format(database: sqlite3.Connection, folder: Path) -> bool:
    """Refuse all but our own tables, so that no trigger or view ever runs. Returns whether the version is this one."""
    (application,) = database.execute("PRAGMA application_id").fetchone()
    version = _version(database)
    if application != _APPLICATION_ID or version < 1:
        raise MalformedError(f"{DATABASE_NAME} is not a project's database")
    if version > len(MIGRATIONS):
        raise ProjectError(
            f"The project {folder} has format version {version}, from a newer workstation than this one.",
            "Upgrade the workstation to open it. It was left untouched.",
        )
    strange = _schema(database) ^ _own_schema(version)
    if strange:
        kind, name, _ = min(strange, key=str)
        raise MalformedError(f"the {kind} {name!r} in its database was added, changed or removed by another program")
    return version == len(MIGRATIONS)


def check_pages(database: sqlite3.Connection, *, thorough: bool) -> None:
    if database.execute(f"PRAGMA {'integrity_check' if thorough else 'quick_check'}(1)").fetchone() != ("ok",):
        raise MalformedError(_UNREADABLE)


def _check_parts(file: Path) -> None:
    for part in (file.with_name(file.name + suffix) for suffix in _PART_SUFFIXES):
        if is_link(part):
            raise MalformedError(f"{part.name} is a link to another place")
    # A journal that ends so names another file, which SQLite would delete. We never write one of that kind.
    with suppress(OSError), file.with_name(f"{file.name}-journal").open("rb") as journal:
        journal.seek(-len(_JOURNAL_MARK), os.SEEK_END)
        if journal.read(len(_JOURNAL_MARK)) == _JOURNAL_MARK:
            raise MalformedError("its journal names a file outside the project")


def _schema(database: sqlite3.Connection) -> frozenset[tuple[str, str, str]]:
    query = "SELECT type, name, sql FROM sqlite_master WHERE NOT (type = 'table' AND name GLOB 'sqlite_stat[1-4]')"
    return frozenset(database.execute(query))


@cache
def _own_schema(version: int) -> frozenset[tuple[str, str, str]]:
    with closing(sqlite3.connect(":memory:")) as database:
        for reached in range(1, version + 1):
            run_script(database, reached)
        return _schema(database)


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _migrate_in_place(database: sqlite3.Connection, folder: Path) -> None:
    """In one transaction, which ends only once a copy of the old file is safe among the backups."""
    database.execute("BEGIN IMMEDIATE")
    try:
        if not check_format(database, folder):  # Another program may have done it while we waited.
            version = _version(database)
            with _old_file_kept(folder, version):
                migrate(database, version)
        database.commit()
    except BaseException:
        database.rollback()
        raise


@contextmanager
def _old_file_kept(folder: Path, version: int) -> Iterator[None]:
    """The copy counts as a backup only if the work inside succeeds, since a failure may be due to damage."""
    try:
        unfinished = make_backups_folder(folder) / f"{uuid.uuid4().hex}.partial"
        try:
            with closing(connect(folder / DATABASE_NAME)) as source, closing(connect_to_draft(unfinished)) as copy:
                source.backup(copy)
            yield
            time = datetime.datetime.now(datetime.UTC)
            publish(unfinished, unfinished.with_name(f"{time:{BACKUP_STAMP}} version {version}.sqlite"))
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise ProjectError(
            f"The project {folder} has an older format, and cannot be backed up before it is migrated.",
            f"Check that {folder / BACKUPS} is a plain folder that can be written. Nothing was changed.",
        ) from error
