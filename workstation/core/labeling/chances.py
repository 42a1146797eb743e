"""Turning the machine's scores into chances that come true about as often as they say."""

import numpy as np
import scipy

from workstation.core.arrays import Floats

COEFFICIENTS = (-3.03, 1.99, 2.07, -6.72, 1.02, 9.01, 0.92, -6.7, 1.53, 4.62)
"""Of a logistic regression on `chance_evidence`. `tests/benchmarks/proposals.py` fits them to real dots."""

_USUAL_HIT_RATE = 0.65
_DOTS_THE_USUAL_RATE_IS_WORTH = 10
_RIVAL_TEMPERATURE = 0.2
_UNLISTED_CLASSES = 0.3
_PROFILE_SLOPE = 0.8
_MOST_LOG_ODDS = 4.0


def chance_evidence(scores: Floats, distances: Floats, hits: int, teachers: int, accepted: int) -> Floats:
    """The terms (dots, terms) that say how likely each dot's best class is to be right.

    The first tell how a dot stands among the others. The rest tell how well the segment as a whole is going, and
    rest on the usual rate while labels are few. The first dot of each class is a miss, which allows for new classes.

    Args:
        scores: (dots, classes), near chances.
        distances: (dots,) from 0 to 1, how unlike the closest teacher each dot is.
        hits: how many of the teachers get their own class when they are left out.
        teachers: how many there are.
        accepted: how many other proposals were found right.
    """
    ordered = np.sort(np.pad(scores, ((0, 0), (1, 0))), axis=1).clip(0, 1)
    best = ordered[:, -1]
    checked = teachers + accepted + _DOTS_THE_USUAL_RATE_IS_WORTH
    hit_rate = (hits + accepted + _USUAL_HIT_RATE * _DOTS_THE_USUAL_RATE_IS_WORTH) / checked
    ease = scipy.special.logit(hit_rate) - scipy.special.logit(_USUAL_HIT_RATE)
    accepted_share = accepted / checked
    lead = best - ordered[:, -2]
    above_usual = best - best.mean()
    terms = (
        1.0,
        lead,
        above_usual,
        distances - distances.mean(),
        ease,
        best.mean(),
        accepted_share,
        lead.mean(),
        # A high score means less in a hard season, and where only the corrections teach.
        above_usual * ease,
        above_usual * accepted_share,
    )
    return np.column_stack(np.broadcast_arrays(*terms))


def chance_of_best(evidence: Floats, coefficients: tuple[float, ...] | Floats = COEFFICIENTS) -> Floats:
    """The chance (dots,) that the best class is right, from `chance_evidence`."""
    return np.asarray(scipy.special.expit(_bounded(evidence @ np.asarray(coefficients))))


def stated_chances(scores: Floats, evidence: Floats) -> Floats:
    """Each class's chance (dots, classes). The other classes share what the best leaves, and none exceeds it."""
    chance = chance_of_best(evidence)[:, None]
    is_best = np.arange(scores.shape[1]) == scores.argmax(axis=1)[:, None]
    rivals = np.where(is_best, 0, np.exp(scores.clip(-1, 1) / _RIVAL_TEMPERATURE))
    # A class that is not listed has no teacher, and so would score 0.
    shares = rivals / (rivals.sum(axis=1, keepdims=True) + _UNLISTED_CLASSES)
    return np.where(is_best, chance, np.minimum(shares * (1 - chance), chance))


def tempered(probability: float | Floats) -> Floats:
    """The honest chance behind a reference profile's `probability`, which takes its model of the crops for exact."""
    log_odds = scipy.special.logit(np.clip(probability, 1e-12, 1 - 1e-12))
    return np.asarray(scipy.special.expit(_bounded(_PROFILE_SLOPE * log_odds)))


def _bounded(log_odds: Floats) -> Floats:
    """No dot is certain, since fields are misdeclared and pixels mixed."""
    return np.asarray(_MOST_LOG_ODDS * np.tanh(log_odds / _MOST_LOG_ODDS))
