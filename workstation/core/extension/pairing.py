"""Limits and steps that the matchers have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.extension.base import Match, MatchInput

FEWEST_PAIRS = 3
"""The paper sets no floor, but a line fits any two pairs exactly, right or wrong."""

MOST_RUNNERS_UP = 5


def require_clusters(given: MatchInput, method: str) -> None:
    for scene, clusters in (("training", given.training), ("target", given.target)):
        if len(clusters) < FEWEST_PAIRS:
            raise InputError(
                f"{method} needs at least {FEWEST_PAIRS} clusters, and the {scene} segment has {len(clusters)}.",
                "Cluster it again, more finely.",
            )


def one_by_one(costs: Floats, count: int) -> list[tuple[int, int]]:
    """Up to `count` (row, column), cheapest first, with no row or column twice."""
    costs = costs.astype(np.float64)
    picked = []
    for _ in range(min(count, *costs.shape)):
        row, column = divmod(int(costs.argmin()), costs.shape[1])
        picked.append((row, column))
        costs[row] = costs[:, column] = np.inf
    return picked


def spacings(means: Floats) -> Floats:
    """How far (clusters,) each of `means` (clusters, channels) lies from the nearest other, or 0 if it is alone."""
    return np.asarray(np.sort(scipy.spatial.distance.cdist(means, means))[:, min(1, len(means) - 1)])


def first_of(ranked: Sequence[Match], candidates: int) -> Match:
    """The first match, with the next few that count other pairs as its runners-up."""
    distinct: dict[frozenset[tuple[int, int]], Match] = {}
    for match in ranked:
        distinct.setdefault(frozenset((pair.training, pair.target) for pair in match.pairs if pair.counts), match)
    best, *others = distinct.values()
    return replace(best, runners_up=tuple(others[:MOST_RUNNERS_UP]), candidates=candidates)
