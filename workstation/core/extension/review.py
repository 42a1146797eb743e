"""A match as an analyst has corrected it, and where a correction is most wanted."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.extension.base import Match, MatchInput, Pair, Transform, paired_means

_PIN_WEIGHT = 10.0
_PRIOR_VOTES = 0.25
"""For each class, so that a cluster which no training pixel resembles is in dispute."""


def reviewed(given: MatchInput, match: Match, decisions: Sequence[Pair]) -> Match:
    """Apply decisions, the latest last. A pair that counts displaces any other of either of its clusters.

    The transform moves as far as the least-squares fit does, so that a matcher's own way of fitting is kept. It passes
    through the mean of the pinned pairs.
    """
    pairs = list(match.pairs)
    for decision in decisions:
        pairs = _with_decision(pairs, decision)
    if not any(pair.counts for pair in pairs):
        return Match.of(given, pairs, None if match.pairs else match.transform)
    before = _fitted(given, match.pairs)
    after = _fitted(given, pairs)
    gains = match.transform.gains + after.gains - before.gains
    offsets = match.transform.offsets + after.offsets - before.offsets
    pins = [pair for pair in pairs if pair.state == "pinned"]
    if pins:
        training, target = paired_means(given, pins)
        offsets = np.mean(target - gains * training, axis=0)
    return Match.of(given, pairs, Transform(gains, offsets))


def vote_shares(votes: Floats) -> Floats:
    """Each class's share (clusters, classes) of one training segment's `votes` (clusters, classes)."""
    padded = votes + _PRIOR_VOTES
    return np.asarray(padded / padded.sum(axis=1, keepdims=True))


def disputed_areas(mapped: Floats, voted: Floats) -> Floats:
    """The area (clusters,) that would change class if the map followed the votes.

    `mapped` (clusters, classes) is the area of each cluster that the map gives to each class, in any unit.
    `voted` (clusters, classes) is each class's share of the cluster's votes.
    """
    return np.asarray(np.abs(voted * mapped.sum(axis=1, keepdims=True) - mapped).sum(axis=1) / 2)


def _with_decision(pairs: Sequence[Pair], decision: Pair) -> list[Pair]:
    """The decision takes the place of the pair of the same two clusters, or else comes last."""
    by_clusters = {(pair.training, pair.target): pair for pair in [*pairs, decision]}
    if not decision.counts:
        return list(by_clusters.values())
    return [
        pair
        for pair in by_clusters.values()
        if pair is decision or (pair.training != decision.training and pair.target != decision.target)
    ]


def _fitted(given: MatchInput, pairs: Sequence[Pair]) -> Transform:
    counting = [pair for pair in pairs if pair.counts]
    if not counting:
        return Transform.identity(given.means[0].shape[1])
    weights = np.array([_PIN_WEIGHT if pair.state == "pinned" else 1 for pair in counting])
    return Transform.fitted(*paired_means(given, counting), weights)
