"""The basins of an edge map, joined two at a time across the least likely borders."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.geometry.edge_features import Contrasts

BorderOdds = Callable[[Floats], Floats]

# A region of this many pixels is measured well. Beyond it size hardly counts, so large fields are judged as small ones.
_TELLING_SIZE = 100

# The sums kept of a region's pixels, and of the cracks along a border or all round a region.
_SIZE, _X, _Y, _XX, _YY, _XY, _INNER, _CORE, _ROUGHNESS = range(9)
_LENGTH, _ODDS, _CHANCE, _STEP, _WEAK, _SQUARE_COS, _SQUARE_SIN, _ALONG_COS, _ALONG_SIN = range(9)


@dataclass(frozen=True)
class Graph:
    """Regions and the borders between them. All that it holds are sums, so that regions join by adding."""

    nodes: Integers  # (regions,): each one's number in the hierarchy
    pixels: Floats  # (regions, 9)
    rims: Floats  # (regions, 9): over the cracks that it shares with other regions
    values: Floats  # (regions, channels), weighted so that mixed pixels hardly count
    weights: Floats  # (regions, channels)
    sides: Integers  # (2, borders): the regions that meet
    cracks: Floats  # (borders, 9)

    @classmethod
    def of(cls, contrasts: Contrasts, odds: Floats, basins: Integers) -> "Graph":
        """The graph of the `basins` (rows, cols) of the edge map `odds` (rows, cols)."""
        groups = basins.ravel()
        count = int(groups.max()) + 1
        chance = scipy.special.expit(odds)
        purity = (1.02 - chance.ravel()) ** 2
        y, x = np.indices(odds.shape, float).reshape(2, -1)
        terms = None, x, y, x * x, y * y, x * y, chance.ravel(), purity, purity * np.log1p(contrasts.usual.ravel())
        pixels = np.column_stack([np.bincount(groups, term, count) for term in terms]).astype(float)

        members = scipy.sparse.csc_array((purity, groups, np.arange(groups.size + 1)), (count, groups.size)).tocsr()
        values, weights = np.empty((2, count, len(contrasts.channels)), np.float32)
        for index, channel in enumerate(contrasts.channels.reshape(-1, groups.size)):
            clear = np.isfinite(channel)
            values[:, index] = members @ np.where(clear, channel, 0)
            weights[:, index] = pixels[:, _CORE] if clear.all() else members @ clear

        steps = contrasts.steps
        neighbours = np.array([np.roll(basins, 1, axis=1), np.roll(basins, 1, axis=0)])
        axis, rows, cols = found = np.nonzero((neighbours != basins) & np.isfinite(steps))
        here = rows * odds.shape[1] + cols
        there = here - np.where(axis, odds.shape[1], 1)
        height = np.maximum(odds.take(here), odds.take(there))
        xx, yy, xy = (square.take(here) + square.take(there) for square in contrasts.squares[:3])
        twice = (xx - yy + 2j * xy) / (xx + yy + 1e-6)  # twice the edge's angle, so that its sign does not count
        likely = scipy.special.expit(height)
        square = twice**2
        measures = np.ones_like(height), height.clip(-5, 5), likely, np.log(steps[found] + 0.2), height < 0
        cracks = np.column_stack([*measures, square.real, square.imag, twice.real, twice.imag]).astype(np.float32)
        sides, cracks = _borders(np.array([groups[here], groups[there]]), cracks, count)
        rims = _totals(sides.ravel(), np.vstack([cracks, cracks]), count)
        return cls(np.arange(count), pixels, rims, values, weights, sides, cracks)

    def border_features(self) -> Floats:
        """What the border network reads (features, borders)."""
        from workstation.core.geometry.field_kernels import differences

        with np.errstate(invalid="ignore"):
            difference = np.log(differences(self.values / self.weights, self.sides) + 0.2)
        sizes = self.pixels[:, _SIZE]
        small, large = np.where(sizes[self.sides[0]] <= sizes[self.sides[1]], self.sides, self.sides[::-1])
        length = self.cracks[:, _LENGTH]
        along = self.cracks.T / length
        own = np.array(
            [
                np.log(_capped(sizes, _TELLING_SIZE)),
                self.pixels[:, _INNER] / sizes,
                self.pixels[:, _ROUGHNESS] / self.pixels[:, _CORE],
                self.rims[:, _ODDS] / np.maximum(self.rims[:, _LENGTH], 1),
                np.log(np.maximum(self.rims[:, _LENGTH], 1) / np.sqrt(sizes)),
                _spread(self.pixels)[0],
            ],
            np.float32,
        )
        joint = _spread(self.pixels[small] + self.pixels[large])[0]
        straightness = np.hypot(along[_ALONG_COS], along[_ALONG_SIN])
        contact = np.log(length / np.sqrt(sizes[small]))
        shared = [*along[_ODDS : _WEAK + 1], *difference, np.log(_capped(length, 15)), contact, straightness, joint]
        return np.vstack([np.array(shared, np.float32), own.take(small, axis=1), own.take(large, axis=1)])

    def joined(self, chosen: Integers, first_node: int) -> "Graph":
        """The graph without the `chosen` borders, which share no region. New nodes count from `first_node`."""
        kept, absorbed = self.sides[:, chosen]
        remains = np.ones(len(self.nodes), bool)
        remains[absorbed] = False
        groups = np.cumsum(remains) - 1
        groups[absorbed] = groups[kept]

        def added(sums: Floats) -> Floats:
            result = sums[remains]
            result[groups[kept]] += sums[absorbed]
            return result

        nodes = self.nodes[remains]
        nodes[groups[kept]] = first_node + np.arange(len(chosen))
        rims = added(self.rims)
        rims[groups[kept]] -= 2 * self.cracks[chosen]
        sides, cracks = _borders(groups[self.sides], self.cracks, len(nodes))
        return Graph(nodes, added(self.pixels), rims, added(self.values), added(self.weights), sides, cracks)


def mergers(graph: Graph, border_odds: BorderOdds) -> Iterator[tuple[Graph, Integers, Floats]]:
    """Each round of joining: the graph before it, the borders that it crosses, and their measures (3, borders).

    Those are the log odds that a border parts two fields, those of the edge map along it, and the regions' difference.
    """
    count = len(graph.nodes)
    while len(graph.cracks):
        features = graph.border_features()
        odds = border_odds(features)
        chosen = _cheapest_for_both(graph.sides, odds)
        yield graph, chosen, np.array([odds[chosen], features[0, chosen], features[4, chosen]])
        graph = graph.joined(chosen, count)
        count += len(chosen)


def shape_features(pixels: Floats, rims: Floats) -> list[Floats]:
    """The shape, inside and rim of regions, each (regions,), from the sums that a `Graph` keeps of them."""
    sizes = pixels[:, _SIZE]
    length = np.maximum(rims[:, _LENGTH], 1)
    rim = rims.T / length
    spread, elongation = _spread(pixels)
    return [
        np.log(_capped(sizes, _TELLING_SIZE)),
        pixels[:, _ROUGHNESS] / pixels[:, _CORE],
        (pixels[:, _INNER] - rims[:, _CHANCE] / 2) / sizes,
        spread,
        elongation,
        np.log(length / np.sqrt(sizes) / np.cosh(elongation / 2)),
        np.hypot(rim[_SQUARE_COS], rim[_SQUARE_SIN]),
        *rim[_ODDS : _WEAK + 1],
    ]


def _capped(values: Floats, cap: float) -> Floats:
    return values * cap / (values + cap)


def _spread(pixels: Floats) -> tuple[Floats, Floats]:
    """How far regions are from parallelograms, which have 0, and the logarithm of their length over their width."""
    size, x, y, xx, yy, xy = pixels.T[: _XY + 1]
    xx = (xx - x * x / size) / size + 1 / 12
    yy = (yy - y * y / size) / size + 1 / 12
    xy = (xy - x * y / size) / size
    root = np.sqrt(xx * yy - xy * xy)
    return np.log(12 * root / size), np.arccosh(np.maximum((xx + yy) / (2 * root), 1))


def _borders(sides: Integers, cracks: Floats, count: int) -> tuple[Integers, Floats]:
    """Add up the `cracks` between the same two of `count` regions, and drop those within one."""
    kept = np.flatnonzero(sides[0] != sides[1])
    first, second = sides.take(kept, axis=1).astype(np.int64)
    keys, borders = np.unique(np.minimum(first, second) * count + np.maximum(first, second), return_inverse=True)
    return np.array(np.divmod(keys, count)), _totals(borders, cracks.take(kept, axis=0), len(keys))


def basins_of(heights: Floats, seen: Booleans) -> Integers:
    """Number the pixels (rows, cols) by the hollow that they drain to. Those not `seen` are one basin together."""
    padded = np.pad(np.where(seen, heights, np.inf), 1, constant_values=np.inf)
    # Level ground drains up and to the left.
    ways = [padded[:-2, 1:-1], padded[1:-1, :-2], padded[1:-1, 1:-1], padded[1:-1, 2:], padded[2:, 1:-1]]
    moves = np.array([-heights.shape[1], -1, 0, 1, heights.shape[1]])[np.argmin(ways, axis=0)] * seen
    sources = np.arange(heights.size)
    targets = sources + moves.ravel()
    unseen = ~seen.ravel()
    targets[unseen] = unseen.argmax()
    return components(heights.size, np.array([sources, targets])).reshape(heights.shape)


def _cheapest_for_both(sides: Integers, costs: Floats) -> Integers:
    """The borders that are the cheapest of the regions on both their sides. They can all be crossed at once."""
    # Ties are broken at random, or level ground would be joined one basin at a time.
    ranks = costs + np.random.default_rng(0).permutation(len(costs)) * (1e-4 / len(costs))
    best = np.full(sides.max() + 1, np.inf)
    for side in sides:
        np.minimum.at(best, side, ranks)
    return np.flatnonzero((best[sides] == ranks).all(axis=0))


def components(count: int, links: Integers) -> Integers:
    """Number `count` things so that those which `links` (2, n) connects share a number."""
    graph = scipy.sparse.coo_array((np.ones(links.shape[1]), (links[0], links[1])), (count, count))
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


def _totals(groups: Integers, rows: Floats, count: int) -> Floats:
    """The sums (count, ...) of the `rows` (n, ...) in each of the `groups` (n,)."""
    ones = np.ones(len(groups), np.float32)
    sums: Floats = scipy.sparse.csc_array((ones, groups, np.arange(len(groups) + 1)), (count, len(groups))) @ rows
    return sums
