"""A match as an analyst has corrected it, and where a correction is most wanted."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.extension.base import Match, MatchInput, Pair, Transform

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
        same = [it for it in pairs if (it.training, it.target) == (decision.training, decision.target)]
        pairs = [decision if it in same else it for it in pairs]
        if not same:
            pairs.append(decision)
        rivals = [it for it in pairs if (it.training == decision.training) != (it.target == decision.target)]
        pairs = [it for it in pairs if not (decision.counts and it in rivals)]
    if not any(pair.counts for pair in pairs):
        return Match.of(given, pairs, None if match.pairs else match.transform)
    (training, target), before, after = given.means, _fitted(given, match.pairs), _fitted(given, pairs)
    gains = match.transform.gains + after.gains - before.gains
    offsets = match.transform.offsets + after.offsets - before.offsets
    if pins := [pair for pair in pairs if pair.state == "pinned"]:
        offsets = np.mean([target[pin.target] - gains * training[pin.training] for pin in pins], axis=0)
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


def _fitted(given: MatchInput, pairs: Sequence[Pair]) -> Transform:
    (training, target), counting = given.means, [pair for pair in pairs if pair.counts]
    if not counting:
        return Transform.identity(training.shape[1])
    weights = np.array([_PIN_WEIGHT if pair.state == "pinned" else 1 for pair in counting])
    return Transform.fitted(training[[it.training for it in counting]], target[[it.target for it in counting]], weights)
