"""Writing an export whole or not at all."""

import os
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from workstation.core.errors import InputError
from workstation.system.disk import make_folder, move, staging_folder, sync_file, sync_folder
from workstation.system.paths import check_new_name, is_device_name, long_path_remedy

_LONGEST_NAME_BYTES = 150


def safe_file_name(name: str) -> str:
    """`name` as a file name, without a suffix, that Linux, macOS and Windows all accept."""
    letters = (
        letter if unicodedata.category(letter)[0] in "LMN" or letter in " -_" else "_"
        for letter in unicodedata.normalize("NFC", name)
    )
    safe = "".join(letters).encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore").strip() or "untitled"
    return f"{safe}_" if is_device_name(safe) else safe


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name. On success it, and any sidecar beside it, is in place and on disk."""
    check_new_name(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder.", "Name a file to write.")
        make_folder(path.parent)
        with staging_folder(path.parent) as staging:
            yield staging / path.name
            # On some drives macOS keeps a file's attributes in a ._ file, which it moves along by itself.
            written = [file for file in sorted(staging.iterdir()) if not _holds_attributes(file)]
            for file in written:
                sync_file(file)
            _move_all(written, path.parent)
        sync_folder(path.parent)
    except OSError as error:
        remedy = long_path_remedy(path) or "Close any program that has it open, or choose another place."
        raise InputError(f"{path} cannot be written: {error.strerror or error}.", remedy) from error


def _holds_attributes(file: Path) -> bool:
    return file.name.startswith("._") and (file.parent / file.name.removeprefix("._")).exists()


def _move_all(files: Sequence[Path], folder: Path) -> None:
    """Windows cannot replace an open file. If one part of a shapefile is open, the others must stay as they were."""
    if len(files) == 1:
        move(files[0], folder / files[0].name)
        return
    with staging_folder(folder) as aside, ExitStack() as undo:
        for file in files:
            target = folder / file.name
            if os.path.lexists(target) and not target.is_dir():
                move(target, aside / file.name)
                undo.callback(move, aside / file.name, target)
        for file in files:
            move(file, folder / file.name)
            undo.callback(move, folder / file.name, file)
        undo.pop_all()
