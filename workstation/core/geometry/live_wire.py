"""Paths that follow an image's edges: the live wire of Mortensen and Barrett's intelligent scissors (1995)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from workstation.core.arrays import Floats, Integers
from workstation.core.geometry.shapes import Point

_STEPS = ((0, 1), (1, -1), (1, 0), (1, 1))
_SURROUNDINGS = 3.0  # pixels; an edge counts by how it stands out from these
_COST_ON_THE_BEST_EDGE = 0.1  # of a step, beside 1 where there is none
_HALVING_CONTRAST = 0.7
_STRAIGHT_WITHIN = 0.7  # pixels
_WORTH_OF_STRAIGHTNESS = 1.03  # how much dearer a straight line may be than the path that it replaces


@dataclass(frozen=True, eq=False)
class LiveWire:
    """The cheapest paths from `anchor` to every pixel. Points are x and y, from the image's top-left corner.

    `costs` (rows, cols) are those of a step in each pixel. `previous` (rows * cols,) leads back to the anchor.
    """

    anchor: Point
    costs: Floats
    previous: Integers

    @classmethod
    def of(cls, strength: Floats, anchor: Point) -> "LiveWire":
        """Search an image of edge `strength` (rows, cols), in any units and NaN where nothing is seen."""
        costs = step_costs(strength)
        start = _pixel_at(anchor, costs)
        previous = scipy.sparse.csgraph.dijkstra(_graph(costs), False, [start], return_predecessors=True)[1][0]
        return cls(anchor, costs, previous)

    def path_to(self, end: Point) -> list[Point]:
        """The few vertices between the anchor and `end`, without either. Beyond the image, the path runs straight."""
        centres = np.column_stack(np.unravel_index(self.pixels_to(end), self.costs.shape)[::-1]) + 0.5
        # The mean of neighbours takes the pixels' stairs out, which would make every slanting path seem dear.
        smooth = scipy.ndimage.uniform_filter1d(centres, 3, axis=0)[1:-1]
        points = np.vstack([self.anchor, self._centred(smooth, centres[2:] - centres[:-2]), end])
        return [(x, y) for x, y in points[self._corners(points)].tolist()]

    def pixels_to(self, end: Point) -> list[int]:
        """The flat indexes of the pixels on the cheapest path from the anchor to `end`."""
        pixels = [_pixel_at(end, self.costs)]
        while self.previous[pixels[-1]] >= 0:
            pixels.append(int(self.previous[pixels[-1]]))
        return pixels[::-1]

    def _centred(self, points: Floats, headings: Floats) -> Floats:
        """Move points (n, 2) sideways, by up to half a pixel, to the lowest of a parabola through the costs."""
        normals = headings[:, ::-1] * (1, -1) / np.linalg.norm(headings, axis=1, keepdims=True)
        before, here, after = (self._costs_at(points + side * normals) for side in (-1, 0, 1))
        shifts = (before - after) / np.maximum(2 * (before + after - 2 * here), 1e-3)
        return np.asarray(points + shifts.clip(-0.5, 0.5)[:, None] * normals)

    def _corners(self, points: Floats) -> list[int]:
        """Douglas and Peucker's simplification, which also takes a straight line wherever that costs hardly more."""
        spent = np.concatenate([[0], np.cumsum(self._step_costs(points))])
        corners = []
        spans = [(0, len(points) - 1)]
        while spans:
            first, last = spans.pop()
            chord = points[last] - points[first]
            length = float(np.hypot(*chord))
            offsets = points[first:last] - points[first]
            along = (offsets @ chord / max(length**2, 1e-9)).clip(0, 1)
            distances = np.linalg.norm(offsets - along[:, None] * chord, axis=1)
            if distances.max() <= _STRAIGHT_WITHIN:
                continue
            straight = self._step_costs(np.linspace(points[first], points[last], int(length) + 2)).sum()
            if straight > _WORTH_OF_STRAIGHTNESS * (spent[last] - spent[first]):
                corners.append(first + int(distances.argmax()))
                spans += pairwise((first, corners[-1], last))
        return sorted(corners)

    def _step_costs(self, points: Floats) -> Floats:
        lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
        return np.asarray(lengths * self._costs_at((points[1:] + points[:-1]) / 2))

    def _costs_at(self, points: Floats) -> Floats:
        return np.asarray(scipy.ndimage.map_coordinates(self.costs, points.T[::-1] - 0.5, order=1, mode="nearest"))


def step_costs(strength: Floats) -> Floats:
    """The cost (rows, cols) of a step of one pixel. A faint edge in quiet land is nearly as cheap as a bold one."""
    known = np.isfinite(strength)
    if not strength[known].any():
        return np.ones(strength.shape)
    usual = float(strength[known].mean())
    filled = np.where(known, strength, 0).astype(float)
    contrast = filled / (scipy.ndimage.gaussian_filter(filled, _SURROUNDINGS) + 0.5 * usual)
    return np.asarray(_COST_ON_THE_BEST_EDGE + (1 - _COST_ON_THE_BEST_EDGE) / (1 + (contrast / _HALVING_CONTRAST) ** 2))


def _pixel_at(point: Point, image: Floats) -> int:
    """The flat index of the pixel that is nearest to a point."""
    return int(np.ravel_multi_index((int(point[1]), int(point[0])), image.shape, mode="clip"))


def _graph(costs: Floats) -> "scipy.sparse.csr_array":
    """Each pixel, joined to its eight neighbours."""
    rows, cols = costs.shape
    indexes = np.arange(costs.size, dtype=np.int32).reshape(costs.shape)
    starts = []
    ends = []
    weights = []
    for down, across in _STEPS:
        start = indexes[: rows - down, max(-across, 0) : cols - max(across, 0)].ravel()
        end = start + down * cols + across
        starts.append(start)
        ends.append(end)
        weights.append(np.hypot(down, across) * (costs.take(start) + costs.take(end)) / 2)
    pairs = np.concatenate(starts), np.concatenate(ends)
    return scipy.sparse.csr_array((np.concatenate(weights), pairs), shape=(costs.size, costs.size))
