"""The hierarchy of an image's regions, from single basins to the whole."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.geometry.region_graph import BorderOdds, Graph, mergers, shape_features

# These stand for the measures of `mergers` inside a basin, and around a node that joins no other.
_NO_BORDER = (-6, -5, -1.5)
_SURE_BORDER = (6, 3, 2)
_NEARLY_WHOLE = 0.8


@dataclass(frozen=True)
class Regions:
    """Nested regions, called nodes. The basins come first, and a node comes after its two children."""

    basins: Integers  # (rows, cols)
    parents: Integers  # (nodes,): -1 for a node that joins no other
    rounds: list[Integers]  # the nodes (3, n) of each round of joining: two children and their parent
    sizes: Floats  # (nodes,) in pixels
    features: Floats  # (features, nodes): what the fit network reads

    @classmethod
    def of(cls, graph: Graph, basins: Integers, border_odds: BorderOdds) -> "Regions":
        """Join the `basins` (rows, cols) of a `graph`, which is used up."""
        pixels = [graph.pixels.copy()]
        rims = [graph.rims.copy()]
        rounds = []
        count = len(graph.nodes)
        parents = np.full(2 * count, -1)
        formed = np.full((2 * count, 3), _NO_BORDER, np.float32)
        ended = np.full((2 * count, 3), _SURE_BORDER, np.float32)
        for chosen, measures in mergers(graph, border_odds):
            pairs = graph.sides[:, chosen]
            children = graph.nodes[pairs]
            new = count + np.arange(len(chosen))
            count += len(chosen)
            parents[children] = new
            ended[children] = formed[new] = measures.T
            pixels.append(graph.pixels[pairs].sum(axis=0))
            rims.append(graph.rims[pairs].sum(axis=0) - 2 * graph.cracks[chosen])
            rounds.append(np.vstack([children, new]))
        sums = np.vstack(pixels)
        sizes = sums[:, 0]
        # A crumb that joins or leaves says little, so the borders that count are those with a part of some size.
        inner, outer = _telling_odds(rounds, sizes, formed[:count], ended[:count])
        odds_features = formed[:count, 0], ended[:count, 0], *inner.T, *outer.T
        features = np.array([*shape_features(sums, np.vstack(rims)), *odds_features], np.float32)
        return cls(basins, parents[:count], rounds, sizes, features)

    @property
    def basin_count(self) -> int:
        return int(self.rounds[0][2, 0]) if self.rounds else len(self.sizes)

    @property
    def roughness(self) -> Floats:
        """The logarithm (nodes,) of one more than the gradient inside each node, in textures."""
        roughness: Floats = self.features[1]
        return roughness

    def around(self, row: int, col: int) -> Integers:
        """The nodes that hold a pixel, smallest first."""
        nodes = [self.basins[row, col]]
        while self.parents[nodes[-1]] >= 0:
            nodes.append(self.parents[nodes[-1]])
        return np.array(nodes)

    def summed(self, of_basins: Floats) -> Floats:
        """The sums (nodes, ...) of values (basins, ...) over each node's basins."""
        sums = np.zeros((len(self.sizes), *of_basins.shape[1:]), of_basins.dtype)
        sums[: len(of_basins)] = of_basins
        for first, second, parent in self.rounds:
            sums[parent] = sums[first] + sums[second]
        return sums

    def best_partition(self, worths: Floats) -> Integers:
        """The node (basins,) that each basin is in, of the partition with the greatest sum of `worths` (nodes,)."""
        from workstation.core.geometry.graph_kernels import choose_nodes

        return choose_nodes(self.parents, worths.astype(float))[: self.basin_count]

    def boxes(self) -> Integers:
        """The top, left, bottom and right (nodes, 4) of each node."""
        rows, cols = np.indices(self.basins.shape).reshape(2, -1)
        boxes = np.full((4, len(self.sizes)), self.basins.size)
        for side, positions in zip(boxes, (rows, cols, -rows - 1, -cols - 1), strict=True):
            np.minimum.at(side, self.basins.ravel(), positions)
        for first, second, parent in self.rounds:
            boxes[:, parent] = np.minimum(boxes[:, first], boxes[:, second])
        return np.asarray(np.abs(boxes.T))

    def starts(self) -> Integers:
        """Where each node starts (nodes,) in an order of the pixels in which every node is one unbroken run."""
        sizes = self.sizes.astype(int)
        starts = np.zeros(len(sizes), int)
        roots = self.parents < 0
        starts[roots] = np.cumsum(sizes[roots]) - sizes[roots]
        for first, second, parent in reversed(self.rounds):
            starts[first] = starts[parent]
            starts[second] = starts[parent] + sizes[first]
        return starts


def _telling_odds(rounds: list[Integers], sizes: Floats, formed: Floats, ended: Floats) -> tuple[Floats, Floats]:
    """The measures (nodes, 3) of the last border in each node, and the first around it, that parts off a fifth."""
    inner = formed.copy()
    outer = ended.copy()
    for first, second, parent in rounds:
        larger = np.where(sizes[first] > sizes[second], first, second)
        inner[parent] = np.where(
            (sizes[larger] > _NEARLY_WHOLE * sizes[parent])[:, None], inner[larger], formed[parent]
        )
    for first, second, parent in reversed(rounds):
        for child in (first, second):
            outer[child] = np.where(
                (sizes[child] > _NEARLY_WHOLE * sizes[parent])[:, None], outer[parent], ended[child]
            )
    return inner, outer
