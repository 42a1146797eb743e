"""What runs inside one of the batch's local workers."""

import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

from workstation.core.errors import WorkstationError

_SECONDS_BETWEEN_LOOKS = 0.2


def prepare(coordinator_id: int, scratch: str) -> None:
    """Tie this process's life to the process `coordinator_id`, and keep its temporary files in `scratch`."""
    # Ctrl+C and a closed terminal are for the coordinator, whose end is then ours.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.setsid()
    tempfile.tempdir = scratch
    quiet = os.open(os.devnull, os.O_WRONLY)
    os.dup2(quiet, 1)  # What a library prints must not get into a command's JSON.
    if sys.stderr is None:  # As under pythonw, where loky would fail to set up its fault handler.
        sys.stderr = os.fdopen(quiet, "w", encoding="utf-8")
    threading.Thread(target=_end_with, args=(coordinator_id, scratch), daemon=True).start()


def answer(parcel: Path) -> None:
    """Run the pickled task in the file `parcel`, and put its value and its error in its place."""
    try:
        with parcel.open("rb") as file:
            task, arguments = pickle.load(file)
        outcome = pickle.dumps((task(*arguments), None))
    except WorkstationError as error:
        outcome = pickle.dumps((None, error))
    except Exception as error:
        # Not every error survives pickling, and none keeps its traceback.
        plain = RuntimeError(f"{type(error).__name__}: {error}")
        plain.add_note(traceback.format_exc())
        outcome = pickle.dumps((None, plain))
    parcel.write_bytes(outcome)


def _end_with(coordinator_id: int, scratch: str) -> None:
    """loky's processes would outlive a killed coordinator. This one stops, even in the middle of a task."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        coordinator = psutil.Process(coordinator_id)
        while coordinator.is_running() and coordinator.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)
