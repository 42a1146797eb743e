"""Single layers as GeoTIFF."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.progress import tracked
from workstation.formats.output import replacing


def new_geotiff(path: Path, grid: Grid, dtype: str, nodata: float) -> Any:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"{path.name} is not the name of a GeoTIFF.", "End the name with .tif.")
    layout = {"driver": "GTiff", "count": 1, "dtype": dtype, "nodata": nodata, "tiled": True, "compress": "deflate"}
    return rasterio.open(path, "w", **layout, **grid.profile)


def write_layer(path: Path, grid: Grid, name: str, values_in: Callable[[Window], Floats]) -> None:
    """Write measurements block by block, with NaN for no data."""
    with replacing(path) as scratch, new_geotiff(scratch, grid, "float32", np.nan) as dataset:
        dataset.set_band_description(1, name)
        for block in tracked(grid.whole.blocks(), f"Writing the {name}"):
            dataset.write(values_in(block).astype(np.float32), 1, window=block.ranges)
