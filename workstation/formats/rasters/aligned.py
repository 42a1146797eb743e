"""Reading a raster onto another grid."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import rasterio.warp
from numpy.typing import NDArray
from rasterio.enums import Resampling

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.formats.rasters.files import RasterFile, Stored

# Grids with coordinates but no CRS are taken to share one, and which one makes no difference.
_ANY_CRS = "EPSG:3857"
_MUCH_FINER = 1.5


def check_alignable(raster: RasterFile, grid: Grid) -> None:
    if _pixel_for_pixel(raster.grid, grid) and not _is_cut_from(raster.grid, grid):
        if raster.grid.shape != grid.shape:
            sizes = f"{raster.grid.width} x {raster.grid.height} pixels and the segment {grid.width} x {grid.height}"
            raise InputError(
                f"{raster.path.name} has {sizes}, and without georeferencing on both they cannot be aligned.",
                "Georeference the files, or cut them to one size.",
            )
    elif not overlaps(raster.grid, grid):
        raise InputError(
            f"{raster.path.name} does not overlap the segment.",
            "Check its coordinate system, or import it as another segment.",
        )


def overlaps(one: Grid, other: Grid) -> bool:
    """Grids without coordinates are taken to show the same ground."""
    if _pixel_for_pixel(one, other) or one == other:
        return True
    return not footprint(other, one).within(one.whole).is_empty


@lru_cache(256)
def footprint(grid: Grid, on: Grid) -> Window:
    """The window of `on` that holds `grid`."""
    rows, cols = on.to_pixel(*grid.to_map(*grid.outline()), grid.crs if on.crs else None)
    if np.isnan(rows).all():
        return Window(0, 0, 0, 0)
    return Window.spanning(*np.nanmin([rows, cols], axis=1), *np.nanmax([rows, cols], axis=1))


def read_aligned(
    raster: RasterFile,
    indexes: list[int],
    grid: Grid,
    window: Window,
    *,
    measurements: bool = True,
    convert: Callable[[Floats], Floats] = np.asarray,
    smooth: bool = False,
) -> Floats:
    """The layers (layers, rows, cols) in `window` of `grid`, NaN where there is no data.

    Values come from the nearest pixel, unchanged, except that `measurements` on a much finer grid are averaged, and
    `smooth` ones otherwise interpolated. `convert` is applied before either.
    """
    if _is_on(raster.grid, grid):
        return convert(raster.read(indexes, window, measurements=measurements))
    target = grid.cut(window)
    needed = footprint(target, raster.grid)
    available = needed.grown(1).within(raster.grid.whole)
    aligned = np.full((len(indexes), *window.shape), np.nan, np.float32 if measurements else np.float64)
    if needed.is_empty or available.is_empty:
        return aligned
    # A thinned look takes only as many of the file's pixels as it needs.
    available = replace(available, step=max(needed.height // len(window.rows), 1) if window.step > 1 else 1)
    values = convert(raster.read(indexes, available, measurements=measurements))
    if window.step == 1 and _shares_pixels(raster.grid.cut(needed), target):
        shared = needed.within(available)
        aligned[:, *shared.relative_to(needed).slices] = values[:, *shared.relative_to(available).slices]
        return aligned
    nested = None if smooth or window.step > 1 else _nested_pixels(raster.grid.cut(available), grid, window)
    if nested:
        rows, cols = nested
        return values.take(rows, axis=1).take(cols, axis=2).astype(aligned.dtype, copy=False)
    both_on_earth = raster.grid.crs and grid.crs
    resampling = Resampling.bilinear if smooth else Resampling.nearest
    if measurements and pixels_across(raster.grid, grid) > _MUCH_FINER:
        resampling = Resampling.average
    rasterio.warp.reproject(
        values,
        aligned,
        src_transform=raster.grid.cut(available).transform,
        src_crs=raster.grid.crs if both_on_earth else _ANY_CRS,
        src_nodata=np.nan,
        dst_transform=target.transform,
        dst_crs=grid.crs if both_on_earth else _ANY_CRS,
        dst_nodata=np.nan,
        resampling=resampling,
    )
    return aligned


def read_copied(
    raster: RasterFile, indexes: list[int], grid: Grid, window: Window, *, measurements: bool = True
) -> Stored | None:
    """As `read_aligned`, in the file's own type, where each pixel of `window` is a copy of one of its. Else None."""
    if _is_on(raster.grid, grid):
        return raster.read_stored(indexes, window, measurements=measurements)
    nested = _nested_pixels(raster.grid, grid, window) if window.step == 1 and not window.is_empty else None
    if nested is None:
        return None
    rows, cols = nested
    needed = Window.spanning(rows[0], cols[0], rows[-1] + 1, cols[-1] + 1)
    values, missing = raster.read_stored(indexes, needed, measurements=measurements)
    if needed.shape == window.shape:
        return values, missing

    def enlarged(layers: NDArray[Any]) -> NDArray[Any]:
        return layers.take(cols - needed.left, axis=2).take(rows - needed.top, axis=1)

    return enlarged(values), None if missing is None else enlarged(missing)


def _is_on(source: Grid, target: Grid) -> bool:
    return source == target or (_pixel_for_pixel(source, target) and source.shape == target.shape)


def _pixel_for_pixel(source: Grid, target: Grid) -> bool:
    return not (source.has_coordinates and target.has_coordinates)


def _is_cut_from(source: Grid, target: Grid) -> bool:
    """A window of an image without georeferencing has that image's rows and columns for its coordinates."""
    a, b, left, d, e, top = target.coefficients
    fits = left >= 0 and top >= 0 and left + target.width <= source.width and top + target.height <= source.height
    return not (source.has_coordinates or target.crs) and (a, b, d, e) == (1, 0, 0, 1) and fits and left + top > 0


def _shares_pixels(source: Grid, target: Grid) -> bool:
    close = np.allclose(source.coefficients, target.coefficients, rtol=0, atol=1e-6 * abs(target.transform.a))
    return close and source.crs == target.crs and source.shape == target.shape


@lru_cache(64)
def _nested_pixels(source: Grid, grid: Grid, window: Window) -> tuple[Integers, Integers] | None:
    """The row and column of `source` for each of `window`, if its pixels are whole squares of those and cover them.

    That is how Sentinel-2's coarser bands lie, and looking them up is several times as fast as warping.
    """
    target = grid.cut(window)
    a, b, left, d, e, top = (~target.transform * source.transform)[:6]
    whole = np.round([a, left, e, top]).astype(int)
    if source.crs != target.crs or not np.allclose([a, left, e, top, b, d], [*whole, 0, 0], rtol=0, atol=1e-7):
        return None
    across, left, down, top = whole
    if min(across, down) < 1:
        return None
    rows = (np.arange(target.height) - top) // down
    cols = (np.arange(target.width) - left) // across
    return (rows, cols) if source.contains(rows[[0, -1]], cols[[0, -1]]).all() else None


def pixels_across(source: Grid, target: Grid) -> float:
    """How many pixels of `source` span one of `target`."""
    if _pixel_for_pixel(source, target):
        return 1.0
    rows, cols = target.height / 2 + np.array([0, 1]), target.width / 2 + np.array([0, 1])
    source_rows, source_cols = source.to_pixel(*target.to_map(rows, cols), target.crs if source.crs else None)
    return float(np.hypot(np.diff(source_rows), np.diff(source_cols))[0] / np.sqrt(2))
