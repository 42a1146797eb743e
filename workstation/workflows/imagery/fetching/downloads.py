"""Several downloads at a time, while the thread that started them stays ready for a cancel."""

import datetime
import itertools
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from workstation.core.errors import InputError
from workstation.core.progress import notify, tracked
from workstation.core.words import some_of
from workstation.formats.catalogues.connection import Connection, FetchError
from workstation.formats.catalogues.sources import Sources

Given = TypeVar("Given")
Made = TypeVar("Made")
Lost = dict[datetime.date, InputError]

_SECONDS_BETWEEN_REPORTS = 0.1


class Downloads:
    def __init__(self, sources: Sources, connection: Connection, pool: ThreadPoolExecutor, folder: Path) -> None:
        self.sources = sources
        self.connection = connection
        self.start = pool.submit
        self._folder = folder
        self._numbers = itertools.count()

    def new_file(self) -> Path:
        """A name for a scratch file that lasts as long as these downloads."""
        return self._folder / f"{next(self._numbers)}.pixels"

    def each(self, work: Callable[[Given], Made], given: Sequence[Given], activity: str) -> list[Made]:
        """The results in order. The first error ends them all."""
        futures = [self.start(work, one) for one in given]
        return [awaited(future, activity) for future in tracked(futures, activity)]


def awaited(future: Future[Made], activity: str) -> Made:
    while not wait([future], _SECONDS_BETWEEN_REPORTS).done:
        list(tracked([future], activity))
    return future.result()


def or_error(work: Callable[[Given], Made]) -> Callable[[Given], Made | FetchError]:
    """For work whose failure must not end the rest."""

    def attempt(given: Given) -> Made | FetchError:
        try:
            return work(given)
        except FetchError as error:
            return error

    return attempt


@contextmanager
def downloads_from(sources: Sources, catalogue: str) -> Iterator[Downloads]:
    connection = Connection(sources.catalogue(catalogue), sources.patience)
    pool = ThreadPoolExecutor(sources.patience.connections, "workstation-fetch")
    with tempfile.TemporaryDirectory(prefix="workstation-fetch-", ignore_cleanup_errors=True) as folder:
        try:
            yield Downloads(sources, connection, pool, Path(folder))
        finally:
            connection.close()
            # A thread that waits for a silent server ends at its timeout, and a cancel must not wait for that.
            pool.shutdown(wait=False, cancel_futures=True)


def report_lost(lost: Lost) -> None:
    by_cause = defaultdict(list)
    for date, error in sorted(lost.items()):
        by_cause[error.cause].append(date)
    for cause, dates in by_cause.items():
        notify(f"The imagery of {some_of(dates, 3)} is left out. {cause}")
