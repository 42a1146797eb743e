"""How one of a project's rasters is laid out on disk, and how it gets there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import DTypeLike

from workstation.core.geometry import Grid, Window
from workstation.core.parallel import thread_count
from workstation.system.disk import make_subfolder, sync_file, sync_folder

_HELD_WHOLE_PIXELS = 640 * 640
TILE = 256
_GDAL_CACHE_BYTES = 128 << 20


@dataclass(frozen=True)
class Encoding:
    """How a band is stored: its reflectance is `scale` times the stored value, plus `offset`."""

    name: str
    scale: float = 1.0
    offset: float = 0.0


def is_large(whole: Window) -> bool:
    """A large raster has overviews and is read tile by tile. A small one is held whole."""
    return whole.height * whole.width > _HELD_WHOLE_PIXELS


def write_geotiff(
    path: Path, grid: Grid, bands: Sequence[Encoding], dtype: DTypeLike, blocks: Iterable[tuple[Window, Any]]
) -> None:
    large = is_large(grid.whole)
    layout = {"driver": "GTiff", "count": len(bands), "dtype": dtype, "interleave": "band", "bigtiff": "if_safer"}
    layout |= {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "photometric": "minisblack"}
    layout |= {"compress": "zstd", "zstd_level": 1, "num_threads": thread_count() if large else 1}
    # For whole numbers a predictor would save a tenth of the space, and nearly double the time to read.
    layout |= {"predictor": 3} if np.dtype(dtype).kind == "f" else {}
    make_subfolder(path.parent)
    with (
        rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES),
        rasterio.open(path, "w", **layout, **grid.profile) as dataset,
    ):
        dataset.descriptions = [band.name for band in bands]
        dataset.scales, dataset.offsets = [band.scale for band in bands], [band.offset for band in bands]
        for window, values in blocks:
            dataset.write(values, window=window.ranges)
        if large:
            dataset.build_overviews([step for step in (4, 16, 64) if step * TILE < 4 * max(grid.shape)])
    _check_written(path)
    # The database will name this file, so it has to reach the disk first.
    sync_file(path)
    sync_folder(path.parent)


def _check_written(path: Path) -> None:
    """GDAL writes its last tiles on closing, where a full disk raises no error."""
    with rasterio.open(path, driver="GTiff", georef_sources="NONE") as dataset:
        size = path.stat().st_size
        for band in dataset.indexes:
            for (row, col), _ in dataset.block_windows(band):
                start, length = (
                    int(dataset.get_tag_item(f"BLOCK_{item}_{col}_{row}", "TIFF", band) or 0)
                    for item in ("OFFSET", "SIZE")
                )
                if not length or start + length > size:
                    raise OSError(f"{path} was cut short")
