"""Matching clusters by optimal assignment and trimmed regression, steadied by the scenes' moments."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from workstation.core.arrays import Floats, Integers
from workstation.core.extension.base import Match, MatchInput, Pair, Transform
from workstation.core.extension.pairing import FEWEST_PAIRS, first_of, require_clusters, spacings
from workstation.core.methods import Parameters, parameter
from workstation.core.signature import Signature

_LEAST_SPREAD = 1e-3
_MOST_ROUNDS = 20
_RANDOM_STARTS = 12

_PAIR_REACH = 2.0
"""A pair counts within so many times the distance of the last that always does."""

_STRAY_REACH = 5.0
"""A cluster is a stray past so many times the median distance to the other scene's nearest."""

_SAME_GROUND = (0.2, 0.3)
"""The looseness of two clusterings of one scene, and one that those of two scenes seldom beat."""

_TRUE_PARTNERS = (0.3, 0.5)
"""The share of the moments' mismatch that the regression leaves with true partners, and with chance ones."""

_NEARLY_AS_CLOSE = 1.25


@dataclass(frozen=True, kw_only=True)
class AssignmentParameters(Parameters):
    """The settings of `assignment`."""

    kept_percent: float = parameter(60.0, "The closest pairs, in percent, that always count", low=10, high=100)


def assignment(given: MatchInput, parameters: AssignmentParameters | None = None) -> Match:
    """From many starts, alternate the best one-to-one pairing with a regression on its closest pairs.

    The regression equates spreads, since least squares shrinks the gains when both sides are noisy. It decides the
    transform when it brings partners much closer than equating the scenes' moments does. Otherwise the clusters are
    arbitrary cuts of one continuum, and the moments of what the scenes have in common are the steadier guide.

    Args:
        given: The clusters of the two scenes.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The best match, with its runners-up.
    """
    parameters = parameters or AssignmentParameters()
    require_clusters(given, "Matching by assignment")
    training = _Scene.of(given.training)
    target = _Scene.of(given.target)
    most = min(len(given.training), len(given.target))
    pairing = _Pairing(training.means, target.means, max(FEWEST_PAIRS, math.ceil(most * parameters.kept_percent / 100)))
    overall = _by_common_moments(training, target)
    starts = [overall, *_starts(training, target)]
    fits = sorted(map(pairing.refined, starts), key=pairing.mismatch)
    closest = pairing.mismatch(fits[0])
    # The same ground, clustered twice, is cut in other places, but its pixels' moments do not depend on the cuts.
    by_pixels = _equating(training.moments(training.weights), target.moments(target.weights))
    if pairing.mismatch(by_pixels) < _NEARLY_AS_CLOSE * closest:
        overall = _blended(by_pixels, overall, pairing.looseness(fits[0]), _SAME_GROUND)
    left = closest / max(pairing.mismatch(overall), _LEAST_SPREAD)
    transforms = [_blended(pairing.widened(fits[0]), overall, left, _TRUE_PARTNERS), *fits]
    return first_of([Match.of(given, pairing.pairs(fit), fit) for fit in transforms], len(starts))


@dataclass(frozen=True, eq=False)
class _Scene:
    means: Floats
    variances: Floats
    weights: Floats

    @classmethod
    def of(cls, clusters: tuple[Signature, ...]) -> Self:
        # By pixels, a scene's crop mix would pass for haze; unweighted, its debris would. Roots are a compromise.
        weights = np.sqrt([max(cluster.pixels, 1) for cluster in clusters])
        means = np.array([cluster.mean for cluster in clusters])
        variances = np.array([cluster.covariance.diagonal() for cluster in clusters])
        return cls(means, variances, weights)

    def moments(self, emphasis: Floats) -> tuple[Floats, Floats]:
        weights = self.weights * emphasis
        centre = np.average(self.means, axis=0, weights=weights)
        return centre, np.sqrt(np.average((self.means - centre) ** 2 + self.variances, axis=0, weights=weights))

    def middle(self, tail: float) -> tuple[Floats, Floats]:
        """The median in each channel, and the range that leaves out `tail` at either end."""
        low, median, high = np.quantile(
            self.means, (tail, 0.5, 1 - tail), axis=0, weights=self.weights, method="inverted_cdf"
        )
        return median, high - low


@dataclass(frozen=True, eq=False)
class _Pairing:
    """The two scenes' means, and how many pairs always count."""

    training: Floats
    target: Floats
    kept: int

    def assigned(self, transform: Transform) -> tuple[Integers, Integers, Floats]:
        """The training indexes, the target indexes and the distances of the pairs, closest first."""
        distances = scipy.spatial.distance.cdist(transform.forward(self.training), self.target)
        # Roots keep a cluster that has no partner from breaking up close pairs to get one.
        rows, columns = scipy.optimize.linear_sum_assignment(np.sqrt(distances))
        order = np.argsort(distances[rows, columns], kind="stable")
        return rows[order], columns[order], distances[rows, columns][order]

    def within_reach(self, distances: Floats) -> int:
        return int(np.sum(distances <= _PAIR_REACH * distances[self.kept - 1] + _LEAST_SPREAD))

    def refined(self, transform: Transform) -> Transform:
        seen = set()
        for _ in range(_MOST_ROUNDS):
            rows, columns, _distances = self.assigned(transform)
            closest = rows[: self.kept], columns[: self.kept]
            pairs = frozenset(zip(*closest, strict=True))
            if pairs in seen:
                break
            seen.add(pairs)
            transform = self.regressed(*closest)
        return transform

    def widened(self, transform: Transform) -> Transform:
        """Fitted again to all the pairs within reach."""
        rows, columns, distances = self.assigned(transform)
        count = self.within_reach(distances)
        return self.regressed(rows[:count], columns[:count])

    def regressed(self, rows: Integers, columns: Integers) -> Transform:
        training = self.training[rows]
        target = self.target[columns]
        return _equating((training.mean(axis=0), training.std(axis=0)), (target.mean(axis=0), target.std(axis=0)))

    def mismatch(self, transform: Transform) -> float:
        return float(np.sqrt(np.mean(self.assigned(transform)[2][: self.kept] ** 2)))

    def looseness(self, transform: Transform) -> float:
        """How far apart partners are, against how far each is from its neighbour in its own scene."""
        rows, columns, distances = self.assigned(transform)
        nearest = np.minimum(spacings(transform.forward(self.training))[rows], spacings(self.target)[columns])
        return float(np.median((distances / nearest.clip(_LEAST_SPREAD))[: self.kept]))

    def pairs(self, transform: Transform) -> list[Pair]:
        rows, columns, distances = self.assigned(transform)
        count = self.within_reach(distances)
        ranked = enumerate(zip(rows.tolist(), columns.tolist(), strict=True))
        return [Pair(row, column, "kept" if rank < count else "deleted") for rank, (row, column) in ranked]


def _equating(training: tuple[Floats, Floats], target: tuple[Floats, Floats]) -> Transform:
    """Takes one centre and spread to another. A channel without spread gets only an offset."""
    centre, spread = training
    target_centre, target_spread = target
    gains = np.where(np.minimum(spread, target_spread) > _LEAST_SPREAD, target_spread / spread.clip(_LEAST_SPREAD), 1)
    return Transform(gains, target_centre - gains * centre)


def _blended(first: Transform, second: Transform, figure: float, limits: tuple[float, float]) -> Transform:
    """All of the first while `figure` is below the `limits`, and all of the second once it is above them."""
    share = float(np.interp(figure, limits, (1, 0)))
    return Transform(
        share * first.gains + (1 - share) * second.gains, share * first.offsets + (1 - share) * second.offsets
    )


def _by_common_moments(training: _Scene, target: _Scene) -> Transform:
    """Leaves out clusters, such as a lake or a cloud, that are far from all of the other scene's."""
    transform = _equating(training.middle(0.25), target.middle(0.25))
    for _ in range(_MOST_ROUNDS):
        distances = scipy.spatial.distance.cdist(transform.forward(training.means), target.means)
        nearest = distances.min(axis=1), distances.min(axis=0)
        reach = _STRAY_REACH * max(map(np.median, nearest)) + _LEAST_SPREAD
        transform = _equating(training.moments(nearest[0] <= reach), target.moments(nearest[1] <= reach))
    return transform


def _starts(training: _Scene, target: _Scene) -> list[Transform]:
    """Equal spreads by several measures, equal gains, and moments under random weights."""
    starts = [_equating(training.middle(tail), target.middle(tail)) for tail in (0.1, 0.25)]
    starts.append(Transform(np.ones(training.means.shape[1]), target.middle(0)[0] - training.middle(0)[0]))
    random = np.random.default_rng(0)
    for _ in range(_RANDOM_STARTS):
        moments = [scene.moments(random.exponential(size=len(scene.means)) ** 2) for scene in (training, target)]
        starts.append(_equating(*moments))
    return starts
