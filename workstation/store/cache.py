"""The shelves of an open project: as last committed, as a transaction has them, and as each snapshot keeps them."""

import sqlite3
from collections import defaultdict
from weakref import WeakSet

from workstation.core.legend import CropClass
from workstation.store.records import WHOLE_PROJECT, Decision, Result, SegmentRecord, Setting
from workstation.store.shelves import Place, Shelf
from workstation.store.snapshots import Snapshot
from workstation.store.tables import TABLE_OF, TABLES, Row, StoredTable, Values

SEGMENTS: Place = TABLE_OF[SegmentRecord], WHOLE_PROJECT
_CLASSES: Place = TABLE_OF[CropClass], WHOLE_PROJECT
_TABLES_OF_A_SEGMENT = [table for table in TABLES if table.is_by_segment]
_TABLES_OF_THE_PROJECT = [TABLE_OF[kind] for kind in (SegmentRecord, CropClass, Decision)]


class ShelfCache:
    """Anyone may look into `committed`. All else is for whoever holds the store's lock."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.committed: dict[Place, Shelf] = {}
        self._database = database
        self._snapshots: WeakSet[Snapshot] = WeakSet()
        self._written_keys: dict[Place, set[Values]] = defaultdict(set)
        self._uncommitted: dict[Place, Shelf] = {}

    def holds(self, place: Place) -> bool:
        return place in self._home_of(place)

    def shelf(self, place: Place) -> Shelf:
        """The shelf as it is now, with the writes of any transaction under way."""
        home = self._home_of(place)
        if place not in home:
            table, segment = place
            where = {"segment": segment} if table.is_by_segment else {}
            home[place] = Shelf(table, table.stored_rows(self._database, where))
        return home[place]

    def pin(self, snapshot: Snapshot, segment: int) -> None:
        """Give the snapshot the shelves of a segment, and those of the whole project, unless it has them."""
        self._snapshots.add(snapshot)
        for owner, tables in ((WHOLE_PROJECT, _TABLES_OF_THE_PROJECT), (segment, _TABLES_OF_A_SEGMENT)):
            if owner not in snapshot.pinned_segments and not snapshot.is_outdated:
                snapshot.shelves.update({(table, owner): self.shelf((table, owner)) for table in tables})
                snapshot.pinned_segments.add(owner)

    def before_writing(self, table: StoredTable, row: Row) -> None:
        place = table, row.get("segment", WHOLE_PROJECT)
        if place not in self._written_keys:
            for snapshot in list(self._snapshots):
                if snapshot.pinned_segments:
                    self.pin(snapshot, place[1])
        self._written_keys[place].add(tuple(table.key_of(row).values()))
        self._uncommitted.pop(place, None)

    def commit(self, writer: Snapshot | None) -> bool:
        """Take the transaction's writes as the present state. Returns whether they changed more than a setting."""
        written = {place: keys for place, keys in self._written_keys.items() if place[0].record is not Setting}
        # A transaction that wrote nothing was an edit with nothing to change, and it too has seen the present.
        is_an_edit = not self._written_keys or any(table.record is not Result for table, _ in written)
        kept = {place: shelf for place, shelf in self.committed.items() if place not in self._written_keys}
        self.committed = kept | self._uncommitted
        self.roll_back()
        if writer and is_an_edit:
            writer.catch_up()
        elif writer:
            for place in written.keys() & writer.shelves.keys():
                writer.shelves[place] = writer.shelves[place].with_rows_of(self.shelf(place), written[place])
        return bool(written)

    def roll_back(self) -> None:
        self._written_keys.clear()
        self._uncommitted = {}

    def forget(self) -> None:
        """Another program has written, and gave no chance to pin first."""
        self.committed = {}
        for snapshot in list(self._snapshots):
            if snapshot.pinned_segments:
                has_new_classes = self.shelf(_CLASSES).keys - snapshot.shelves[_CLASSES].keys
                has_lost_segments = snapshot.shelves[SEGMENTS].keys - self.shelf(SEGMENTS).keys
                snapshot.is_outdated |= bool(has_new_classes or has_lost_segments)

    def _home_of(self, place: Place) -> dict[Place, Shelf]:
        return self._uncommitted if place in self._written_keys else self.committed
