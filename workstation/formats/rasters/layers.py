"""Measurements as GeoTIFF."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.progress import tracked
from workstation.formats.output import replacing


def new_geotiff(path: Path, grid: Grid, dtype: str, nodata: float, count: int = 1) -> Any:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"{path.name} is not the name of a GeoTIFF.", "End the name with .tif.")
    layout = {"driver": "GTiff", "count": count, "dtype": dtype, "nodata": nodata, "tiled": True, "compress": "deflate"}
    return rasterio.open(path, "w", **layout, **grid.profile)


def write_layers(path: Path, grid: Grid, names: Sequence[str], values_in: Callable[[Window], Floats]) -> None:
    """Write layers (names, rows, cols) block by block, with NaN for no data. A single one needs no first axis."""
    with replacing(path) as scratch, new_geotiff(scratch, grid, "float32", np.nan, len(names)) as dataset:
        dataset.descriptions = names
        for block in tracked(grid.whole.blocks(), "Writing the layer"):
            dataset.write(values_in(block).astype(np.float32).reshape(-1, *block.shape), window=block.ranges)
