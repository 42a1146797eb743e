"""Pictures that come in tiles at several scales, and which of the tiles a view needs."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.geometry.grid import Grid
from workstation.core.geometry.window import Window

_LEAST_SHARPNESS = 0.75
"""Pixels of the picture to each of the screen."""
_MOST_FALLBACKS = 6
_MOST_TILES = 200


class Tile(NamedTuple):
    level: int
    row: int
    col: int


@dataclass(frozen=True)
class Level:
    """The whole picture at one scale, in tiles of `tile_shape` rows and columns. `name` is its service's for it."""

    name: str
    grid: Grid
    tile_shape: tuple[int, int]

    def window(self, tile: Tile) -> Window:
        height, width = self.tile_shape
        return Window(tile.row * height, tile.col * width, height, width).within(self.grid.whole)

    def corners(self, tile: Tile, grid: Grid) -> Floats:
        """The columns and rows (4, 2) on `grid` of a tile's corners, clockwise from its top left."""
        window = self.window(tile)
        down = window.top, window.top, window.bottom, window.bottom
        across = window.left, window.right, window.right, window.left
        rows, cols = grid.to_pixel(*self.grid.to_map(down, across), self.grid.crs)
        return np.column_stack([cols, rows])


def tiles_under(levels: Sequence[Level], xs: Floats, ys: Floats, spacing: float, absent: Container[Tile]) -> list[Tile]:
    """The tiles that show a lattice of points sharply, from its middle outward, with coarser ones for the `absent`.

    `levels` run from coarse to fine. `xs` and `ys` (rows, cols) are in their coordinate system, and lie `spacing`
    screen pixels apart. There are no tiles where even the coarsest level would take hundreds.
    """
    chosen = next(
        (index for index, level in enumerate(levels) if _step(level, xs, ys) >= _LEAST_SHARPNESS * spacing),
        len(levels) - 1,
    )
    if _step(levels[chosen], xs, ys) > min(levels[chosen].tile_shape):
        return []
    down, across = np.indices(xs.shape)
    outward = np.argsort(np.hypot(down - down.mean(), across - across.mean()), axis=None)
    points = np.array([xs.ravel(), ys.ravel()])[:, outward]
    tiles: dict[Tile, None] = {}
    for index in range(chosen, max(chosen - _MOST_FALLBACKS, -1), -1):
        level = levels[index]
        rows, cols = level.grid.to_pixel(points[0], points[1])
        inside = level.grid.contains(rows, cols)
        places = np.column_stack([rows[inside], cols[inside]]) // level.tile_shape
        found = [Tile(index, row, col) for row, col in places.astype(int).tolist()]
        tiles.update((tile, None) for tile in found if tile not in absent)
        points = points[:, inside][:, np.array([tile in absent for tile in found], bool)]
    return list(tiles) if len(tiles) <= _MOST_TILES else []


def _step(level: Level, xs: Floats, ys: Floats) -> float:
    """The level's pixels between neighbours. The median is not misled by a jump at the antimeridian."""
    rows, cols = (part.reshape(xs.shape) for part in level.grid.to_pixel(xs.ravel(), ys.ravel()))
    steps = np.hypot(np.diff(rows), np.diff(cols))
    steps = steps[np.isfinite(steps)]
    return float(np.median(steps)) if len(steps) else 0.0
