"""What MASC and CROP-A share: trying every pairing that keeps two rows of clusters in order."""

import itertools
import math
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError
from workstation.core.extension.base import Match, MatchInput, Pair, State
from workstation.core.extension.pairing import FEWEST_PAIRS, MOST_RUNNERS_UP
from workstation.core.progress import tracked

_BLOCK = 4096


def largest_first(given: MatchInput, least_percent: float) -> tuple[Integers, Integers]:
    """The training and the target clusters that hold at least `least_percent` of their scene's pixels."""
    found = []
    for scene, clusters in (("training", given.training), ("target", given.target)):
        pixels = np.array([cluster.pixels for cluster in clusters], np.int64)
        order = np.argsort(-pixels, kind="stable")
        large = order[100 * pixels[order] >= least_percent * pixels.sum()]
        if len(clusters) < FEWEST_PAIRS:
            raise InputError(
                f"Matching needs {FEWEST_PAIRS} clusters or more, and the {scene} scene has {len(clusters)}.",
                "Cluster it more finely: 15 to 30 clusters suit this method.",
            )
        if len(large) < FEWEST_PAIRS:
            raise InputError(
                f"Fewer than {FEWEST_PAIRS} clusters of the {scene} scene hold {least_percent:g} % of its pixels.",
                "Lower the least percent, or cluster it into 15 to 30 clusters.",
            )
        found.append(large)
    return found[0], found[1]


def count_candidates(training: int, target: int) -> int:
    return math.comb(max(training, target), min(training, target))


def in_order(clusters: Integers, positions: Floats) -> Integers:
    return clusters[np.argsort(positions[clusters], kind="stable")]


def candidates(training: Integers, target: Integers) -> tuple[Integers, Integers]:
    """The training and target clusters (candidates, pairs): each subset of the longer row against all the shorter."""
    pairs = min(len(training), len(target))
    count = count_candidates(len(training), len(target))

    def subsets(row: Integers) -> Integers:
        chosen = itertools.chain.from_iterable(itertools.combinations(row.tolist(), pairs))
        return np.broadcast_to(np.fromiter(chosen, np.int32).reshape(-1, pairs), (count, pairs))

    return subsets(training), subsets(target)


def best_match(
    given: MatchInput,
    training: Integers,
    target: Integers,
    thresholds: tuple[float, float, float] = (math.inf, math.inf, 0.0),
    best_percent: float = 100,
) -> Match:
    """The candidate whose `best_percent` of pairs match most closely, with its runners-up.

    The `thresholds` delete by band, delete by RMS distance, and restore. By default every pair is kept.
    """
    from workstation.core.extension import ordered_kernels as kernels

    training_picks, target_picks = candidates(training, target)
    count, pairs = training_picks.shape
    best = max(FEWEST_PAIRS, round(pairs * best_percent / 100))
    training_means, target_means = (np.ascontiguousarray(means.T, np.float64) for means in given.means)
    states = np.empty((count, pairs), np.uint8)
    mismatches = np.empty((count, pairs))
    for start in tracked(range(0, count, _BLOCK), "Matching clusters"):
        block = slice(start, start + _BLOCK)
        kernels.judge(
            training_means,
            target_means,
            training_picks[block].copy(),
            target_picks[block].copy(),
            thresholds,
            FEWEST_PAIRS,
            states[block],
            mismatches[block],
        )
    mismatches.sort()
    scores = mismatches[:, :best].mean(axis=1)

    names: dict[int, State] = {kernels.KEPT: "kept", kernels.DELETED: "deleted", kernels.RESTORED: "restored"}
    # A reconstruction: of candidates that score alike, as when a scene meets itself, fewer deletions win.
    ranking = np.lexsort(((states == kernels.DELETED).sum(axis=1), scores.round(12)))
    # Candidates that differ only in their deleted pairs give one and the same transform.
    distinct: dict[bytes, Match] = {}
    for index in ranking:
        picks = np.column_stack([training_picks[index], target_picks[index], states[index]])
        counting = picks[states[index] != kernels.DELETED, :2].tobytes()
        if counting not in distinct:
            distinct[counting] = Match.of(
                given, [Pair(one, other, names[state]) for one, other, state in picks.tolist()]
            )
        if len(distinct) > MOST_RUNNERS_UP:
            break
    winner, *runners_up = distinct.values()
    return replace(winner, runners_up=tuple(runners_up), candidates=count)
