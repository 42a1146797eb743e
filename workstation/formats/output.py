"""Writing an export whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workstation.core.errors import InputError


def safe_file_name(name: str) -> str:
    return "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in name).strip() or "untitled"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name. On success it, and any sidecar written beside it, moves into place."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder.", "Name a file to write.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as scratch:
            yield Path(scratch) / path.name
            for written in Path(scratch).iterdir():
                written.replace(path.with_name(written.name))
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}.",
            "Close any program that has it open, or choose another place.",
        ) from error
