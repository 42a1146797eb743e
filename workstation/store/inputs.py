"""Noting what a piece of work reads, so that nobody has to list its inputs.

Every read of the store notes itself here. Whoever keeps what the work made also keeps its `Inputs`, and can ask at any
time whether they still hold.
"""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

from cattrs.preconf.json import make_converter

from workstation.store.records import Result
from workstation.store.tables import json_text

Value = TypeVar("Value")


class Input(Protocol):
    """Something that can be read again. Equal inputs read the same thing."""

    def read(self) -> object:
        """Its present value. This, too, is noted."""

    def address(self) -> dict[str, Any]:
        """The JSON values by which a stored result names it."""


class Inputs(dict[Input, object]):
    """What some work read, with the values that it found."""

    def are_current(self) -> bool:
        for source, then in self.items():
            now = source.read()
            if now is not then and now != then:
                return False
        return True


_recording: ContextVar[Inputs | None] = ContextVar("recording", default=None)


def note(source: Input, value: object) -> None:
    inputs = _recording.get()
    if inputs is not None:
        inputs[source] = value


def is_recording() -> bool:
    return _recording.get() is not None


@contextmanager
def recording() -> Iterator[Inputs]:
    """Gather what is read inside, also on the threads of `in_parallel`. A recording around this one gets it too."""
    outer = _recording.get()
    inputs = Inputs()
    token = _recording.set(inputs)
    try:
        yield inputs
    finally:
        _recording.reset(token)
        if outer is not None:
            outer.update(inputs)


@contextmanager
def unrecorded() -> Iterator[None]:
    """For reads that cannot affect what the work makes."""
    token = _recording.set(None)
    try:
        yield
    finally:
        _recording.reset(token)


def note_value_of(source: Input, compute: Callable[[], Value]) -> Value:
    """Note `source` with the value that `compute` gives, in place of all that it reads."""
    with unrecorded():
        value = compute()
    note(source, value)
    return value


def address_text(source: Input) -> str:
    return json.dumps(source.address(), sort_keys=True)


def digest(value: object) -> str:
    """The same in every process and release for equal records, numbers, texts, and tuples or dictionaries of them."""
    text = json.dumps(_digested.unstructure(value), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def identity(result: Result) -> str:
    """The same for results that were made in the same way and came out the same, however long they took."""
    findings = {name: value for name, value in result.summary.items() if name != "seconds"}
    text = json_text([result.segment, result.kind, result.method, result.parameters, findings], depth=4, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


# Defaults are left out, so that a column added by a later release does not put every result out of date.
_digested = make_converter(omit_if_default=True)
_digested.register_unstructure_hook(Result, identity)
