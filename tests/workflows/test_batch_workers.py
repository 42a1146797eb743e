"""The batch's local processes, apart from what they compute."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from tests.batch_tasks import work_for_ever
from workstation.workflows.batch import worker_process
from workstation.workflows.batch.local import LocalWorkers
from workstation.workflows.batch.workers import WorkerLostError

ROOT = Path(__file__).parents[2]
COORDINATOR = f"""
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job would ignore Ctrl+C.
signal.signal(signal.SIGHUP, signal.SIG_DFL)  # And one under nohup would ignore a closed terminal.
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # And nohup would ignore a closed terminal.
sys.path.insert(0, {str(ROOT)!r})
from tests.batch_tasks import work_for_ever
from workstation.workflows.batch.local import LocalWorkers
workers = LocalWorkers(1)
try:
    workers.result(workers.submit(work_for_ever))
except KeyboardInterrupt:
    workers.close()
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "Temp of José"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def wait_for(condition):
    deadline = time.monotonic() + 40
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def run(workers, task, *arguments):
    return workers.result(workers.submit(task, *arguments))


def test_a_dying_worker_spares_its_neighbour_and_closing_ends_a_task(temporary):
    with closing(LocalWorkers(2)) as workers:
        endless = workers.submit(work_for_ever)
        with pytest.raises(WorkerLostError):
            run(workers, os._exit, 1)
        idle = psutil.Process(run(workers, os.getpid))
        idle.kill()
        wait_for(lambda: not idle.is_running())
        with suppress(WorkerLostError):  # Its pool may not have noticed yet. A batch then tries again.
            run(workers, os.getpid)
        assert run(workers, os.getenv, "OPENBLAS_NUM_THREADS") == "1"
        with pytest.raises(RuntimeError, match="ValueError"):
            run(workers, int, "wheat")
        wait_for(lambda: any(temporary.glob("*/working-*")))
        assert not endless.done()
        (marker,) = temporary.glob("*/working-*")
        busy = psutil.Process(int(marker.name.removeprefix("working-")))
        workers.submit(time.sleep, 600)
    assert not busy.is_running()
    assert list(temporary.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["kill", "Ctrl+C", "closed terminal"])
def test_a_coordinator_leaves_nothing_behind(temporary, tmp_path, ending):
    """It runs in a folder with modules that must not be imported, as a stranger's project might hold."""
    for module in ("joblib", "multiprocessing"):
        (tmp_path / f"{module}.py").write_text("open('imported', 'wb')", encoding="utf-8")
    command = [sys.executable, "-c", "import sys; del sys.path[0]" + COORDINATOR]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True) as coordinator:
        try:
            wait_for(lambda: any(temporary.glob("*/working-*")))
            if ending == "kill":
                coordinator.kill()
            else:
                os.killpg(coordinator.pid, signal.SIGINT if ending == "Ctrl+C" else signal.SIGHUP)
            # Every process that it started holds this pipe, so this returns only once all are gone.
            _, errors = coordinator.communicate(timeout=60)
        finally:
            coordinator.kill()
    assert list(temporary.iterdir()) == []
    assert not (tmp_path / "imported").exists()
    if ending == "Ctrl+C":
        assert errors == b""


def test_a_worker_without_a_console_can_set_up_its_fault_handler(tmp_path):
    script = (
        f"import faulthandler, os, sys; from {worker_process.__name__} import prepare\n"
        "sys.stdout = sys.stderr = None\n"
        "prepare(os.getppid(), sys.argv[1])\n"
        "faulthandler.enable()"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, timeout=60).returncode == 0
