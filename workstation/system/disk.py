"""Getting files onto the disk, so that they outlast a loss of power.

A new file lasts once both it and the folder that names it have been synced.
"""

import errno
import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SECONDS_BEFORE_RETRIES = (0.02, 0.1, 0.4)
# Some network and virtual file systems cannot sync, and a folder may be writable without being readable.
_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF, errno.EACCES)
_scratch_folders: set[Path] = set()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private temporary folder. Nothing in it is synced or backed up, and no file may be moved out of it."""
    folder = Path(tempfile.mkdtemp(prefix="workstation-")).absolute()
    _scratch_folders.add(folder)
    try:
        yield folder
    finally:
        _scratch_folders.discard(folder)
        shutil.rmtree(folder, ignore_errors=True)  # Windows cannot delete what a virus scanner has open.


def is_scratch(path: Path) -> bool:
    """Whether `path` is, or lies in, a `scratch_folder`."""
    return not _scratch_folders.isdisjoint([path, *path.parents])


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder in `parent`, for files that are to be moved there once they are whole.

    On Windows, a file from one of `tempfile`'s folders would keep that folder's access list, which admits only its
    owner. This one inherits the list of `parent`.
    """
    folder = parent / f".writing-{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def sync_file(path: Path) -> None:
    """Wait until a closed file's content is on disk. Never use it on an open database, whose locks it would drop."""
    _sync(path, os.O_RDWR)  # Windows syncs only what is open for writing.


def sync_folder(folder: Path) -> None:
    """Wait until the names in `folder` are on disk. Python cannot open a folder on Windows, so not there."""
    if sys.platform != "win32":
        _sync(folder, os.O_RDONLY)


def make_folder(folder: Path) -> None:
    """Make `folder` and any missing parents, and sync their names."""
    missing = [part for part in (folder, *folder.parents) if not part.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for made in reversed(missing):
        sync_folder(made.parent)


def make_subfolder(folder: Path) -> None:
    """Make `folder` if need be, and sync its name. Its parent must exist: a project that was moved is not made anew."""
    if not folder.is_dir():
        folder.mkdir(exist_ok=True)
        sync_folder(folder.parent)


def move(source: Path, target: Path) -> None:
    """Rename `source`, replacing any `target`. On Windows, wait a moment for a virus scanner to let go of either."""
    for seconds in _SECONDS_BEFORE_RETRIES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def publish(finished: Path, target: Path) -> None:
    """Give a closed file its final name. After a loss of power, `target` is either as it was or whole."""
    sync_file(finished)
    move(finished, target)
    sync_folder(target.parent)


def _sync(path: Path, mode: int) -> None:
    if is_scratch(path):
        return
    try:
        descriptor = os.open(path, mode)
        try:
            _flush(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def _flush(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # On macOS, fsync leaves the data in the drive's own cache. Not every file system offers more.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)
