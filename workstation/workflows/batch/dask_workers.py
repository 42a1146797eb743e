"""Workers in a Dask cluster."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from importlib.metadata import version
from typing import Any, TypeVar

from workstation.core.errors import InputError
from workstation.workflows.batch.workers import NoWorkersError, WorkerLostError

Value = TypeVar("Value")
_DISTRIBUTION = "crop-workstation"
_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
_SECONDS_BETWEEN_COUNTS = 1
_TASKS_A_THREAD = 2
_MOST_IN_FLIGHT = 64


class DaskWorkers:
    """Dask itself runs again elsewhere the tasks of a worker that dies. `most` bounds the tasks in flight."""

    def __init__(self, address: str, most: int | None = None) -> None:
        try:
            import distributed
        except ImportError as error:
            remedy = f"Install it with: pip install '{_DISTRIBUTION}[dask]'"
            raise InputError("A scheduler needs Dask, which is not installed.", remedy) from error
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Check that it is running, and give its address as tcp://HOST:PORT."
            raise InputError(f"No Dask scheduler answers at {address}.", remedy) from error
        self._address = address
        self._most = most
        self._version = version(_DISTRIBUTION)
        self._executor = self._client.get_executor(pure=False)
        self._threads = 0
        self._last_counted = -float("inf")
        self._last_had_workers = time.monotonic()
        try:
            for worker, theirs in self._client.run(version, _DISTRIBUTION, on_error="return").items():
                _require_version(f"The worker {worker}", theirs if isinstance(theirs, str) else None, self._version)
            self.check()
        except BaseException:
            self.close()
            raise

    @property
    def capacity(self) -> int:
        return self._most or min(max(_TASKS_A_THREAD * self._threads, 1), _MOST_IN_FLIGHT)

    def share(self, value: object) -> Any:
        """A stand-in for `value` among the arguments of tasks, so that it is sent once.

        It is a task's result, since scattered data would be lost with the worker that held it.
        """
        return self._sending(self._client.submit, _run, self._version, _itself, value, pure=False)

    def submit(self, task: Callable[..., Value], *arguments: Any) -> Future[Value]:
        future: Future[Value] = self._sending(self._executor.submit, _run, self._version, task, *arguments)
        return future

    def result(self, future: Future[Value]) -> Value:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise WorkerLostError.usual() from error
        except CancelledError as error:
            raise self._gone() from error

    def check(self) -> None:
        now = time.monotonic()
        if now - self._last_counted < _SECONDS_BETWEEN_COUNTS:
            return
        if self._client.status != "running":
            raise self._gone()
        try:
            self._threads = sum(self._client.nthreads().values())
        except OSError as error:
            raise self._gone() from error
        self._last_counted = now
        if self._threads:
            self._last_had_workers = now
        elif now - self._last_had_workers > _SECONDS_WITHOUT_WORKERS:
            remedy = f"Start some with: dask worker {self._address}. The batch then resumes where it stopped."
            raise NoWorkersError(f"The scheduler at {self._address} has no workers.", remedy)

    def close(self) -> None:
        self._client.close()

    def _sending(self, submit: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        if self._client.status != "running":
            raise self._gone()
        with warnings.catch_warnings():
            # Imagery has to travel with its task: the workers may share no disk with us.
            warnings.filterwarnings("ignore", "Sending large graph")
            return submit(*arguments, **options)

    def _gone(self) -> NoWorkersError:
        remedy = "Start it again and repeat the batch, which resumes where it stopped."
        return NoWorkersError(f"The scheduler at {self._address} no longer answers.", remedy)


def _require_version(worker: str, theirs: str | None, ours: str) -> None:
    if theirs != ours:
        cause = f"{worker} runs version {theirs} of the workstation, not {ours}."
        remedy = f"On every machine of the cluster: pip install '{_DISTRIBUTION}[dask]=={ours}'"
        raise NoWorkersError(cause if theirs else f"{worker} does not have the workstation.", remedy)


def _run(wanted_version: str, task: Callable[..., Value], *arguments: Any) -> Value:
    """A worker may have joined since all were asked for their versions."""
    _require_version("A worker", version(_DISTRIBUTION), wanted_version)
    return task(*arguments)


def _itself(value: Value) -> Value:
    return value
