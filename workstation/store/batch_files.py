"""The files of a batch: rasters on their way to a worker, and the blocks of a map that is not finished."""

import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import rasterio

from workstation.core.arrays import Integers
from workstation.core.classification import Classified
from workstation.core.errors import ProjectError
from workstation.store.rasters import BLOCKS, Rasters
from workstation.system.disk import move
from workstation.system.paths import is_link


def stored_size(rasters: Rasters, file: str) -> int:
    try:
        return rasters.path_of(file).stat().st_size
    except OSError:
        return 0


def stored_bytes(rasters: Rasters, file: str) -> bytes | None:
    """None if the file cannot be read, which only matters to the work that needs it."""
    path = rasters.path_of(file)
    with suppress(OSError):
        return path.read_bytes() if path.is_file() else None
    return None


def store_bytes(rasters: Rasters, file: str, content: bytes) -> None:
    """For a scratch project only: nothing waits for the disk."""
    path = rasters.path_of(file)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)


def written_layers(rasters: Rasters, file: str) -> tuple[Integers, ...]:
    """Every layer of a raster that this process has just written."""
    with rasterio.open(rasters.path_of(file), driver="GTiff", georef_sources="NONE") as dataset:
        return tuple(dataset.read())


class KeptBlocks:
    """One segment's classified blocks. Each is under a name that tells all that it was made from."""

    def __init__(self, project_folder: Path, segment: int) -> None:
        self._folder = project_folder / BLOCKS / str(segment)
        for part in (self._folder.parent, self._folder):
            if is_link(part):
                raise ProjectError(f"{part} is a link, which may lead outside the project.", "Delete the link.")

    def has(self, name: str) -> bool:
        path = self._path(name)
        return path.is_file() and not is_link(path)

    def load(self, name: str) -> Classified | None:
        """None if the block is damaged, as by a loss of power."""
        try:
            with self._path(name).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                return Classified(arrays["classes"].astype(np.int32), arrays["confidence"])
        except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile):
            return None

    def keep(self, name: str, block: Classified) -> None:
        unfinished = self._path(name).with_suffix(".partial")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            unfinished.unlink(missing_ok=True)
            with unfinished.open("xb") as file:
                np.savez(file, classes=block.classes.astype(np.int16), confidence=block.confidence)
            move(unfinished, self._path(name))
        except OSError as error:
            remedy = "Check that the folder can be written and that the disk is not full."
            raise ProjectError(f"A block of the map cannot be kept in {self._folder}.", remedy) from error

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        with suppress(OSError):  # Another segment may have blocks there.
            self._folder.parent.rmdir()

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.npz"
