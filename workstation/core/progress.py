"""How long work tells whoever started it how it is going, and learns that it should stop."""

import logging
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from workstation.core.options import Advice, Option, python_name, spelled_out

Item = TypeVar("Item")


class CancelledError(Exception):
    """Raised by an observer to stop the work that reports to it."""


class Observer:
    """Receives progress and notices. This one ignores the first and logs the second."""

    def progress(self, activity: str, fraction: float) -> None:
        """Hear that `activity` is `fraction` done. May raise `CancelledError`."""

    def notice(self, message: str) -> None:
        """Hear of something that the user should know, though the work went on."""
        logging.getLogger("workstation").warning(spelled_out(message, python_name))


compiling: list[object] = []
"""The functions that numba is compiling just now. That takes some seconds, once after an installation."""

_LOGGING_OBSERVER = Observer()
_observer: ContextVar[Observer] = ContextVar("observer", default=_LOGGING_OBSERVER)
_part: ContextVar[tuple[float, float]] = ContextVar("part of the work", default=(0.0, 1.0))


@contextmanager
def observed_by(observer: Observer) -> Iterator[None]:
    """Send this thread's progress and notices to `observer`."""
    observer_token = _observer.set(observer)
    part_token = _part.set((0.0, 1.0))
    try:
        yield
    finally:
        _observer.reset(observer_token)
        _part.reset(part_token)


class _Deaf(Observer):
    def notice(self, message: str) -> None:
        pass


def quietly() -> AbstractContextManager[None]:
    """Keep to itself the progress and the notices of one short part of some longer work."""
    return observed_by(_Deaf())


def notify(message: str, options: Iterable[Option] = ()) -> None:
    """Tell the user something, though the work goes on. `options` are the settings that would help."""
    _observer.get().notice(Advice(message, options))


def carry_on(activity: str) -> None:
    """Report on work whose length is not known, and so allow a cancel."""
    _observer.get().progress(activity, _part.get()[0])


def tracked(items: Sequence[Item], activity: str) -> Generator[Item, None, None]:
    """Iterate over `items`, reporting progress, and so allowing a cancel, before each. Loops may nest."""
    start, width = whole = _part.get()
    try:
        for done, item in enumerate(items):
            _part.set((start + width * done / len(items), width / len(items)))
            _observer.get().progress(activity, _part.get()[0])
            yield item
    finally:
        _part.set(whole)
