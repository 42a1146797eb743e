"""An image's regions at every tolerance: the basins of its gradient, joined across their weakest borders first."""

from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.geometry.edges import Edges
from workstation.core.imagery.gradient import clear_mean

_BORDER_WEIGHT = 0.65  # of the contrast along a border, against that between the two regions' means
_PATCH_PIXELS = 30  # a region of this size needs twice the contrast of a large one to stand alone
_NECK_POWER = 0.4
_USUAL_TEXTURE = 1.6  # counts
_STEEPEST = 1e6  # stands for the gradient beside missing data, where GRAD has none


class Regions:
    """The nested partitions of `pixels` (rows, cols, channels) in counts. Threads may share it."""

    def __init__(self, pixels: Floats, edges: Edges) -> None:
        gradient = np.nan_to_num(edges.gradient, nan=_STEEPEST)
        self._basins = _basins(np.where(edges.seen, gradient, np.inf))
        graph = _Graph.of(pixels, self._basins, gradient, edges)
        links, levels = [np.empty((2, 0), int)], [np.empty(0)]
        reached = np.zeros(len(graph.sizes))
        while len(graph.lengths):
            costs = graph.costs()
            chosen = _cheapest_for_both(graph.sides, costs)
            pairs = graph.sides[:, chosen]
            # Two regions cannot join at a lower tolerance than either needs to form.
            reached[pairs] = np.maximum(costs[chosen], reached[pairs].max(axis=0))
            links.append(graph.basins[:, chosen])
            levels.append(reached[pairs[0]])
            groups = components(len(reached), pairs)
            graph, reached = graph.joined(groups), reached[np.unique(groups, return_index=True)[1]]
        # Small fields inflate the measure of texture and rangeland deflates it, so it is only half trusted:
        # a tolerance of 1 is the geometric mean of the image's texture and the usual one.
        self._levels = np.hstack(levels) * np.sqrt(edges.texture / _USUAL_TEXTURE)
        self._links = np.hstack(links)
        self._count = int(self._basins.max()) + 1

    def at(self, tolerance: float) -> Integers:
        """Each pixel's region (rows, cols), numbered from 0. A pixel without data is a region of its own."""
        return components(self._count, self._links[:, self._levels <= tolerance]).take(self._basins)


@dataclass(frozen=True)
class _Graph:
    """Regions and the borders between them. Values and contrasts are sums, in textures."""

    sizes: Floats  # (regions,)
    values: Floats  # (regions, channels)
    weights: Floats  # (regions, channels)
    sides: Integers  # (2, borders): the regions that meet
    basins: Integers  # (2, borders): a basin on each side
    lengths: Floats  # (borders,)
    contrasts: Floats  # (borders,)

    @classmethod
    def of(cls, pixels: Floats, basins: Integers, gradient: Floats, edges: Edges) -> "_Graph":
        flat, groups = pixels.reshape(basins.size, -1), basins.ravel()
        clear = np.isfinite(flat)
        purity = 1 / (gradient.ravel() + 0.3) ** 2  # so that mixed pixels hardly count towards a mean
        values = _totals(groups, np.where(clear, flat, 0), purity) / edges.texture
        neighbours = np.array([np.roll(basins, 1, axis=1), np.roll(basins, 1, axis=0)])
        axis, rows, cols = cracks = np.nonzero((neighbours != basins) & np.isfinite(edges.steps))
        sides = np.array([neighbours[axis, rows, cols], basins[rows, cols]])
        sizes, weights = np.bincount(groups).astype(float), _totals(groups, clear, purity)
        graph = cls(sizes, values, weights, sides, sides, np.ones(len(axis)), edges.steps[cracks])
        return graph.joined(np.arange(len(sizes)))

    def costs(self) -> Floats:
        """How firmly (borders,) each border parts its two regions, in textures."""
        with np.errstate(invalid="ignore"):
            means = self.values / self.weights
        difference = clear_mean(np.abs(means[self.sides[0]] - means[self.sides[1]]))
        contrast = (self.contrasts / self.lengths) ** _BORDER_WEIGHT * difference ** (1 - _BORDER_WEIGHT)
        sizes = self.sizes[self.sides]
        evidence = 1 / (1 + (_PATCH_PIXELS / sizes).sum(axis=0))
        # A short border is a leak between two fields; one that wraps around a region marks a patch within a field.
        neck = (np.sqrt(sizes.min(axis=0)) / self.lengths).clip(0.25, 4) ** _NECK_POWER
        costs: Floats = contrast * evidence * neck
        return costs

    def joined(self, groups: Integers) -> "_Graph":
        """The graph in which each region has become part of the one that `groups` (regions,) names."""
        first, second = groups[self.sides].astype(np.int64)
        kept = np.flatnonzero(first != second)
        sides = np.array([np.minimum(first, second), np.maximum(first, second)])[:, kept]
        _, examples, borders = np.unique(sides[0] * len(groups) + sides[1], return_index=True, return_inverse=True)
        return _Graph(
            _totals(groups, self.sizes),
            _totals(groups, self.values),
            _totals(groups, self.weights),
            sides[:, examples],
            self.basins[:, kept[examples]],
            _totals(borders, self.lengths[kept]),
            _totals(borders, self.contrasts[kept]),
        )


def _basins(heights: Floats) -> Integers:
    """Number the pixels (rows, cols) by the hollow that they drain to. Level ground drains up and to the left."""
    padded = np.pad(heights, 1, constant_values=np.inf)
    way = np.argmin([padded[:-2, 1:-1], padded[1:-1, :-2], heights, padded[1:-1, 2:], padded[2:, 1:-1]], axis=0)
    moves = np.array([-heights.shape[1], -1, 0, 1, heights.shape[1]])[way] * np.isfinite(heights)
    sources = np.arange(heights.size)
    return components(heights.size, np.array([sources, sources + moves.ravel()])).reshape(heights.shape)


def _cheapest_for_both(sides: Integers, costs: Floats) -> Integers:
    """The borders that are the cheapest of the regions on both their sides. They can all be crossed at once."""
    ranks = np.empty(len(costs), int)
    ranks[np.argsort(costs)] = np.arange(len(costs))
    best = np.full(sides.max() + 1, len(costs))
    for side in sides:
        np.minimum.at(best, side, ranks)
    return np.flatnonzero((best[sides] == ranks).all(axis=0))


def components(count: int, links: Integers) -> Integers:
    """Number `count` things so that those which `links` (2, n) connects share a number."""
    graph = scipy.sparse.coo_array((np.ones(links.shape[1]), (links[0], links[1])), (count, count))
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


def _totals(groups: Integers, rows: Floats | Booleans, weights: Floats | None = None) -> Floats:
    """The weighted sums (groups, ...) of `rows` (n, ...)."""
    weights = np.ones(len(groups), np.float32) if weights is None else weights
    shape = groups.max(initial=-1) + 1, len(groups)
    totals: Floats = scipy.sparse.csc_array((weights, groups, np.arange(len(groups) + 1)), shape) @ rows
    return totals
