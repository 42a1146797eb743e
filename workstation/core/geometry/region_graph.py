"""The basins of an edge map, joined two at a time across the least likely borders."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.geometry.edge_features import Contrasts
from workstation.core.geometry.network import logistic
from workstation.core.parallel import in_parallel

BorderOdds = Callable[[Floats], Floats]

# A region of this many pixels is measured well. Beyond it size hardly counts, so large fields are judged as small ones.
_TELLING_SIZE = 100
_BORDERS_AT_A_TIME = 32768

# The sums kept of a region's pixels, and of the cracks along a border or all round a region.
_SIZE, _X, _Y, _XX, _YY, _XY, _INNER, _CORE, _ROUGHNESS = range(9)
_LENGTH, _ODDS, _CHANCE, _STEP, _WEAK, _SQUARE_COS, _SQUARE_SIN, _ALONG_COS, _ALONG_SIN = range(9)
# Two rows of `Graph.border_features`.
_EDGE_ODDS_FEATURE = 0
_DIFFERENCE_FEATURE = 4


@dataclass
class Graph:
    """Regions and the borders between them. All that it holds are sums, so that regions join by adding.

    A region keeps the row of one of its basins, and the rows of the others fall out of use.
    """

    nodes: Integers  # (basins,): each region's number in the hierarchy
    pixels: Floats  # (basins, 9)
    rims: Floats  # (basins, 9): over the cracks that it shares with other regions
    values: Floats  # (basins, channels), weighted so that mixed pixels hardly count
    weights: Floats  # (basins, channels)
    sides: Integers  # (2, borders): the regions that meet
    cracks: Floats  # (borders, 9)

    def __post_init__(self) -> None:
        self._traits = _traits(self.pixels, self.rims)

    @classmethod
    def of(cls, contrasts: Contrasts, odds: Floats, basins: Integers) -> "Graph":
        """The graph of the `basins` (rows, cols) of the edge map `odds` (rows, cols)."""
        count = int(basins.max()) + 1
        chance = logistic(odds)
        purity = (1.02 - chance) ** 2
        values, weights = contrasts.basin_sums(basins, purity, count)
        halves: list[Callable[[], Any]] = [
            lambda: _sums_of_pixels(contrasts, chance, purity, basins),
            lambda: _sums_of_borders(contrasts, odds, basins, count),
        ]
        pixels, (rims, sides, cracks) = in_parallel(lambda half: half(), halves)
        return cls(np.arange(count), pixels, rims, values, weights, sides, cracks)

    def border_features(self, borders: slice = slice(None)) -> Floats:
        """What the border network reads (features, borders)."""
        from workstation.core.geometry.graph_kernels import differences

        sides = np.ascontiguousarray(self.sides[:, borders])
        difference = np.log(differences(self.values, self.weights, sides) + np.float32(0.2))
        first, second = self.pixels.take(sides, axis=0)
        small, large = np.where(first[:, _SIZE] <= second[:, _SIZE], sides, sides[::-1])
        length = self.cracks[borders, _LENGTH]
        along = np.divide(self.cracks[borders].T, length, order="C")
        joint = _spread(first + second)
        straightness = np.sqrt(along[_ALONG_COS] ** 2 + along[_ALONG_SIN] ** 2)
        contact = np.log(length / np.sqrt(np.minimum(first[:, _SIZE], second[:, _SIZE], dtype=np.float32)))
        shared = [*along[_ODDS : _WEAK + 1], *difference, np.log(_capped(length, 15)), contact, straightness, joint]
        return np.array([*shared, *self._traits.take(small, axis=0).T, *self._traits.take(large, axis=0).T], np.float32)

    def join(self, chosen: Integers, first_node: int) -> Booleans:
        """Cross the `chosen` borders, which share no region. New nodes count from `first_node`.

        The result says which borders (borders,) were left as they were. They now come first.
        """
        from workstation.core.geometry.graph_kernels import add_rows

        kept, absorbed = self.sides.take(chosen, axis=1)
        self.nodes[kept] = first_node + np.arange(len(chosen))
        self.pixels[kept] += self.pixels[absorbed]
        for sums in (self.rims, self.values, self.weights):
            add_rows(sums, kept, absorbed)
        self.rims[kept] -= 2 * self.cracks[chosen]
        self._traits[kept] = _traits(self.pixels[kept], self.rims[kept])

        moves = np.zeros(len(self.nodes), np.int32)
        moves[absorbed] = kept - absorbed
        has_joined = np.zeros(len(self.nodes), bool)
        has_joined[kept] = has_joined[absorbed] = True
        is_left: Booleans = ~(has_joined[self.sides[0]] | has_joined[self.sides[1]])
        moved = self.sides.compress(~is_left, axis=1)
        sides, cracks = _borders(moved + moves[moved], self.cracks.compress(~is_left, axis=0))
        self.sides = np.hstack([self.sides.compress(is_left, axis=1), sides])
        self.cracks = np.vstack([self.cracks.compress(is_left, axis=0), cracks])
        return is_left


def mergers(graph: Graph, border_odds: BorderOdds) -> Iterator[tuple[Integers, Floats]]:
    """Join the regions of `graph` in rounds. Before each, give the borders that it crosses and their measures (3, n).

    Those are the log odds that a border parts two fields, those of the edge map along it, and the regions' difference.
    """
    from workstation.core.geometry.graph_kernels import cheapest_for_both

    def measured(start: int) -> Floats:
        features = graph.border_features(slice(start, start + _BORDERS_AT_A_TIME))
        return np.array(
            [border_odds(features), features[_EDGE_ODDS_FEATURE], features[_DIFFERENCE_FEATURE]], np.float32
        )

    count = len(graph.nodes)
    measures = np.empty((3, 0), np.float32)
    while len(graph.cracks):
        changed = range(measures.shape[1], len(graph.cracks), _BORDERS_AT_A_TIME)
        measures = np.hstack([measures, *in_parallel(measured, changed)])
        chosen = np.flatnonzero(cheapest_for_both(graph.sides, measures[0], len(graph.nodes)))
        yield chosen, measures[:, chosen]
        measures = measures.compress(graph.join(chosen, count), axis=1)
        count += len(chosen)


def _sums_of_pixels(contrasts: Contrasts, chance: Floats, purity: Floats, basins: Integers) -> Floats:
    groups = basins.ravel().astype(np.int64)
    y = np.arange(basins.shape[0], dtype=float)[:, None]
    x = np.arange(basins.shape[1], dtype=float)
    terms = np.ones(1), x, y, x * x, y * y, x * y, chance, purity, purity * np.log1p(contrasts.usual)
    return np.column_stack([np.bincount(groups, np.broadcast_to(term, basins.shape).ravel()) for term in terms])


def _sums_of_borders(contrasts: Contrasts, odds: Floats, basins: Integers, count: int) -> tuple[Any, ...]:
    """A graph's `rims`, `sides` and `cracks`."""
    steps = contrasts.steps
    neighbours = np.array([np.roll(basins, 1, axis=1), np.roll(basins, 1, axis=0)])
    found = np.flatnonzero((neighbours != basins) & np.isfinite(steps))
    is_level = found >= odds.size
    here = found - is_level * odds.size
    there = here - np.where(is_level, odds.shape[1], 1)
    height = np.maximum(odds.take(here), odds.take(there))
    xx, yy, xy = (square.take(here) + square.take(there) for square in contrasts.squares[:3])
    twice = (xx - yy + 2j * xy) / (xx + yy + 1e-6)  # twice the edge's angle, so that its sign does not count
    square = twice**2
    measures = np.ones_like(height), height.clip(-5, 5), logistic(height), np.log(steps.take(found) + 0.2), height < 0
    cracks = np.stack([*measures, square.real, square.imag, twice.real, twice.imag], axis=1, dtype=np.float32)
    sides, cracks = _borders(np.array([basins.take(here), basins.take(there)], np.int64), cracks)
    rims = [np.bincount(sides[0], sums, count) + np.bincount(sides[1], sums, count) for sums in cracks.T]
    return np.stack(rims, axis=1, dtype=np.float32), sides, cracks


def _traits(pixels: Floats, rims: Floats) -> Floats:
    """What the border network reads (regions, 6) of the region on either side."""
    sizes = pixels[:, _SIZE]
    length = np.maximum(rims[:, _LENGTH], 1)
    traits = [
        np.log(_capped(sizes, _TELLING_SIZE)),
        pixels[:, _INNER] / sizes,
        pixels[:, _ROUGHNESS] / pixels[:, _CORE],
        rims[:, _ODDS] / length,
        np.log(length / np.sqrt(sizes)),
        _spread(pixels),
    ]
    return np.stack(traits, axis=1, dtype=np.float32)


def shape_features(pixels: Floats, rims: Floats) -> list[Floats]:
    """The shape, inside and rim of regions, each (regions,), from the sums that a `Graph` keeps of them."""
    sizes = pixels[:, _SIZE]
    length = np.maximum(rims[:, _LENGTH], 1)
    rim = rims.T / length
    trace, root = _moments(pixels)
    elongation = np.arccosh(np.maximum(trace / (2 * root), 1))  # the logarithm of length over width
    return [
        np.log(_capped(sizes, _TELLING_SIZE)),
        pixels[:, _ROUGHNESS] / pixels[:, _CORE],
        (pixels[:, _INNER] - rims[:, _CHANCE] / 2) / sizes,
        _spread(pixels),
        elongation,
        np.log(length / np.sqrt(sizes) / np.cosh(elongation / 2)),
        np.hypot(rim[_SQUARE_COS], rim[_SQUARE_SIN]),
        *rim[_ODDS : _WEAK + 1],
    ]


def _capped(values: Floats, cap: float) -> Floats:
    return values * cap / (values + cap)


def _spread(pixels: Floats) -> Floats:
    """How far regions are from parallelograms, which have 0."""
    spread: Floats = np.log(12 * _moments(pixels)[1] / pixels[:, _SIZE], dtype=np.float32)
    return spread


def _moments(pixels: Floats) -> tuple[Floats, Floats]:
    """The trace, and the root of the determinant, of the covariance of each region's ground."""
    x, y, xx, yy, xy = np.divide(pixels.T[_X : _XY + 1], pixels[:, _SIZE], order="C")
    xx += 1 / 12 - x * x
    yy += 1 / 12 - y * y
    xy -= x * y
    return xx + yy, np.sqrt(xx * yy - xy * xy)


def _borders(sides: Integers, cracks: Floats) -> tuple[Integers, Floats]:
    """Add up the `cracks` between the same two regions, and drop those within one. This uses up both arguments."""
    from workstation.core.geometry.graph_kernels import add_up_borders

    count = add_up_borders(sides, cracks)
    return sides[:, :count].copy(), cracks[:count]


def basins_of(heights: Floats, seen: Booleans) -> Integers:
    """Number the pixels (rows, cols) by the hollow that they drain to. Those not `seen` are one basin together."""
    padded = np.pad(np.where(seen, heights, np.inf), 1, constant_values=np.inf)
    width = heights.shape[1]
    # Level ground drains up and to the left.
    lowest = padded[:-2, 1:-1]
    moves = np.full(heights.shape, -width, np.int32)
    for move, way in (
        (-1, padded[1:-1, :-2]),
        (0, padded[1:-1, 1:-1]),
        (1, padded[1:-1, 2:]),
        (width, padded[2:, 1:-1]),
    ):
        moves = np.where(way < lowest, move, moves)
        lowest = np.minimum(lowest, way)
    pixels = np.arange(heights.size, dtype=np.int32)
    targets = pixels + moves.ravel()
    targets[~seen.ravel()] = seen.argmin()
    # Each pass doubles the distance that is drained.
    farther = targets.take(targets)
    while not np.array_equal(farther, targets):
        targets = farther
        farther = targets.take(targets)
    return (np.cumsum(targets == pixels, dtype=np.int32) - 1).take(targets).reshape(heights.shape)
