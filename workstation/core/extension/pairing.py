"""Steps that the matchers which weigh every possible pair have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.extension.base import Match, MatchInput

FEWEST_PAIRS = 3
"""A line fits any two pairs exactly, right or wrong."""

_MOST_RUNNERS_UP = 5


def require_clusters(given: MatchInput, method: str) -> None:
    for scene, clusters in (("training", given.training), ("target", given.target)):
        if len(clusters) < FEWEST_PAIRS:
            raise InputError(
                f"{method} needs at least {FEWEST_PAIRS} clusters, and the {scene} segment has {len(clusters)}.",
                "Cluster it again, more finely.",
            )


def one_by_one(costs: Floats, count: int) -> list[tuple[int, int]]:
    """Up to `count` (row, column), cheapest first, with no row or column twice."""
    costs, picked = costs.astype(np.float64), []
    for _ in range(min(count, *costs.shape)):
        row, column = divmod(int(costs.argmin()), costs.shape[1])
        picked.append((row, column))
        costs[row] = costs[:, column] = np.inf
    return picked


def first_of(ranked: Sequence[Match], candidates: int) -> Match:
    """The first match, with the next few that count other pairs as its runners-up."""
    distinct: dict[frozenset[tuple[int, int]], Match] = {}
    for match in ranked:
        distinct.setdefault(frozenset((it.training, it.target) for it in match.pairs if it.counts), match)
    best, *others = distinct.values()
    return replace(best, runners_up=tuple(others[:_MOST_RUNNERS_UP]), candidates=candidates)
