"""Writing the dates of an import into the project's rasters, several at a time."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from workstation.core.arrays import Bytes
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Quality
from workstation.core.parallel import side_by_side, thread_count
from workstation.core.progress import tracked
from workstation.formats.rasters.files import files_held_open
from workstation.formats.scenes.scene import Source
from workstation.store.layout import Encoding
from workstation.store.rasters import Rasters
from workstation.store.records import Acquisition
from workstation.workflows.imagery.margins import write_margin

_BLOCK_SIDE = 1024
# A new thread takes longer to open its first file than a small import takes altogether.
_LEAST_SHARED_PIXELS = 1_500_000


class WrittenDate(NamedTuple):
    """The acquisition belongs to no segment yet. `margin` is the file of its margin, if it has one."""

    acquisition: Acquisition
    margin: str | None


@contextmanager
def written_dates(rasters: Rasters, sources: Sequence[Source], grid: Grid) -> Iterator[list[WrittenDate]]:
    """Put `sources` on `grid` and on the disk. An error, here or inside the context, removes all their files.

    This touches no record, so any number of threads may do it at once.
    """
    files: list[str | None] = []

    def write(run: Sequence[Source]) -> list[WrittenDate]:
        dates = []
        with files_held_open():
            for source in tracked(run, "Importing"):
                acquisition = _write(rasters, source, grid)
                files.append(acquisition.file)
                margin = write_margin(rasters, source, grid, *_storage(source))
                files.append(margin)
                dates.append(WrittenDate(acquisition, margin))
        return dates

    try:
        runs = side_by_side(write, _runs(sources), lambda run: f"Importing {run[0].date}")
        yield [date for run in runs for date in run]
    except BaseException:
        for file in filter(None, files):
            rasters.remove(file)
        raise


def _runs(sources: Sequence[Source]) -> list[Sequence[Source]]:
    """Dates that share their files, as in a stack, stay together, since one read may unpack them all."""
    if sum(min(math.prod(source.scenes[0].grid.shape), _BLOCK_SIDE**2) for source in sources) < _LEAST_SHARED_PIXELS:
        return [sources]
    runs: list[Sequence[Source]] = []
    for _, sharing in groupby(sources, lambda source: {raster.location for raster in source.rasters}):
        dates = list(sharing)
        size = math.ceil(len(dates) / thread_count())
        runs += [dates[start : start + size] for start in range(0, len(dates), size)]
    return runs


def _storage(source: Source) -> tuple[list[Encoding], DTypeLike]:
    """The bands' encodings and their type. Short integers are kept as they are: exact, and half the size."""
    dtype = np.result_type(*(raster.dtype for raster in source.rasters))
    encodings = [Encoding(band.name, band.scale, band.offset) for band in source.bands]
    return encodings, dtype if dtype.kind in "iu" and dtype.itemsize <= 2 and source.has_one_scale else np.float32


def _blocks(grid: Grid) -> list[Window]:
    """A sliver joins the block beside it, since a file in strips is unpacked again for each block across."""
    tops, lefts = (
        [*range(0, max(size - _BLOCK_SIDE // 2, 1), _BLOCK_SIDE), size] for size in (grid.height, grid.width)
    )
    return [
        Window.spanning(top, left, bottom, right) for top, bottom in pairwise(tops) for left, right in pairwise(lefts)
    ]


def _write(rasters: Rasters, source: Source, grid: Grid) -> Acquisition:
    clear = 0

    def blocks() -> Iterator[tuple[Window, Iterable[NDArray[Any]], Bytes]]:
        nonlocal clear
        for window in tracked(_blocks(grid), f"Importing {source.date}"):
            values, quality = source.read_for_storing(grid, window)
            clear += int(np.count_nonzero(quality == Quality.CLEAR.value))
            yield window, values, quality

    file = rasters.write_image(grid, *_storage(source), blocks())
    names = dict.fromkeys(scene.product or band.raster.path.name for scene in source.scenes for band in scene.bands)
    bands = tuple(band.name for band in source.bands)
    usable = clear / (grid.height * grid.width)
    first = source.scenes[0]
    return Acquisition(
        0, source.date, first.sensor, bands, usable, file, tuple(names), first.sun_elevation, first.at_surface
    )
