"""Workers on this machine's cores.

They are plain child processes that talk over pipes. Those of `multiprocessing` would run the user's script again, or
fork the window, and its pools lose every task when one worker dies.
"""

import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from workstation.core.errors import WorkstationError
from workstation.workflows.batch.workers import NoWorkersError, WorkerLostError

Value = TypeVar("Value")
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Child:
    def __init__(self, cores: int) -> None:
        self._scratch = tempfile.mkdtemp(prefix="workstation-")
        # The last is the number of cores that `core.parallel` finds.
        limits = dict.fromkeys(_THREAD_LIMITS, "1") | {"LOKY_MAX_CPU_COUNT": str(cores)}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | limits | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl+C is for the coordinator, which then ends its workers.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def ask(self, task: bytes) -> bytes:
        assert self._process.stdin
        assert self._process.stdout
        pickle.dump(task, self._process.stdin)
        self._process.stdin.flush()
        return bytes(pickle.load(self._process.stdout))

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


class LocalWorkers:
    """Each of `capacity` threads starts a child when it first needs one, and another if that dies."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._threads = ThreadPoolExecutor(capacity, "workstation-batch")
        self._children: dict[int, _Child] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def submit(self, task: Callable[..., Value], *arguments: Any) -> Future[Value]:
        return self._threads.submit(self._run, pickle.dumps((task, arguments)))

    def result(self, future: Future[Value]) -> Value:
        return future.result()

    def check(self) -> None:
        """A task always has a child of its own, so waiting is never in vain."""

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for child in self._children.values():
                child.end()
        self._threads.shutdown(cancel_futures=True)

    def _run(self, task: bytes) -> Any:
        child = self._own_child()
        try:
            answer = child.ask(task)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with self._lock:
                self._children.pop(threading.get_ident()).end()
            raise WorkerLostError.usual() from None
        value, error = pickle.loads(answer)
        if error:
            raise error
        return value

    def _own_child(self) -> _Child:
        with self._lock:
            if self._is_closed:
                raise WorkerLostError.usual()
            if threading.get_ident() not in self._children:
                try:
                    self._children[threading.get_ident()] = _Child(max(usable_cores() // self.capacity, 1))
                except OSError as error:
                    remedy = "Use fewer workers, and check that the folder for temporary files has room."
                    raise NoWorkersError(f"No worker can be started: {error.strerror}.", remedy) from error
            return self._children[threading.get_ident()]


def serve() -> None:
    """The life of a child: answer tasks until the coordinator is gone."""
    tempfile.tempdir = sys.argv[1]
    answers = os.fdopen(os.dup(1), "wb")
    quiet = os.open(os.devnull, os.O_WRONLY)
    os.dup2(quiet, 1)  # What a library prints must not get among the answers.
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks, sys.argv[1]), daemon=True).start()
    while True:
        answer = _answer(tasks.get())
        with suppress(BrokenPipeError):
            pickle.dump(answer, answers)
            answers.flush()


def _listen(tasks: queue.SimpleQueue[bytes], scratch: str) -> None:
    """The pipe closes even if the coordinator is killed, and then the child stops in the middle of its task."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)


def _answer(task: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(task)
        return pickle.dumps((function(*arguments), None))
    except WorkstationError as error:
        return pickle.dumps((None, error))
    except Exception as error:
        # Not every error survives pickling, and none keeps its traceback.
        plain = RuntimeError(f"{type(error).__name__}: {error}")
        plain.add_note(traceback.format_exc())
        return pickle.dumps((None, plain))
