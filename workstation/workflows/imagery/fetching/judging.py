"""Judging each date from its masks, before any band is read."""

import datetime

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Bytes
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Quality
from workstation.formats.catalogues.connection import FetchError
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.masks import Mask
from workstation.workflows.imagery.fetching.downloads import Downloads, Lost, or_error
from workstation.workflows.imagery.fetching.offers import OfferedDate, Tile
from workstation.workflows.imagery.fetching.places import with_margin
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.map_shapes import in_pixels

_JUDGED_PIXELS = 100_000
# A thinned look could miss a narrow strip that only the neighbouring tile shows.
_JUDGED_PIXELS_AT_A_SEAM = 4_000_000


def judged_dates(
    downloads: Downloads, tiles: dict[datetime.date, list[Tile]], grid: Grid, area: Area | None, lost: Lost
) -> list[OfferedDate]:
    """The dates that show some of the segment, each with only the tiles that add something."""
    windows = [grid.whole.thinned(_JUDGED_PIXELS)]
    if any(len(own) > 1 for own in tiles.values()):
        windows.append(grid.whole.thinned(_JUDGED_PIXELS_AT_A_SEAM))
    inside = {window: _inside(area, grid, window) for window in windows}

    def judge(date: datetime.date) -> OfferedDate:
        window = windows[-1 if len(tiles[date]) > 1 else 0]
        joined = np.full(window.shape, Quality.NO_DATA, np.uint8)
        taken: list[Tile] = []
        for tile in sorted(tiles[date], key=lambda tile: _preference(tile, grid), reverse=True):
            quality = _quality(downloads, tile, grid, window)
            fills = (joined == Quality.NO_DATA.value) & (quality != Quality.NO_DATA.value)
            clears = (joined != Quality.CLEAR.value) & (quality == Quality.CLEAR.value)
            # An older processing of a tile may fill its gaps, but its mask is not believed over the newer one.
            is_older = any(tile.scout.grid() == other.scout.grid() for other in taken)
            # Without a mask, nothing says where a file is empty.
            if fills.any() or (clears.any() and not is_older) or (not tile.item.mask and not quality.all()):
                taken.append(tile)
                joined[fills | clears] = quality[fills | clears]
            if tile.item.mask and not joined.any():
                break
        return OfferedDate(date, float(np.mean(joined[inside[window]] == Quality.CLEAR.value)), 0, tuple(taken))

    judged = dict(zip(tiles, downloads.each(or_error(judge), list(tiles), "Reading the masks"), strict=True))
    lost |= {date: error for date, error in judged.items() if isinstance(error, FetchError)}
    return [offered for offered in judged.values() if isinstance(offered, OfferedDate) and offered.tiles]


def _preference(tile: Tile, grid: Grid) -> tuple[float, bool, str, str]:
    """Higher for a newer processing, and for a tile that needs no resampling."""
    return tile.item.baseline, tile.scout.grid().crs == grid.crs, tile.item.processed, tile.item.id


def _inside(area: Area | None, grid: Grid, window: Window) -> Booleans:
    rows, cols = window.indexes
    inside = np.ones(window.shape, bool)
    if area and area.crs and area.marks_outside:
        inside = shapely.contains_xy(in_pixels(area.shape, area.crs, grid), cols + 0.5, rows + 0.5)
    return inside if inside.any() else ~inside


def _quality(downloads: Downloads, tile: Tile, grid: Grid, window: Window) -> Bytes:
    """The `Quality` (rows, cols) of a tile in a `window` of `grid`."""
    if tile.scout.window_for(grid).is_empty:
        return np.full(window.shape, Quality.NO_DATA, np.uint8)
    if tile.item.mask is None:
        rows, cols = np.broadcast_arrays(*window.indexes)
        own = tile.scout.grid()
        reached = own.contains(*own.to_pixel(*grid.to_map(rows.ravel() + 0.5, cols.ravel() + 0.5), grid.crs))
        return np.where(reached, Quality.CLEAR, Quality.NO_DATA).astype(np.uint8).reshape(window.shape)
    path = downloads.new_file()
    raster = tile.scout.save(downloads.connection, tile.scout.window_for(with_margin(grid)), path, keep=True)
    raster = raster.with_valid([raster.layers[0].nodata or 0])
    codes = read_aligned(raster, [0], grid, window, measurements=False)
    path.unlink()
    quality = Mask(tile.item.mask.role, raster, (0,)).decoded(codes)
    quality[np.isnan(codes[0])] = Quality.NO_DATA
    return quality
