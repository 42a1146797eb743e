"""An air photo, read tile by tile from where it lies."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.geometry.pyramid import Level, Tile
from workstation.formats.rasters.aligned import footprint
from workstation.formats.rasters.files import RasterFile, open_rasters, opened

_TILE = 512
_SAMPLE_PIXELS = 100_000


@dataclass(frozen=True, eq=False)
class AirPhoto:
    """`limits` are the values shown as black and white. A `palette` (256, 3) gives the colours of codes instead."""

    raster: RasterFile
    levels: tuple[Level, ...]
    layers: list[int]
    limits: tuple[float, float]
    palette: Floats | None

    def read(self, tile: Tile) -> Bytes:
        """The colours (rows, cols, 4), transparent where the photo has no data."""
        step = 2 ** (len(self.levels) - 1 - tile.level)
        side = step * _TILE
        window = Window(tile.row * side, tile.col * side, side, side, step).within(self.raster.grid.whole)
        values = np.moveaxis(self.raster.read(self.layers, window, measurements=False), 0, -1)
        opacity = 255 * np.isfinite(values).any(axis=-1)
        values = np.nan_to_num(values)
        if self.palette is None:
            black, white = self.limits
            colours = ((values - black) * 255 / max(white - black, 1e-9)).round().clip(0, 255)
        else:
            colours = self.palette.take(values[..., 0].astype(int), axis=0, mode="clip")
        return np.dstack([colours, opacity]).astype(np.uint8)


def open_air_photo(path: Path, ground: Grid) -> AirPhoto:
    """A georeferenced picture that shows some of `ground`. One with only a world file is taken to share its system."""
    raster = open_rasters(path)[0]
    if not raster.grid.has_coordinates or not ground.has_coordinates or (raster.grid.crs and not ground.crs):
        lacking = path.name if not raster.grid.has_coordinates else "The segment"
        remedy = "Both the photo and the segment must be georeferenced."
        raise InputError(f"{lacking} does not say where on Earth it lies.", remedy)
    grid = replace(raster.grid, crs=raster.grid.crs or ground.crs)
    shared = footprint(ground, grid).within(grid.whole)
    if shared.is_empty:
        raise InputError(f"{path.name} shows none of the segment.", "Choose a photo of this ground.")
    roles = [layer.colour for layer in raster.layers]
    if {"red", "green", "blue"} <= set(roles):
        layers = [roles.index(colour) for colour in ("red", "green", "blue")]
    else:
        layers = [0, 1, 2] if len(roles) >= 3 else [0, 0, 0]
    palette = _palette(raster) if roles[0] == "palette" else None
    return AirPhoto(raster, _levels(grid), layers, _limits(raster, layers, shared), palette)


def _levels(grid: Grid) -> tuple[Level, ...]:
    halvings = max(math.ceil(math.log2(max(grid.shape) / _TILE)), 0)
    steps = [2**power for power in range(halvings, -1, -1)]
    return tuple(Level(str(step), grid.cut(replace(grid.whole, step=step)), (_TILE, _TILE)) for step in steps)


def _limits(raster: RasterFile, layers: list[int], shared: Window) -> tuple[float, float]:
    if raster.dtype == "uint8":
        return 0, 255
    values = raster.read(layers, shared.thinned(_SAMPLE_PIXELS), measurements=False)
    if not np.isfinite(values).any():
        return 0, 1
    black, white = np.nanpercentile(values, [0.5, 99.5])
    return float(black), float(white)


def _palette(raster: RasterFile) -> Floats:
    with opened(raster.location, raster.path) as dataset:
        colours = dataset.colormap(1)
    return np.array([colours.get(code, (0, 0, 0))[:3] for code in range(256)], float)
