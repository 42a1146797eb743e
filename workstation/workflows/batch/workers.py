"""What a batch asks of its workers, wherever they run."""

from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol, TypeVar

from workstation.core.errors import WorkstationError
from workstation.core.progress import tracked

Value = TypeVar("Value")
_SECONDS_BETWEEN_LOOKS = 0.1


class WorkerLostError(WorkstationError):
    """A task ended the process that ran it."""

    @classmethod
    def usual(cls) -> "WorkerLostError":
        remedy = "It may have run out of memory. Use fewer workers or fewer dates, or run this segment on its own."
        return cls("The worker died while it worked on this segment.", remedy)


class NoWorkersError(WorkstationError):
    """Nothing more can be run, whichever the segment."""


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many tasks to keep in flight."""

    def submit(self, task: Callable[..., Value], *arguments: Any) -> Future[Value]: ...

    def result(self, future: Future[Value]) -> Value:
        """A finished task's value. Raises its error, or `WorkerLostError`."""

    def check(self) -> None:
        """Raise `NoWorkersError` if waiting has become pointless."""

    def close(self) -> None:
        """Drop the tasks in flight."""


def first_finished(workers: Workers, futures: Collection[Future[Value]], activity: str) -> Future[Value]:
    """Wait for one of `futures`, with an ear open for a cancel."""
    while True:
        for _ in tracked([futures], activity):
            finished = wait(futures, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done
            if finished:
                return next(future for future in futures if future in finished)
            workers.check()
