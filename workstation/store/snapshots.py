"""Snapshots: work that has begun sees the project as it was then, whatever others do to it meanwhile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import ParamSpec, TypeVar

from workstation.store.shelves import Place, Shelf

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


@dataclass(eq=False)
class Snapshot:
    """The shelves that one piece of work sees.

    A segment's shelves are pinned together: when the work first reads one, or before this program changes one. A
    snapshot `is_outdated` when another program has changed the project so that further segments would not fit it.
    """

    shelves: dict[Place, Shelf] = field(default_factory=dict)
    pinned_segments: set[int] = field(default_factory=set)
    is_outdated: bool = False

    def catch_up(self) -> None:
        self.shelves = {}
        self.pinned_segments = set()
        self.is_outdated = False


_snapshots: ContextVar[dict[object, Snapshot] | None] = ContextVar("snapshot of each store", default=None)


@contextmanager
def snapshot() -> Iterator[None]:
    """Inside, every project stays as it was when first read. Within another snapshot, this changes nothing.

    The work sees the results that it records itself. Its own edits are made on the present state, which it then sees.
    """
    if _snapshots.get() is not None:
        yield
        return
    snapshots: dict[object, Snapshot] = {}
    token = _snapshots.set(snapshots)
    try:
        yield
    finally:
        _snapshots.reset(token)
        snapshots.clear()  # The stores hold them weakly. A traceback must not keep them alive.


def on_a_snapshot(work: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    @wraps(work)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        with snapshot():
            return work(*arguments, **options)

    return run


def snapshot_of(store: object) -> Snapshot | None:
    """The one that the running work sees, or None if it sees the present."""
    snapshots = _snapshots.get()
    if snapshots is None:
        return None
    return snapshots.get(store) or snapshots.setdefault(store, Snapshot())
