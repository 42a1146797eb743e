"""How many dots each stratum of a map needs, so that every class's interval is as narrow as wanted."""

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.estimation.proportions import Z_95
from workstation.core.estimation.stratified import ADDED_DOTS

_WORTH_OF_A_GUESS = 10
"""In dots of each stratum."""
_ROUNDS = 300


def anticipated_shares(named: Floats, overall: Floats, accuracy: float, counts: Floats) -> Floats:
    """The share (strata, classes) that each class is expected to have in each stratum.

    `named` (strata, classes) is 1 where a stratum is mapped as a class. The map is taken to know the share `accuracy`
    of such a stratum, and the rest to be like the `overall` shares (classes,). The `counts` (strata, classes) of any
    dots that are labelled already outweigh that guess as they grow.
    """
    guess = accuracy * named + (1 - accuracy * named.sum(axis=1, keepdims=True)) * overall
    return np.asarray((counts + _WORTH_OF_A_GUESS * guess) / (counts.sum(axis=1, keepdims=True) + _WORTH_OF_A_GUESS))


def expected_margins(weights: Floats, shares: Floats, dots: Integers | Floats) -> Floats:
    """Half the width (classes,) of the interval that `stratified_estimate` gives, if the `shares` prove true.

    `weights` (strata,) are the strata's shares of the area, and `dots` (strata,) their sample sizes.
    """
    return np.asarray(Z_95 * np.sqrt((1 / dots) @ _variance_terms(weights, shares, dots)))


def dots_for_margins(weights: Floats, shares: Floats, margins: Floats, least: Integers, most: Integers) -> Integers:
    """The fewest dots (strata,), from `least` to `most`, with which every class is within its `margins` (classes,).

    A margin may be infinite. For one class this is Neyman's allocation, and for several it is found by Chromy's (1987)
    iteration, which raises the priority of each class that still misses its margin.
    """
    dots = least.astype(float)
    priorities = np.ones(len(margins))
    for _ in range(_ROUNDS):
        terms = _variance_terms(weights, shares, dots) * (Z_95 / margins) ** 2
        dots = (np.sqrt(terms @ priorities)).clip(least, most)
        excess = (1 / dots) @ terms
        priorities = (priorities * excess.clip(0.1, 10)).clip(1e-12, 1e15)
    whole = np.ceil(dots - 1e-6).astype(int)
    # The iteration ends near the optimum, but perhaps on the wrong side of it.
    while (expected_margins(weights, shares, whole) > margins).any() and (whole < most).any():
        worst = (expected_margins(weights, shares, whole) / margins).argmax()
        gains = _variance_terms(weights, shares, whole)[:, worst] / whole**2
        stratum = np.where(whole < most, gains, -1).argmax()
        whole[stratum] = min(whole[stratum] + 1 + whole[stratum] // 200, most[stratum])
    return np.asarray(whole)


def compromise_shares(weights: Floats, shares: Floats) -> Floats:
    """How to share (strata,) a given number of dots, so that both common and rare classes are served.

    It minimizes the sum of the classes' variances, each divided by the class's share of the area.
    """
    return np.asarray(weights * np.sqrt((shares * (1 - shares) / (weights @ shares).clip(1e-9)).sum(axis=1)).clip(1e-6))


def _variance_terms(weights: Floats, shares: Floats, dots: Integers | Floats) -> Floats:
    """Divided by the `dots`, these (strata, classes) add up to the variances on which the intervals rest."""
    added = ADDED_DOTS / len(weights)
    sizes = np.asarray(dots, float)[:, None]
    adjusted = (sizes * shares + added) / (sizes + 2 * added)
    return np.asarray(weights[:, None] ** 2 * adjusted * (1 - adjusted) * sizes / (sizes + 2 * added))
