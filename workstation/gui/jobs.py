"""The one runner of all work that is too long for the window's thread."""

import os
import sys
import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from workstation.core.errors import WorkstationError
from workstation.core.parallel import one_thread_for_algebra
from workstation.core.progress import CancelledError, Observer, observed_by
from workstation.formats.tables.code_pages import CodePageError, asking_for_code_pages
from workstation.gui.timers import pause_timer
from workstation.workflows.project.derived import on_a_snapshot

Value = TypeVar("Value")
_LONGEST_WAIT_SECONDS = 0.2
_BACKGROUND_NICENESS = 10
_SETTLING_MILLISECONDS = 4
"""Time for the second painting that a changed layout may ask for."""


_code_pages: ContextVar[Mapping[Path, str]] = ContextVar(
    "code pages of the action under way", default=MappingProxyType({})
)


class AnswerableCodePageError(WorkstationError):
    """An action stopped at a table whose code page is in doubt. `chosen` has the answers about its other tables."""

    def __init__(self, error: CodePageError, chosen: Mapping[Path, str], again: Callable[[], object]) -> None:
        super().__init__(error.cause, error.remedy)
        self.path = error.path
        self.sample = error.sample
        self._chosen = chosen
        self._again = again

    def answer(self, encoding: str) -> None:
        """Repeat the action. The answer lasts no longer than that, so that a wrong one can be undone and changed."""
        token = _code_pages.set({**self._chosen, self.path: encoding})
        try:
            self._again()
        finally:
            _code_pages.reset(token)


class Progress(Observer):
    """All that a worker shares with the window: plain values, and no Qt object."""

    def __init__(self, title: str, lull: threading.Event | None = None) -> None:
        self._lull = lull
        self.title = self.activity = title
        self.fraction = 0.0
        self.notices: list[str] = []
        self.cancelled = threading.Event()
        self.code_pages = _code_pages.get()

    def wait_for_lull(self) -> None:
        if self._lull:
            self._lull.wait(_LONGEST_WAIT_SECONDS)

    def progress(self, activity: str, fraction: float) -> None:
        self.wait_for_lull()
        if self.cancelled.is_set():
            raise CancelledError
        self.activity = activity
        self.fraction = fraction

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)


@dataclass(frozen=True)
class _Job:
    progress: Progress
    future: Future[Any]
    done: Callable[[Any], object] | None
    failed: Callable[[WorkstationError], object] | None
    again: Callable[[], object]
    is_background: bool


class JobRunner(QObject):
    """Runs jobs by key. A new job cancels the one with its key, whose result then never lands.

    Jobs with a title are the analyst's: they run one after another, and show their progress. Those without one only
    feed the views, and never wait behind them. Nor do they wait behind `background` jobs, which the analyst is not
    waiting for.
    """

    busy_changed = pyqtSignal()
    noticed = pyqtSignal(list)
    failed = pyqtSignal(WorkstationError)
    _finished = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._titled, self._quiet, self._background = _pools()
        self._jobs: dict[Hashable, _Job] = {}
        self._lull = threading.Event()
        self._lull.set()
        self._settled = pause_timer(self, _SETTLING_MILLISECONDS, self._resume)
        self._painted = pause_timer(self, 0, self._settled.start)
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]

    @property
    def idle(self) -> bool:
        return not self._jobs

    @property
    def is_drawn(self) -> bool:
        """Whether all that the window waits for has landed."""
        return all(job.is_background for job in self._jobs.values())

    @property
    def is_giving_way(self) -> bool:
        return not self._lull.is_set()

    @property
    def current(self) -> Progress | None:
        """The titled job that is running."""
        return next((job.progress for job in self._jobs.values() if job.progress.title), None)

    def give_way(self) -> None:
        """Pause background jobs until the window has been painted. Each call into Qt would wait its turn with them."""
        self._lull.clear()
        self._settled.stop()
        self._painted.start()

    def is_running(self, key: Hashable) -> bool:
        return key in self._jobs

    def progress_of(self, key: Hashable) -> Progress | None:
        return self._jobs[key].progress if key in self._jobs else None

    def start(
        self,
        key: Hashable,
        work: Callable[[], Value],
        done: Callable[[Value], object] | None = None,
        *,
        title: str = "",
        failed: Callable[[WorkstationError], object] | None = None,
        background: bool = False,
    ) -> None:
        """Run `work` on another thread and on one snapshot of the project, then `done` or `failed` on this one."""
        self.cancel(key)
        progress = Progress(title, self._lull if background else None)
        untitled = self._background if background else self._quiet
        pool = self._titled if title else untitled
        future = pool.submit(_observed, on_a_snapshot(work), progress)
        again = partial(self.start, key, work, done, title=title, failed=failed, background=background)
        self._jobs[key] = _Job(progress, future, done, failed, again, background)
        future.add_done_callback(lambda _: self._finished.emit())
        if title:
            self.busy_changed.emit()

    def cancel(self, key: Hashable) -> None:
        job = self._jobs.pop(key, None)
        if job:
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
        self._lull.set()
        for pool in (self._titled, self._quiet, self._background):
            pool.shutdown()
        self._titled, self._quiet, self._background = _pools()

    def _resume(self) -> None:
        self._lull.set()
        self._deliver()

    def _can_land(self, job: _Job) -> bool:
        return job.future.done() and not (job.is_background and self.is_giving_way)

    def _deliver(self) -> None:
        # One at a time, since what a job's callback does may cancel another that has finished too.
        while finished := [key for key, job in self._jobs.items() if self._can_land(job)]:
            job = self._jobs.pop(finished[0])
            if job.progress.title:
                self.busy_changed.emit()
            try:
                value = job.future.result()
            except WorkstationError as error:
                (job.failed or self.failed.emit)(_as_told(error, job.progress, job.again))
            except Exception as error:
                # Raising it here would strand the other jobs that have finished.
                sys.excepthook(type(error), error, error.__traceback__)
            else:
                if job.done:
                    job.done(value)
                if job.progress.title and job.progress.notices:
                    self.noticed.emit(job.progress.notices)


def attempted(
    action: Callable[[], object],
    failed: Callable[[WorkstationError], object],
    noticed: Callable[[list[str]], object],
    again: Callable[[], object],
) -> bool:
    """Do something quick on this thread, and pass on its problem or its notices. Returns whether it was done.

    `again` repeats it once the analyst has chosen a code page.
    """
    progress = Progress("")
    try:
        _observed(action, progress)
    except WorkstationError as error:
        failed(_as_told(error, progress, again))
        return False
    noticed(progress.notices)
    return True


def _observed(work: Callable[[], Value], progress: Progress) -> Value:
    progress.wait_for_lull()
    with observed_by(progress), asking_for_code_pages(progress.code_pages):
        return work()


def _as_told(error: WorkstationError, progress: Progress, again: Callable[[], object]) -> WorkstationError:
    return AnswerableCodePageError(error, progress.code_pages, again) if isinstance(error, CodePageError) else error


def _stand_back() -> None:
    """Let the window's thread have a core whenever it wants one."""
    # This lasts, since the threads of BLAS spin on after each call. Long work shares itself among the cores anyway.
    one_thread_for_algebra()
    # Elsewhere, niceness belongs to the whole process.
    if sys.platform == "linux":
        os.nice(_BACKGROUND_NICENESS)


def _pools() -> tuple[ThreadPoolExecutor, ThreadPoolExecutor, ThreadPoolExecutor]:
    return (
        ThreadPoolExecutor(1, "workstation-job"),
        ThreadPoolExecutor(2, "workstation-view"),
        ThreadPoolExecutor(4, "workstation-background", _stand_back),
    )
