"""The one runner of all work that is too long for the window's thread."""

import sys
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from workstation.core.errors import WorkstationError
from workstation.core.progress import CancelledError, Observer, observed_by
from workstation.workflows.project.derived import on_a_snapshot

Value = TypeVar("Value")


class Progress(Observer):
    """All that a worker shares with the window: plain values, and no Qt object."""

    def __init__(self, title: str) -> None:
        self.title = self.activity = title
        self.fraction = 0.0
        self.notices: list[str] = []
        self.cancelled = threading.Event()

    def progress(self, activity: str, fraction: float) -> None:
        if self.cancelled.is_set():
            raise CancelledError
        self.activity, self.fraction = activity, fraction

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)


@dataclass(frozen=True)
class _Job:
    progress: Progress
    future: Future[Any]
    done: Callable[[Any], object] | None
    failed: Callable[[WorkstationError], object] | None


class JobRunner(QObject):
    """Runs jobs by key. A new job cancels the one with its key, whose result then never lands.

    Jobs with a title are the analyst's: they run one after another, and show their progress. Those without one only
    feed the views, and never wait behind them.
    """

    busy_changed = pyqtSignal()
    noticed = pyqtSignal(list)
    failed = pyqtSignal(WorkstationError)
    _finished = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._titled, self._quiet = _pools()
        self._jobs: dict[Hashable, _Job] = {}
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]

    @property
    def idle(self) -> bool:
        return not self._jobs

    @property
    def current(self) -> Progress | None:
        """The titled job that is running."""
        return next((job.progress for job in self._jobs.values() if job.progress.title), None)

    def is_running(self, key: Hashable) -> bool:
        return key in self._jobs

    def start(
        self,
        key: Hashable,
        work: Callable[[], Value],
        done: Callable[[Value], object] | None = None,
        *,
        title: str = "",
        failed: Callable[[WorkstationError], object] | None = None,
    ) -> None:
        """Run `work` on another thread and on one snapshot of the project, then `done` or `failed` on this one."""
        self.cancel(key)
        progress = Progress(title)
        future = (self._titled if title else self._quiet).submit(_observed, on_a_snapshot(work), progress)
        self._jobs[key] = _Job(progress, future, done, failed)
        future.add_done_callback(lambda _: self._finished.emit())
        if title:
            self.busy_changed.emit()

    def cancel(self, key: Hashable) -> None:
        if job := self._jobs.pop(key, None):
            job.progress.cancelled.set()
            job.future.cancel()
            if job.progress.title:
                self.busy_changed.emit()

    def cancel_all(self, *, titled: bool) -> None:
        for key in [key for key, job in self._jobs.items() if bool(job.progress.title) == titled]:
            self.cancel(key)

    def stop(self) -> None:
        """Cancel everything, and wait until no worker touches the project."""
        self.cancel_all(titled=True)
        self.cancel_all(titled=False)
        for pool in (self._titled, self._quiet):
            pool.shutdown()
        self._titled, self._quiet = _pools()

    def _deliver(self) -> None:
        # One at a time, since what a job's callback does may cancel another that has finished too.
        while finished := [key for key, job in self._jobs.items() if job.future.done()]:
            job = self._jobs.pop(finished[0])
            if job.progress.title:
                self.busy_changed.emit()
            try:
                value = job.future.result()
            except WorkstationError as error:
                (job.failed or self.failed.emit)(error)
            except Exception as error:
                # Raising it here would strand the other jobs that have finished.
                sys.excepthook(type(error), error, error.__traceback__)
            else:
                if job.done:
                    job.done(value)
                if job.progress.title and job.progress.notices:
                    self.noticed.emit(job.progress.notices)


def attempted(
    action: Callable[[], object], failed: Callable[[WorkstationError], object], noticed: Callable[[list[str]], object]
) -> bool:
    """Do something quick on this thread, and pass on its problem or its notices. Returns whether it was done."""
    progress = Progress("")
    try:
        _observed(action, progress)
    except WorkstationError as error:
        failed(error)
        return False
    noticed(progress.notices)
    return True


def _observed(work: Callable[[], Value], progress: Progress) -> Value:
    with observed_by(progress):
        return work()


def _pools() -> tuple[ThreadPoolExecutor, ThreadPoolExecutor]:
    return ThreadPoolExecutor(1, "workstation-job"), ThreadPoolExecutor(2, "workstation-view")
