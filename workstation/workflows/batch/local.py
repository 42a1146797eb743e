"""Workers on this machine's cores.

They are loky's processes, since those of `multiprocessing` would run the user's script again, or fork the window. A
pool loses every task when one of its processes dies, so each worker is a pool of one.
"""

import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from workstation.workflows.batch import worker_process
from workstation.workflows.batch.workers import NoWorkersError, WorkerLostError

Value = TypeVar("Value")
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    """One process, and the folder that holds its temporary files.

    A task and its answer travel as a file there. A pool waits for ever if its process dies halfway through a message.
    """

    def __init__(self, cores: int) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self._scratch = tempfile.mkdtemp(prefix="workstation-")
        self._parcel = Path(self._scratch) / "parcel.pickle"
        self._future: Future[Any] | None = None
        # The last is the number of cores that `core.parallel` finds.
        limits = dict.fromkeys(_THREAD_LIMITS, "1") | {"LOKY_MAX_CPU_COUNT": str(cores)}
        self._pool = ProcessPoolExecutor(
            max_workers=1,
            initializer=worker_process.prepare,
            initargs=(os.getpid(), self._scratch),
            env=limits | {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(sys.path)},
        )

    def submit(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[Any]:
        with self._parcel.open("wb") as file:
            pickle.dump((task, arguments), file)
        future: Future[Any] = self._pool.submit(worker_process.answer, self._parcel)
        self._future = future
        return future

    def answer(self) -> tuple[Any, Exception | None]:
        """The finished task's value, or its error."""
        with self._parcel.open("rb") as file:
            value, error = pickle.load(file)
        return value, error

    def end(self) -> None:
        # loky trips over a task that it has not yet taken up when it is told to kill.
        while self._future and not (self._future.running() or self._future.done()):
            time.sleep(0.001)
        self._pool.shutdown(kill_workers=True)
        shutil.rmtree(self._scratch, ignore_errors=True)


class LocalWorkers:
    """A worker starts when a task finds none idle, so one that died is replaced. For use by one thread."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._workers: list[_Worker] = []
        self._busy: dict[Future[Any], _Worker] = {}

    def submit(self, task: Callable[..., Value], *arguments: Any) -> Future[Value]:
        try:
            with _safe_environment():
                worker = self._idle_worker()
                future = worker.submit(task, arguments)
        except BrokenExecutor:  # It died while it was idle. A new pool is never broken.
            self._dismiss(worker)
            return self.submit(task, *arguments)
        except OSError as error:
            remedy = "Use fewer workers, and check that the folder for temporary files has room."
            raise NoWorkersError(f"No worker can be started: {error.strerror}.", remedy) from error
        self._busy[future] = worker
        return future

    def result(self, future: Future[Value]) -> Value:
        worker = self._busy.pop(future)
        try:
            future.result()
        except BrokenExecutor:
            self._dismiss(worker)
            raise WorkerLostError.usual() from None
        value: Value
        value, error = worker.answer()
        if error:
            raise error
        return value

    def check(self) -> None:
        """A task always has a worker of its own, so waiting is never in vain."""

    def close(self) -> None:
        for worker in list(self._workers):
            self._dismiss(worker)

    def _idle_worker(self) -> _Worker:
        if len(self._workers) == len(self._busy):
            self._workers.append(_Worker(max(usable_cores() // self.capacity, 1)))
        return next(worker for worker in self._workers if worker not in self._busy.values())

    def _dismiss(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.end()


@contextmanager
def _safe_environment() -> Iterator[None]:
    """Keep loky's resource trackers from importing out of the current folder, which may be a stranger's project.

    Unlike a worker, a tracker can only be given our own environment.
    """
    was_unset = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if was_unset:
            os.environ.pop("PYTHONSAFEPATH", None)
