"""Sharing work among the processor's cores. NumPy, GDAL and our compiled loops all let other threads run."""

import contextvars
import importlib
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from workstation.core.progress import CancelledError, Observer, carry_on, notify, observed_by, tracked

Item = TypeVar("Item")
Made = TypeVar("Made")

# Each thread holds a block of pixels, so more would only cost memory and wait for the disk.
_MOST_THREADS = 8
_SECONDS_BETWEEN_REPORTS = 0.1
_is_worker = contextvars.ContextVar("is a worker", default=False)


def thread_count() -> int:
    return 1 if _is_worker.get() else _cores()


@cache
def _cores() -> int:
    """Those that this process may use, which in a container are fewer than the machine's."""
    import psutil

    process = psutil.Process()
    cores: int = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1
    # joblib knows of quotas and of a batch's limit, but is too slow to load where it could save only one thread.
    if "joblib" in sys.modules or (psutil.LINUX and cores > 2):
        import joblib

        cores = joblib.cpu_count()
    return min(cores, _MOST_THREADS)


def in_parallel(work: Callable[[Item], Made], items: Sequence[Item]) -> Iterator[Made]:
    """The results in order, with only a few made ahead. Work that is already shared out is not shared again."""
    threads = thread_count() if len(items) > 1 else 1
    if threads < 2:
        yield from map(work, items)
        return

    def as_worker(item: Item) -> Made:
        _is_worker.set(True)
        return work(item)

    pool = ThreadPoolExecutor(threads, "workstation-core")
    waiting = deque[Future[Made]]()
    try:
        for item in items:
            waiting.append(pool.submit(contextvars.copy_context().run, as_worker, item))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def tracked_in_parallel(
    work: Callable[[Item], Made], items: Sequence[Item], activity: str
) -> Iterator[tuple[Item, Made]]:
    """Each item with its result, as from `in_parallel`. Progress is reported, and so a cancel allowed, before each."""
    return zip(tracked(items, activity), in_parallel(work, items), strict=True)


def side_by_side(work: Callable[[Item], Made], items: Sequence[Item], activity: Callable[[Item], str]) -> list[Made]:
    """The results of long jobs that also wait for the disk, so that there are more threads than cores.

    A job's progress goes no further than its thread, but tells it of a cancel or of another job's failure. No job is
    still running when this returns or raises.
    """
    if len(items) < 2 or _is_worker.get():
        return list(map(work, items))
    listener = _Listener()

    def as_worker(item: Item) -> Made:
        _is_worker.set(len(items) >= _cores())
        with observed_by(listener):
            return work(item)

    pool = ThreadPoolExecutor(min(2 * _cores(), _MOST_THREADS), "workstation-core")
    try:
        jobs = [pool.submit(contextvars.copy_context().run, as_worker, item) for item in items]
        for job, item in tracked(list(zip(jobs, items, strict=True)), activity(items[0])):
            carry_on(activity(item))
            while not wait([job], _SECONDS_BETWEEN_REPORTS).done:
                carry_on(activity(item))
            job.result()
    finally:
        listener.is_stopped = True
        pool.shutdown(cancel_futures=True)
    for message in listener.notices:
        notify(message)
    return [job.result() for job in jobs]


class _Listener(Observer):
    def __init__(self) -> None:
        self.is_stopped = False
        self.notices: list[str] = []

    def progress(self, activity: str, fraction: float) -> None:
        if self.is_stopped:
            raise CancelledError

    def notice(self, message: str) -> None:
        self.notices.append(message)


def parts_of(count: int, least: int) -> list[slice]:
    """`count` items in a few runs for each thread, of `least` or more."""
    size = max(-(-count // (4 * thread_count())) if thread_count() > 1 else count, least)
    return [slice(start, start + size) for start in range(0, count, size)]


@contextmanager
def loading_beside(module: str) -> Iterator[None]:
    """Import a slow `module` on another thread, during work that mostly waits for the disk."""
    if module in sys.modules:
        yield
        return
    with ThreadPoolExecutor(1, "workstation-core") as pool:
        pool.submit(importlib.import_module, module)  # Whoever uses the module meets any error again.
        yield


def one_thread_for_algebra() -> Any:
    """A context in which BLAS does not start threads of its own, which would fight ours for the cores."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
