"""A project's records, changed only by edits that are on disk at once and can be undone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from workstation.core.errors import ProjectError
from workstation.core.progress import notify
from workstation.store import history
from workstation.store.backups import BackupSchedule
from workstation.store.cache import SEGMENTS, ShelfCache
from workstation.store.database import explained, open_database
from workstation.store.history import Edit, now
from workstation.store.inputs import is_recording, note
from workstation.store.records import WHOLE_PROJECT, Decision, Setting
from workstation.store.shelves import Place, Shelf, Where
from workstation.store.snapshots import Snapshot, snapshot_of
from workstation.store.tables import TABLE_NAMED, TABLE_OF, Change, Row, StoredTable, converter

Record = TypeVar("Record")

# Not by thread, since work inside a transaction may be shared among threads.
_being_written: ContextVar[frozenset["Store"]] = ContextVar("stores being written", default=frozenset())


class Query(NamedTuple):
    """The `Input` that a read of the store is."""

    store: "Store"
    table: StoredTable
    where: Where

    def read(self) -> tuple[Any, ...]:
        return self.store.rows(self.table.record, **dict(self.where))

    def address(self) -> dict[str, Any]:
        return {"table": self.table.name, "where": converter.unstructure(dict(self.where))}


class Store:
    """Safe to share between threads, and with other programs that have the same project open.

    A read inside a transaction sees the present, and one inside a snapshot sees that. Any other first asks whether
    another program has written. An owner that is `polling` the revision itself, as the window does, spares its many
    reads that question.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._database = open_database(folder)
        self.backups = BackupSchedule(folder)
        self.is_open = True
        self.polling = False
        self._lock = threading.RLock()
        self._cache = ShelfCache(self._database)
        self._changes: list[Change] | None = None
        self._data_version = None
        self._revision = 0

    def close(self) -> None:
        with self._lock:
            self._database.close()
            self.is_open = False
        problem = self.backups.finish()
        if problem:
            notify(str(problem))

    @property
    def is_busy(self) -> bool:
        """Whether a read would have to wait for another thread to reach the disk."""
        return self.is_open and self._database.in_transaction

    @property
    def revision(self) -> int:
        """A number that grows whenever anyone, in any program, changes more of the project than a setting."""
        with self._reading():
            return self._revision

    def rows(self, kind: type[Record], /, **where: Any) -> tuple[Record, ...]:
        """The records whose columns have the given values, by segment and then in the order of their keys."""
        query = Query(self, TABLE_OF[kind], tuple(where.items()))
        if query.table.is_by_segment and "segment" not in where:
            found = self._select_in_all_segments(query)
        else:
            found = self._select(query, where.get("segment", WHOLE_PROJECT))
        note(query, found)
        return found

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
        assert not is_recording(), "Work that records its inputs must not change them."
        with self.transaction():
            if self._changes is not None:
                yield
                return
            self._changes = []
            try:
                yield
                if self._changes:
                    history.add_edit(self._database, Edit(description, analyst, now(), self._changes))
            finally:
                self._changes = None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Write all or nothing, with no other writer between what is read and what is written."""
        if self in _being_written.get():
            yield
            return
        with self._locked():
            self._database.execute("BEGIN IMMEDIATE")
            token = _being_written.set(_being_written.get() | {self})
            try:
                self._notice_other_programs()
                yield
                self._database.commit()
            except BaseException:
                self._database.rollback()
                self._cache.roll_back()
                raise
            finally:
                _being_written.reset(token)
            if self._cache.commit(snapshot_of(self)):
                self._revision += 1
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
            return history.next_description(self._database, undoing=undoing)

    def _select(self, query: Query, segment: int) -> tuple[Any, ...]:
        place = query.table, segment
        is_unloaded = self in _being_written.get() and not self._cache.holds(place)
        if is_unloaded and any(column != "segment" for column, _ in query.where):
            # An edit that reads and writes row by row must not load the shelf each time.
            return tuple(query.table.records(self._database, converter.unstructure(dict(query.where))))
        shelf = self._shelf(place)
        if shelf.has_answered(query.where):  # The window asks hundreds of times for each key.
            return shelf.select(query.where)
        with explained(self.folder):
            return shelf.select(query.where)

    def _select_in_all_segments(self, query: Query) -> tuple[Any, ...]:
        segments = [segment for (segment,) in sorted(self._shelf(SEGMENTS).keys)]
        if query.table.record is Decision:
            segments.insert(0, WHOLE_PROJECT)
        with explained(self.folder):
            shelves = [self._shelf((query.table, segment)) for segment in segments]
            return tuple(record for shelf in shelves for record in shelf.select(query.where))

    def _shelf(self, place: Place) -> Shelf:
        if self in _being_written.get():
            return self._cache.shelf(place)
        snapshot = snapshot_of(self)
        if snapshot and place[0].record is not Setting:
            return snapshot.shelves.get(place) or self._pinned(snapshot, place)
        known = self._cache.committed.get(place) if self.polling else None
        if known:
            return known
        with self._reading():
            return self._cache.shelf(place)

    def _pinned(self, snapshot: Snapshot, place: Place) -> Shelf:
        with self._locked():
            self._database.execute("BEGIN")  # No other program may write between one shelf and the next.
            try:
                self._notice_other_programs()
                self._cache.pin(snapshot, place[1])
            finally:
                self._database.rollback()
        if place not in snapshot.shelves:
            cause = f"Another program changed the classes or segments of {self.folder} while this work ran."
            raise ProjectError(cause, "Run it again.")
        return snapshot.shelves[place]

    def _write(self, records: tuple[object, ...], *, keep: bool) -> None:
        with self.transaction():
            for record in records:
                table = TABLE_OF[type(record)]
                row = converter.unstructure(record)
                before = next(iter(table.select(self._database, table.key_of(row))), None)
                after = row if keep else None
                if before != after:
                    self._apply(table, before, after)
                    if self._changes is not None:
                        self._changes.append((table.name, before, after))

    def _replay(self, *, undoing: bool) -> Edit | None:
        with self.transaction():
            edit = history.turn_next_edit(self._database, undoing=undoing)
            if edit and undoing:
                for name, before, after in reversed(edit.changes):
                    self._apply(TABLE_NAMED[name], after, before)
            elif edit:
                for name, before, after in edit.changes:
                    self._apply(TABLE_NAMED[name], before, after)
            return edit

    def _apply(self, table: StoredTable, old: Row | None, new: Row | None) -> None:
        if new is not None:
            self._cache.before_writing(table, new)
            table.put(self._database, new)
        elif old is not None:
            self._cache.before_writing(table, old)
            table.delete(self._database, old)

    def _notice_other_programs(self) -> None:
        (data_version,) = self._database.execute("PRAGMA data_version").fetchone()
        if data_version != self._data_version:
            self._cache.forget()
            self._data_version = data_version
            self._revision += 1

    @contextmanager
    def _reading(self) -> Iterator[None]:
        if self in _being_written.get():
            yield
            return
        with self._locked():
            self._notice_other_programs()
            yield

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._lock, explained(self.folder):
            if not self.is_open:
                raise ProjectError(f"The project {self.folder} has been closed.", "Open it again.")
            yield
