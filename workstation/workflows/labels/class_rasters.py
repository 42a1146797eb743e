"""Reading a raster of class codes onto a grid, block by block."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.legend import MOST_CLASSES
from workstation.core.progress import notify, tracked
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.files import RasterFile
from workstation.store.records import NO_CLASS

_MOST_CODES = 10_000


def codes_in(raster: RasterFile, grid: Grid, layer: int = 0) -> list[int]:
    """The codes that a `layer`, counted from 0, has on the grid, in order."""
    codes = np.empty(0)
    for _, values in _blocks(raster, grid, layer):
        codes = np.union1d(codes, _runs(values))
        if (codes % 1).any() or len(codes) > _MOST_CODES:
            raise InputError(f"{raster.path.name} holds measurements, not class codes.", "Give a class raster.")
    if not len(codes):
        raise InputError(f"{raster.path.name} has no data within the segment.", "Check its coordinate system.")
    return [int(code) for code in codes]


def names_by_legend(
    raster: RasterFile, present: Sequence[int], legend: Path, names: Mapping[int, str], rest: str | None, fate: str
) -> dict[int, str]:
    """The `names` that a `legend` file gives, with `rest` for the other codes that are `present`.

    Without a `rest` those are left out, and a notice tells their `fate`.
    """
    unlisted = [code for code in present if code not in names]
    if rest:
        return dict(names) | dict.fromkeys(unlisted, rest)
    if len(unlisted) == len(present):
        raise InputError(f"{legend.name} lists no code of {raster.path.name}.", "Check that they go together.")
    if unlisted:
        notify(f"The legend leaves out the codes {', '.join(map(str, unlisted[:12]))}; {fate}.")
    return dict(names)


def check_class_count(raster: RasterFile, count: int) -> None:
    if count > MOST_CLASSES:
        remedy = "Give a raster of class codes, with a legend that groups them."
        raise InputError(f"{raster.path.name} has more than {MOST_CLASSES} classes.", remedy)


def index_raster(raster: RasterFile, grid: Grid, indexes: Mapping[int, int], layer: int = 0) -> Bytes:
    """Each pixel's index (rows, cols), by the `indexes` of the codes; `NO_CLASS` where it has none."""
    stored = np.empty(grid.shape, np.uint8)
    for block, values in _blocks(raster, grid, layer):
        found = np.unique(_runs(values))
        table = np.array([*(indexes.get(code, NO_CLASS) for code in found.tolist()), NO_CLASS], np.uint8)
        stored[block.slices] = table[np.searchsorted(found, values)]
    return stored


def _blocks(raster: RasterFile, grid: Grid, layer: int) -> Iterator[tuple[Window, Floats]]:
    for block in tracked(grid.whole.blocks(1024), f"Reading {raster.path.name}"):
        yield block, read_aligned(raster, [layer], grid, block, measurements=False)[0]


def _runs(values: Floats) -> Floats:
    """One value from each run of equal ones, which are far fewer to sort."""
    flat = values.ravel()
    return np.asarray(flat[(np.diff(flat, prepend=np.nan) != 0) & np.isfinite(flat)])
