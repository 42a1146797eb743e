"""Matching clusters by optimal assignment and trimmed regression."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Floats
from workstation.core.extension.base import Match, MatchInput, Pair, Transform
from workstation.core.extension.pairing import FEWEST_PAIRS, first_of, require_clusters
from workstation.core.methods import Parameters, parameter

_LEAST_SPREAD = 1e-3
_MOST_ROUNDS = 20


@dataclass(frozen=True)
class AssignmentParameters(Parameters):
    kept_percent: float = parameter(60.0, "The closest pairs, in percent, that always count", low=10, high=100)


def assignment(given: MatchInput, parameters: AssignmentParameters | None = None) -> Match:
    """From several starts, alternate the best one-to-one pairing with a regression on its closest pairs."""
    parameters = parameters or AssignmentParameters()
    require_clusters(given, "Matching by assignment")
    training, target = given.means
    kept = max(FEWEST_PAIRS, math.ceil(min(len(training), len(target)) * parameters.kept_percent / 100))
    found = sorted((_refined(given, start, kept) for start in _starts(given)), key=lambda it: it.mismatch)
    return first_of(found, len(found))


def _starts(given: MatchInput) -> Iterator[Transform]:
    training, target = given.means
    yield _equating(training, target)
    yield Transform(np.ones(training.shape[1]), np.median(target, axis=0) - np.median(training, axis=0))


def _equating(training: Floats, target: Floats) -> Transform:
    spreads = training.std(axis=0), target.std(axis=0)
    gains = np.where(np.minimum(*spreads) > _LEAST_SPREAD, spreads[1] / spreads[0].clip(_LEAST_SPREAD), 1)
    return Transform(gains, target.mean(axis=0) - gains * training.mean(axis=0))


def _refined(given: MatchInput, transform: Transform, kept: int) -> Match:
    training, target = given.means
    for _ in range(_MOST_ROUNDS):
        costs = scipy.spatial.distance.cdist(transform.forward(training), target)
        rows, columns = scipy.optimize.linear_sum_assignment(costs)
        close = np.argsort(costs[rows, columns], kind="stable")[:kept]
        transform = _equating(training[rows[close]], target[columns[close]])
    pairs = [Pair(int(rows[it]), int(columns[it]), "kept" if it in close else "deleted") for it in range(len(rows))]
    return Match.of(given, pairs, transform)
