"""The grid of cells over a region, and the random order in which they become segments."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.errors import InputError
from workstation.core.geometry import Grid

MOST_CELLS = 250_000
Shapes = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Frame:
    """The cells of `grid` that reach into the region, numbered row by row, with their parts inside it as `outlines`.

    `overlaps` (pairs,) is the share of a whole cell, by its place in `cells`, that lies in one county.
    """

    grid: Grid
    cells: Integers
    outlines: Shapes
    overlap_cells: Integers
    overlap_counties: Integers
    overlaps: Floats

    @property
    def whole_hectares(self) -> Floats:
        """The ground area (cells,) of each whole cell."""
        rows, cols = np.divmod(self.cells, self.grid.width)
        return np.asarray(self.grid.hectares_at(rows + 0.5, cols + 0.5))

    @property
    def inside(self) -> Floats:
        """The share (cells,) of each cell that lies in the region."""
        return np.bincount(self.overlap_cells, self.overlaps).astype(float)

    def county_hectares(self, counties: int) -> Floats:
        areas = self.overlaps * self.whole_hectares[self.overlap_cells]
        return np.bincount(self.overlap_counties, areas, counties).astype(float)

    def spread(self, shares: Floats) -> Floats:
        """The share (cells,) of each whole cell under something that covers `shares` (counties,) evenly."""
        return np.bincount(self.overlap_cells, self.overlaps * shares[self.overlap_counties]).astype(float)

    def strata(self, of_counties: Integers) -> Integers:
        """The stratum (cells,) that holds most of each cell."""
        held = np.zeros((len(self.cells), of_counties.max() + 1), np.float32)
        np.add.at(held, (self.overlap_cells, of_counties[self.overlap_counties]), self.overlaps)
        return np.asarray(held.argmax(axis=1))


def lay_frame(counties: Shapes, crs: str, width: float, height: float) -> Frame:
    """Cover counties, given in the metres of `crs`, with cells whose corners are multiples of their size."""
    west, south, east, north = shapely.total_bounds(counties)
    left, top = math.floor(west / width), math.ceil(north / height)
    rows, cols = top - math.floor(south / height), math.ceil(east / width) - left
    if rows * cols > MOST_CELLS:
        cause = f"A grid over the region would have {rows * cols:,} cells; the limit is {MOST_CELLS:,}."
        raise InputError(cause, "Make the segments larger, or survey the region in parts.")
    grid = Grid(rows, cols, (width, 0.0, left * width, 0.0, -height, top * height), crs)
    boxes = cell_boxes(grid, np.arange(rows * cols))
    of_county, of_cell = shapely.STRtree(boxes).query(counties, "intersects")
    shares = shapely.area(clipped(boxes[of_cell], counties[of_county])) / (width * height)
    real = shares > 1e-9
    cells, places = np.unique(of_cell[real], return_inverse=True)
    outlines = clipped(boxes[cells], shapely.union_all(counties))
    return Frame(grid, cells, outlines, places, of_county[real], shares[real])


def cell_boxes(grid: Grid, cells: ArrayLike) -> Shapes:
    rows, cols = np.divmod(np.asarray(cells, int), grid.width)
    return np.asarray(shapely.box(*grid.to_map(rows + 1, cols), *grid.to_map(rows, cols + 1)))


def clipped(boxes: Shapes, regions: Any) -> Shapes:
    """The part of each box in its region. Most lie wholly inside, which is far quicker to tell than to cut."""
    shapely.prepare(regions)
    regions = np.broadcast_to(np.asarray(regions, object), boxes.shape).copy()
    parts = boxes.copy()
    on_edge = ~shapely.covers(regions, boxes)
    parts[on_edge] = shapely.intersection(boxes[on_edge], regions[on_edge])
    return parts


def drawing_order(strata: Integers, eligible: Booleans, count: int, seed: int) -> list[Integers]:
    """For each of `count` strata, the places of its eligible cells in random order.

    Any first few are a simple random sample, so more can be drawn later. Cells are passed over before the draw and
    not during it, so that the number that each segment stands for is known.
    """
    order = np.random.default_rng(seed).permutation(len(strata))
    return [order[eligible[order] & (strata[order] == stratum)] for stratum in range(count)]
