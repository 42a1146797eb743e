"""CROWN, ERIM's Cluster Regression Ordered With N channels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.extension.base import Match, MatchInput, Pair, Transform, residuals
from workstation.core.extension.pairing import FEWEST_PAIRS, first_of, one_by_one, require_clusters
from workstation.core.methods import Parameters, parameter

_LEAST_SPREAD = 1e-3


@dataclass(frozen=True, kw_only=True)
class CrownParameters(Parameters):
    """The settings of `crown`."""

    candidates: int = parameter(30, "How many sets of pairs to try", low=1, high=1000)
    candidate_pairs: int = parameter(0, "How many pairs make up a candidate; 0 has it chosen")
    band_threshold: float = parameter(4.0, "Delete a pair that is off by more counts than this in one channel")
    rms_threshold: float = parameter(6.0, "Delete a pair that is off by more counts than this over all channels")
    restore_threshold: float = parameter(6.0, "Restore a deleted pair that ends up within this many counts")
    best_percent: float = parameter(90.0, "The best pairs, in percent, that a candidate is judged on", low=1, high=100)


def crown(given: MatchInput, parameters: CrownParameters | None = None) -> Match:
    """Pair clusters that lie alike among those of their own scenes, and keep the set of pairs that regresses best.

    Lambeck and Rice 1976, section 4.2. The deletions, their thresholds and the final choice are the paper's.
    It only outlines the rest, which is a reconstruction: the merit figure is the distance between two means, each
    standardized among its scene's; a candidate has as many pairs as are each other's best; and each further candidate
    is built around the best pair that none has used.

    Args:
        given: The clusters of the two scenes.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The best match, with its runners-up.
    """
    parameters = parameters or CrownParameters()
    require_clusters(given, "CROWN")
    training, target = map(_standardized, given.means)
    merits = np.linalg.norm(training[:, None] - target, axis=2)
    size = max(FEWEST_PAIRS, parameters.candidate_pairs or _mutually_best(merits))
    matches = [_regressed(given, pairs, parameters) for pairs in _candidates(merits, size, parameters.candidates)]
    matches.sort(key=lambda match: _mismatch_of_best(given, match, parameters.best_percent))
    return first_of(matches, len(matches))


def _standardized(means: Floats) -> Floats:
    return np.asarray((means - means.mean(axis=0)) / means.std(axis=0).clip(_LEAST_SPREAD))


def _mutually_best(merits: Floats) -> int:
    return int(np.sum(merits.argmin(axis=0)[merits.argmin(axis=1)] == np.arange(len(merits))))


def _candidates(merits: Floats, size: int, count: int) -> Iterator[list[tuple[int, int]]]:
    used = np.zeros(merits.shape, bool)
    for _ in range(count):
        if used.all():
            return
        favoured = merits.copy()
        favoured.flat[np.where(used, np.inf, merits).argmin()] = -1
        pairs = one_by_one(favoured, size)
        used[tuple(np.transpose(pairs))] = True
        yield pairs


def _regressed(given: MatchInput, pairs: list[tuple[int, int]], parameters: CrownParameters) -> Match:
    training, target = (means[indexes] for means, indexes in zip(given.means, np.transpose(pairs), strict=True))

    def gaps(kept: Booleans) -> Floats:
        return np.asarray(np.abs(Transform.fitted(training[kept], target[kept]).forward(training) - target))

    def distances(kept: Booleans) -> Floats:
        return np.asarray(np.sqrt(np.mean(gaps(kept) ** 2, axis=1)))

    kept = np.ones(len(pairs), bool)
    while kept.sum() > FEWEST_PAIRS:
        worst = gaps(kept).max(axis=1) * kept
        if worst.max() <= parameters.band_threshold:
            break
        kept[worst.argmax()] = False
    while (apart := distances(kept) * kept).max() > parameters.rms_threshold:
        staying = kept & (apart < apart.max()) & (apart <= (apart.max() + parameters.rms_threshold) / 2)
        if staying.sum() < FEWEST_PAIRS:
            break
        kept = staying
    is_restored = distances(kept) < parameters.restore_threshold
    states = np.select([kept, is_restored], ["kept", "restored"], "deleted").tolist()
    return Match.of(given, [Pair(*pair, state) for pair, state in zip(pairs, states, strict=True)])


def _mismatch_of_best(given: MatchInput, match: Match, percent: float) -> float:
    """Deleted pairs are judged too, or deleting would always pay."""
    ordered = np.sort(residuals(given, match.pairs, match.transform))
    return float(np.sqrt(np.mean(ordered[: math.ceil(len(ordered) * percent / 100)] ** 2)))
