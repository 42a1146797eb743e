"""A project's records, changed only by edits that are on disk at once and can be undone."""

import datetime
import json
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from workstation.core.errors import ProjectError
from workstation.core.progress import notify
from workstation.store.backups import BackupSchedule
from workstation.store.database import explained, open_database
from workstation.store.records import Result, Setting
from workstation.store.tables import TABLE_NAMED, TABLE_OF, Change, Row, StoredTable, converter, parse_changes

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


class Store:
    """Safe to share between threads, and with other programs that have the same project open.

    Each read first asks whether another program has written. An owner that is `polling` the revision itself, as
    the window does, spares its many reads that question. An edit always asks.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._database = open_database(folder)
        self.backups = BackupSchedule(folder)
        self.is_open = True
        self.polling = False
        self._lock = threading.RLock()
        self._cache: dict[StoredTable, dict[Any, tuple[Any, ...]]] = defaultdict(dict)
        self._changes: list[Change] | None = None
        self._data_version = None
        self._revision = 0

    def close(self) -> None:
        with self._lock:
            self._database.close()
            self.is_open = False
        if problem := self.backups.finish():
            notify(str(problem))

    @property
    def is_writing(self) -> bool:
        """Whether a read would have to wait for another thread to reach the disk."""
        return self.is_open and self._database.in_transaction

    @property
    def revision(self) -> int:
        """A number that grows whenever anyone, in any program, changes more of the project than a setting."""
        with self._reading():
            return self._revision

    def rows(self, kind: type[Record], /, **where: Any) -> tuple[Record, ...]:
        """The records whose columns have the given values, in the order of their keys."""
        table, query = TABLE_OF[kind], tuple(where.items())
        if self.polling and (known := self._cache[table].get(query)) is not None:
            return known
        with self._reading():
            if query not in self._cache[table]:
                found = table.records(self._database, converter.unstructure(where))
                self._cache[table][query] = tuple(found)
            return self._cache[table][query]

    def row(self, kind: type[Record], /, **where: Any) -> Record | None:
        return next(iter(self.rows(kind, **where)), None)

    def next_id(self, kind: type) -> int:
        """An id that the table has never held, even in an edit since undone."""
        with self._reading():
            query = "SELECT seq FROM sqlite_sequence WHERE name = ?"
            (last,) = self._database.execute(query, [TABLE_OF[kind].name]).fetchone() or (0,)
            return int(last) + 1

    @contextmanager
    def edit(self, description: str, analyst: str) -> Iterator[None]:
        """Make the `put` and `delete` calls inside one transaction, and one step to undo. Edits nest."""
        with self.transaction():
            if self._changes is not None:
                yield
                return
            self._changes = []
            try:
                yield
                if self._changes:
                    self._database.execute("UPDATE edits SET state = 'abandoned' WHERE state = 'undone'")
                    self._database.execute(
                        "INSERT INTO edits (description, analyst, time, state, changes) VALUES (?, ?, ?, 'done', ?)",
                        [description, analyst, now(), json.dumps(self._changes)],
                    )
            finally:
                self._changes = None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Write all or nothing, with no other writer between what is read and what is written."""
        with self._locked():
            if self._database.in_transaction:
                yield
                return
            self._database.execute("BEGIN IMMEDIATE")
            try:
                with self._reading():
                    revision = self._revision
                    yield
                self._database.commit()
            except BaseException:
                self._database.rollback()
                self._cache.clear()
                raise
            if self._revision != revision:
                self.backups.note_edit()

    def put(self, *records: object) -> None:
        """Add records, or replace those with the same keys. Outside an `edit`, this leaves no history."""
        self._write(records, keep=True)

    def delete(self, *records: object) -> None:
        self._write(records, keep=False)

    def undo(self) -> Edit | None:
        """Take back the last edit, and return it."""
        return self._replay(undoing=True)

    def redo(self) -> Edit | None:
        return self._replay(undoing=False)

    def next_step(self, *, undoing: bool) -> str | None:
        """The description of the edit that `undo`, or else `redo`, would replay."""
        with self._reading():
            found = self._next_edit("description", undoing)
            return str(found[0]) if found else None

    def _write(self, records: tuple[object, ...], *, keep: bool) -> None:
        with self.transaction():
            for record in records:
                table, row = TABLE_OF[type(record)], converter.unstructure(record)
                before = next(iter(table.select(self._database, table.key_of(row))), None)
                after = row if keep else None
                if before != after:
                    self._apply(table, before, after)
                    if self._changes is not None:
                        self._changes.append((table.name, before, after))

    def _replay(self, *, undoing: bool) -> Edit | None:
        with self.transaction():
            found = self._next_edit("id, description, analyst, time, changes", undoing)
            if found is None:
                return None
            edit_id, description, analyst, time, changes = found
            edit = Edit(description, analyst, time, parse_changes(changes))
            for name, before, after in reversed(edit.changes) if undoing else edit.changes:
                self._apply(TABLE_NAMED[name], *((after, before) if undoing else (before, after)))
            self._database.execute(
                "UPDATE edits SET state = ? WHERE id = ?", ["undone" if undoing else "done", edit_id]
            )
            return edit

    def _next_edit(self, columns: str, undoing: bool) -> Any:
        which = "state = 'done' ORDER BY id DESC" if undoing else "state = 'undone' ORDER BY id"
        return self._database.execute(f"SELECT {columns} FROM edits WHERE {which} LIMIT 1").fetchone()

    def _apply(self, table: StoredTable, old: Row | None, new: Row | None) -> None:
        if new is not None:
            table.put(self._database, new)
        elif old is not None:
            table.delete(self._database, old)
        row, cached = new or old or {}, self._cache.pop(table, {})
        if table.record is Result:
            # Results are bulky, and the window would stall if it had to read the segment's other kinds again.
            self._cache[table] = {query: found for query, found in cached.items() if _is_of_other_kind(query, row)}
        self._revision += table.record is not Setting

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._locked():
            (data_version,) = self._database.execute("PRAGMA data_version").fetchone()
            if data_version != self._data_version:
                self._data_version = data_version
                self._cache.clear()
                self._revision += 1
            yield

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._lock, explained(self.folder):
            if not self.is_open:
                raise ProjectError(f"The project {self.folder} has been closed.", "Open it again.")
            yield


def _is_of_other_kind(query: tuple[tuple[str, Any], ...], result: Row) -> bool:
    where = dict(query)
    return where.get("segment") == result["segment"] and where.get("kind") not in (None, result["kind"])
