"""Running the command line, and printing a command's answer or its error."""

import atexit
import errno
import gc
import glob
import io
import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from workstation.core.errors import InputError, WorkstationError
from workstation.core.progress import Observer, observed_by
from workstation.formats.error_log import error_details, error_summary, log_error

UNEXPECTED = 1
BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141
_SECONDS_BETWEEN_REPORTS = 2
# With the usual 700, loading a compiler or a large survey's records spends much of its time on the search for garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line on `argv`, by default the process's own, and return the exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(list(map(str, _own_arguments() if argv is None else argv)), owns_process=argv is None)
    except WorkstationError as error:
        if sys.stderr is None:  # Under pythonw, the log is the only place to say it.
            log_error(str(error))
        print(f"workstation: {error}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        print("workstation: Interrupted. Every finished edit is saved.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except Exception as error:
        print(f"workstation: {_report_unexpected(error)}", file=sys.stderr)
        return UNEXPECTED


def _own_arguments() -> list[str]:
    """The process's arguments. The shells of Windows leave a pattern such as *.tif for the program to expand."""
    arguments = sys.argv[1:]
    if sys.platform == "win32":
        arguments = [name for argument in arguments for name in _matching_files(argument) or [argument]]
    return arguments


def _matching_files(pattern: str) -> list[str]:
    if "*" not in pattern and "?" not in pattern:
        return []
    # On Windows, a bracket is no wildcard. Unlike `Path.glob`, this takes a whole path, and leaves out ._ files.
    return sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207


def _as_json(answer: object) -> str:
    """Strict JSON, which has no NaN and no infinity. A field's attributes may hold them, and they become null."""
    try:
        return json.dumps(answer, default=str, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(answer, default=str), parse_constant=lambda _: None))


def _print_answer(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        if error.errno == errno.EINVAL:  # This is how Windows reports a closed pipe.
            raise BrokenPipeError from error
        raise


def _report_unexpected(error: Exception) -> str:
    details = error_details(error)
    log = log_error(details)
    summary = error_summary(error)
    where = f"The details are in {log}." if log else f"The details:\n{details}"
    return f"An unexpected error occurred ({summary}). Every finished edit is saved. {where}"


@contextmanager
def _loading_for_good() -> Iterator[None]:
    """What a process loads lasts until it ends. Searching that for garbage would cost a fifth of a short command."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A command loads numba and makes thousands of records, and next to none of that is garbage."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _run(argv: list[str], *, owns_process: bool) -> int:
    with _loading_for_good() if owns_process else nullcontext():
        from workstation.cli import window
        from workstation.cli.flags import reworded, with_flags
        from workstation.cli.parser import COMMAND_NAMES, parse
        from workstation.formats.tables import table_encoding
        from workstation.workflows.project.derived import on_a_snapshot
        from workstation.workflows.project.keeping import is_project, shared_place_notice

        names_a_project = len(argv) == 1 and not argv[0].startswith("-") and argv[0] not in COMMAND_NAMES
        arguments = parse(argv) if argv and not names_a_project else None
    if arguments is None:
        if argv and not is_project(Path(argv[0])):
            raise InputError(f"{argv[0]} is neither a command nor a project.", "See workstation --help.")
        return window.open_window(Path(argv[0]) if argv else None)
    console = _Console()
    try:
        with observed_by(console), table_encoding(arguments.encoding), _collecting_seldom():
            output = on_a_snapshot(arguments.run)(arguments)
    except WorkstationError as error:
        raise reworded(error, arguments) from error
    project = getattr(arguments, "project", None)
    shared = shared_place_notice(project) if project else None
    if shared:
        console.notice(shared)
    notices = [with_flags(notice, arguments) for notice in console.notices]
    for notice in notices:
        print(f"Note: {notice}", file=sys.stderr)
    _print_answer(_as_json({**output.data, "notices": notices}) if arguments.json else output.text)
    return output.afterwards() if output.afterwards else 0


class _Console(Observer):
    """Quick work stays silent, and notices wait for success, so that a failure is one message."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        self._last_report = time.monotonic()

    def progress(self, activity: str, fraction: float) -> None:
        if time.monotonic() - self._last_report > _SECONDS_BETWEEN_REPORTS:
            self._last_report = time.monotonic()
            print(f"{activity}: {fraction:.0%}", file=sys.stderr)

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)
