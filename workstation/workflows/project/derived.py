"""Values that follow from a project's records.

Whatever such a value reads is noted as its input (`store/inputs.py`). `derived` uses that to keep a value until it is
out of date, and `view` lets others depend on less than all the rows behind a value.
"""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec, TypeVar, cast

from cachetools import LRUCache

from workstation.store.inputs import Inputs, note_value_of, recording
from workstation.store.records import WHOLE_PROJECT
from workstation.store.snapshots import on_a_snapshot, snapshot

__all__ = ["VIEWS", "Owner", "Recorded", "ViewOf", "derived", "on_a_snapshot", "view"]

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
SomeOwner = TypeVar("SomeOwner", bound="Owner")

_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Recorded(Generic[Value]):
    """A value, with all that was read to make it."""

    value: Value
    inputs: Inputs

    @classmethod
    def of(cls, compute: Callable[[], Value]) -> "Recorded[Value]":
        with snapshot(), recording() as inputs:
            return cls(compute(), inputs)

    @property
    def is_current(self) -> bool:
        return self.inputs.are_current()


class Owner:
    """A project or a segment, which keeps the values that are derived from it."""

    def __init__(self, segment_id: int = WHOLE_PROJECT) -> None:
        self.segment_id = segment_id
        self.kept_values: dict[object, LRUCache[Hashable, Recorded[Any]]] = {}

    def release(self) -> None:
        """Free the derived values."""
        self.kept_values = {}


def derived(
    keep: int = 1,
) -> Callable[[Callable[Concatenate[SomeOwner, Arguments], Value]], Callable[Concatenate[SomeOwner, Arguments], Value]]:
    """Compute a function once, and again only when something that it read has changed.

    Its first argument is the owner, and the others must be hashable. The values for the last `keep` sets of arguments
    are kept. Callers share them, and must not change them.
    """

    def decorate(
        function: Callable[Concatenate[SomeOwner, Arguments], Value],
    ) -> Callable[Concatenate[SomeOwner, Arguments], Value]:
        @wraps(function)
        def value_of(owner: SomeOwner, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
            key = arguments, tuple(options.items())
            with _lock:
                kept = owner.kept_values.get(function)
                if kept is None:
                    kept = owner.kept_values[function] = LRUCache(keep)
                known = kept.get(key)
            if known is None or not known.is_current:
                known = Recorded.of(lambda: function(owner, *arguments, **options))
                with _lock:
                    kept[key] = known
            return cast(Value, known.value)

        return value_of

    return decorate


@dataclass(frozen=True, eq=False)
class View:
    """Stored results refer to it by `name`. When it changes, the analyst reads that "the `title` changed"."""

    name: str
    title: str
    function: Callable[..., object]


class ViewOf(NamedTuple):
    """The `Input` that a call of a view is."""

    view: View
    owner: Owner
    arguments: tuple[Any, ...]

    def read(self) -> object:
        return note_value_of(self, lambda: self.view.function(self.owner, *self.arguments))

    def address(self) -> dict[str, Any]:
        return {"view": self.view.name, "segment": self.owner.segment_id, "arguments": self.arguments}


VIEWS: dict[str, View] = {}


def view(
    name: str, title: str
) -> Callable[[Callable[Concatenate[SomeOwner, Arguments], Value]], Callable[Concatenate[SomeOwner, Arguments], Value]]:
    """Make a function's value the input of whoever calls it, in place of the rows that it reads.

    So a comment on a label, which changes the row but not the class, puts no map out of date. The function takes its
    owner and any texts or numbers, and gives plain values or records. It must be quick, or `derived`.
    """

    def decorate(
        function: Callable[Concatenate[SomeOwner, Arguments], Value],
    ) -> Callable[Concatenate[SomeOwner, Arguments], Value]:
        declared = VIEWS[name] = View(name, title, function)

        @wraps(function)
        def value_of(owner: SomeOwner, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
            assert not options, "A view takes its arguments by position."
            return cast(Value, ViewOf(declared, owner, arguments).read())

        return value_of

    return decorate
