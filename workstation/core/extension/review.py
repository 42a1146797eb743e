"""A match as an analyst has corrected it."""

from collections.abc import Sequence

import numpy as np

from workstation.core.extension.base import Match, MatchInput, Pair, Transform

_PIN_WEIGHT = 10.0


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


def _fitted(given: MatchInput, pairs: Sequence[Pair]) -> Transform:
    (training, target), counting = given.means, [pair for pair in pairs if pair.counts]
    if not counting:
        return Transform.identity(training.shape[1])
    weights = np.array([_PIN_WEIGHT if pair.state == "pinned" else 1 for pair in counting])
    return Transform.fitted(training[[it.training for it in counting]], target[[it.target for it in counting]], weights)
