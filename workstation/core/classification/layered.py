"""The layered classifier: a tree of decisions, each on the dates and bands that best separate its branches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.base import NO_DATA, Classified, Classifier, Training
from workstation.core.classification.judging import bhattacharyya_distance
from workstation.core.classification.missing import by_clear_channels
from workstation.core.classification.moments import Moments, class_shares
from workstation.core.methods import Parameters, parameter
from workstation.core.signature import Channel

_SHRINKAGE = 5
"""High, or the choice among hundreds of channels would fall on chance correlations."""
_LEAST_GAIN = 0.02
"""A further channel must take this share off the bound on a decision's errors."""
_NEGLIGIBLE_ERROR = 1e-4


@dataclass(frozen=True, kw_only=True)
class LayeredParameters(Parameters):
    """The settings of `layered`."""

    most_channels: int = parameter(8, "The most channels that one decision looks at", low=1, high=30)
    follow_legend: bool = parameter(True, "Keep the classes under one parent of the legend together")


@dataclass(frozen=True, eq=False, kw_only=True)
class FamilyTraining(Training):
    """Training that knows each class's lineage: the names of its parents from the top down, and last its own.

    The `lineages` are in ascending order of the classes.
    """

    lineages: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class Node:
    """Some classes, by their ranks, and the decision between their two `branches`. A single class has none.

    `channels` are in the order in which they were chosen, and `reserves` stand in for those that are clouded.
    `separability` is the Jeffries-Matusita distance, from 0 to 2, of the closest two classes that the decision parts.
    `family` names the parent that the classes make up, if they do.
    """

    members: tuple[int, ...]
    family: str = ""
    branches: tuple["Node", ...] = ()
    channels: tuple[Channel, ...] = ()
    reserves: tuple[Channel, ...] = ()
    separability: float = 0.0

    def walk(self) -> Iterator["Node"]:
        yield self
        for branch in self.branches:
            yield from branch.walk()


class Layered:
    """Takes each pixel down from the `root`. Its confidence is the product of the chances of the branches taken."""

    scope: Literal["pixel"] = "pixel"

    def __init__(self, root: Node, training: Training, moments: Moments) -> None:
        used = {channel for node in root.walk() for channel in node.channels + node.reserves}
        kept = [index for index, channel in enumerate(training.channels) if channel in used or not used]
        self.root = root
        self.channels = tuple(training.channels[index] for index in kept)
        self.classes = np.unique(training.classes)
        self._kept = np.array(kept)
        self._moments = moments.within(self._kept)
        self._shares = class_shares(training)

    def classify(self, pixels: Floats) -> Classified:
        """`pixels` may have all the training's channels, or only the few that the tree looks at."""
        if pixels.shape[-1] > len(self.channels):
            pixels = pixels[..., self._kept]
        flat = pixels.reshape(-1, len(self.channels))
        is_seen = np.isfinite(flat).any(axis=1)
        found = Classified(np.full(len(flat), NO_DATA, np.int32), np.array(is_seen, np.float32))
        waiting = [(self.root, np.flatnonzero(is_seen))]
        while waiting:
            node, arrived = waiting.pop()
            if not node.branches:
                found.classes[arrived] = self.classes[node.members[0]]
                continue
            first = self._chance_of_first_branch(node, flat, arrived)
            found.confidence[arrived] *= np.maximum(first, 1 - first)
            waiting += [(node.branches[0], arrived[first >= 0.5]), (node.branches[1], arrived[first < 0.5])]
        return found.reshaped(pixels.shape[:-1])

    def _chance_of_first_branch(self, node: Node, pixels: Floats, arrived: Integers) -> Floats:
        columns = np.array([self.channels.index(channel) for channel in node.channels + node.reserves])
        members = list(node.members)
        marginal = self._moments.within(columns)
        moments = Moments(marginal.means[members], marginal.covariances[members])
        values = pixels[np.ix_(arrived, columns)]
        values[np.isfinite(values).cumsum(axis=1, dtype=np.int8) > len(node.channels)] = np.nan
        scores = np.tile(np.log(self._shares[members]), (len(arrived), 1))
        for group, clear in by_clear_channels(values):
            scores[group] += moments.log_densities(values[group], clear)
        chances = np.exp(scores - scores.max(axis=1, keepdims=True))
        return np.asarray(chances @ np.isin(members, node.branches[0].members) / chances.sum(axis=1))


def layered(training: Training, parameters: LayeredParameters | None = None) -> Classifier:
    """Part the classes two ways, again and again, each time by the sum of densities in a few channels.

    LARS 1978, part B, names the method, and this is a reconstruction. The classes under one parent stay together until
    all others are parted from them. Beyond that, the two groups that are hardest to tell apart are parted last.
    """
    parameters = parameters or LayeredParameters()
    moments = Moments.of_training(training, _SHRINKAGE)
    lineages: Sequence[Sequence[str]] = [()] * len(moments.means)
    if parameters.follow_legend and isinstance(training, FamilyTraining):
        lineages = training.lineages
    designer = _Designer(training, moments, parameters.most_channels)
    return Layered(designer.family(dict(enumerate(lineages))), training, moments)


class _Designer:
    def __init__(self, training: Training, moments: Moments, most_channels: int) -> None:
        self._channels = training.channels
        self._moments = moments
        self._most_channels = most_channels
        self._shares = class_shares(training)
        self._cover = np.ones(len(self._channels)) if training.clear is None else training.clear.mean(axis=0)
        variances = moments.covariances.diagonal(axis1=1, axis2=2)
        gaps = moments.means[:, None] - moments.means
        self._apart = np.sqrt((self._cover * gaps**2 / (variances[:, None] + variances)).mean(axis=-1))

    def family(self, lineages: dict[int, Sequence[str]], name: str = "") -> Node:
        """The tree over some classes, whose `lineages` begin below the parent of this `name`."""
        nodes = [Node((member,)) for member, lineage in lineages.items() if not lineage]
        for head in dict.fromkeys(lineage[0] for lineage in lineages.values() if lineage):
            below = {member: lineage[1:] for member, lineage in lineages.items() if head in lineage[:1]}
            nodes.append(self.family(below, head))
        while len(nodes) > 1:
            one, other = min(combinations(nodes, 2), key=self._distance)
            nodes = [node for node in nodes if node not in (one, other)]
            nodes.append(self._decision(one, other, "" if nodes else name))
        return nodes[0]

    def _distance(self, pair: tuple[Node, Node]) -> float:
        return float(self._apart[np.ix_(pair[0].members, pair[1].members)].mean())

    def _decision(self, one: Node, other: Node, family: str) -> Node:
        pairs = np.array([(first, second) for first in one.members for second in other.members])
        chosen, distances = self._select(pairs, self._cover > 0)
        dates = {self._channels[index].date for index in chosen}
        spare = (self._cover > 0) & np.array([channel.date not in dates for channel in self._channels])
        if not spare.any():
            spare = (self._cover > 0) & ~np.isin(np.arange(len(spare)), chosen)
        reserves = self._select(pairs, spare)[0]
        return Node(
            members=tuple(sorted(one.members + other.members)),
            family=family,
            branches=tuple(sorted((one, other), key=lambda node: node.members)),
            channels=tuple(self._channels[index] for index in chosen),
            reserves=tuple(self._channels[index] for index in reserves),
            separability=float(2 * -np.expm1(-distances.min())),
        )

    def _select(self, pairs: Integers, allowed: Booleans) -> tuple[list[int], Floats]:
        """Add the channel that most lowers the Bhattacharyya bound on the errors between the `pairs` of classes.

        A channel's gain counts as far as it is clear. Returns the channels, and the pairs' distances (pairs,) in them.
        """
        weights = np.sqrt(self._shares[pairs].prod(axis=1))
        candidates = np.flatnonzero(allowed)
        chosen: list[int] = []
        distances: Floats = np.zeros(len(pairs))
        while len(candidates) and len(chosen) < self._most_channels:
            bound = weights @ np.exp(-distances)
            if chosen and bound < _NEGLIGIBLE_ERROR:
                break
            trials = np.column_stack([np.tile(np.array(chosen, int), (len(candidates), 1)), candidates])
            tried = bhattacharyya(self._moments, pairs, trials)
            gains = self._cover[candidates] * (1 - weights @ np.exp(-tried) / bound)
            best = int(gains.argmax())
            if chosen and gains[best] < _LEAST_GAIN:
                break
            chosen.append(int(candidates[best]))
            distances = tried[:, best]
            candidates = np.delete(candidates, best)
        return chosen, distances


def bhattacharyya(moments: Moments, pairs: Integers, subsets: Integers) -> Floats:
    """The distance (pairs, subsets) between `pairs` (pairs, 2) of classes, in `subsets` (subsets, size) of channels."""
    means = moments.means[:, subsets]
    covariances = moments.covariances[:, subsets[:, :, None], subsets[:, None, :]]
    log_determinants = np.linalg.slogdet(covariances)[1]
    found = np.empty((len(pairs), len(subsets)))
    for index, (one, other) in enumerate(pairs):
        found[index] = bhattacharyya_distance(
            means[one] - means[other],
            (covariances[one] + covariances[other]) / 2,
            (log_determinants[one] + log_determinants[other]) / 2,
        )
    return found
