"""How well analysts agree with each other and with truth (LARS report, part A.2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats, Integers

_MAJOR_SHARE = 0.25
_LEAST_MAJOR = 2


def confusion_matrix(decided: ArrayLike, true: ArrayLike, classes: int) -> Integers:
    """Count how often each class was decided for each true class.

    Args:
        decided: The decided classes (...), numbered from 0.
        true: The true classes (...), numbered likewise.
        classes: The number of classes.

    Returns:
        The counts (decided, true).
    """
    pairs = np.asarray(decided, int) * classes + np.asarray(true, int)
    return np.bincount(pairs.ravel(), minlength=classes**2).reshape(classes, classes)


def agreement(confusion: ArrayLike) -> float:
    """Measure how often two sets of labels agree: the LARS report's probability of a correct decision.

    Args:
        confusion: The counts (classes, classes), as `confusion_matrix` gives them.

    Returns:
        The share on the diagonal, from 0 to 1.
    """
    return float(np.trace(confusion) / np.sum(confusion))


def kappa(confusion: ArrayLike) -> float | None:
    """Measure Cohen's kappa, the agreement beyond chance.

    Args:
        confusion: The counts (classes, classes), as `confusion_matrix` gives them.

    Returns:
        Kappa, which is 1 for full agreement, or None where both always name one and the same class.
    """
    shares = np.asarray(confusion) / np.sum(confusion)
    chance = float(shares.sum(axis=0) @ shares.sum(axis=1))
    return None if chance > 1 - 1e-12 else (agreement(confusion) - chance) / (1 - chance)


def major_errors(confusion: Integers, names: Sequence[str]) -> list[str]:
    """Name what accounts for a quarter or more of the errors in `confusion` (decided, true), as Table A-3 does.

    A class is high or low by its excess of dots. Two classes are confused by the errors between them that cancel.
    The largest comes first. The report gives no rule, so this one is a reconstruction.
    """
    excesses = (confusion.sum(axis=1) - confusion.sum(axis=0)).tolist()
    found = [
        (abs(excess), f"{name} {'high' if excess > 0 else 'low'}") for name, excess in zip(names, excesses, strict=True)
    ]
    for one, other in combinations(range(len(names)), 2):
        cancelling = 2 * int(min(confusion[one, other], confusion[other, one]))
        found.append((cancelling, f"{names[one]}/{names[other]} confusion"))
    least = max(_MAJOR_SHARE * (confusion.sum() - np.trace(confusion)), _LEAST_MAJOR)
    return [f"{words} ({dots})" for dots, words in sorted(found, key=lambda error: -error[0]) if dots >= least]


@dataclass(frozen=True)
class Effect:
    """One line of an analysis of variance.

    Attributes:
        source: The source of variation, such as "Analyst".
        freedom: Its degrees of freedom.
        squares: Its sum of squares.
        f, p: The F ratio and its p-value, or None where there is no error to test against.
    """

    source: str
    freedom: int
    squares: float
    f: float | None = None
    p: float | None = None


def analysis_of_variance(accuracies: Floats) -> list[Effect]:
    """Test whether analysts and segments differ in accuracy, as in the LARS report's Table A-4.

    With one figure in each cell, the interaction is Tukey's one degree of freedom for non-additivity.

    Args:
        accuracies: Each analyst's accuracy in each segment (analysts, segments), in any unit.

    Returns:
        The lines of the analysts, the segments, their interaction where it can be had, and the error.
    """
    analysts, segments = accuracies.shape
    centred = accuracies - accuracies.mean()
    by_analyst = centred.mean(axis=1, keepdims=True)
    by_segment = centred.mean(axis=0, keepdims=True)
    residuals = centred - by_analyst - by_segment
    product = by_analyst * by_segment
    lines = {
        "Analyst": (analysts - 1, float(segments * (by_analyst**2).sum())),
        "Segment": (segments - 1, float(analysts * (by_segment**2).sum())),
    }
    freedom = (analysts - 1) * (segments - 1)
    error = float((residuals**2).sum())
    if freedom > 1 and (product**2).sum() > 1e-12:
        interaction = float((residuals * product).sum() ** 2 / (product**2).sum())
        lines["Analyst x segment"] = 1, interaction
        freedom -= 1
        error = max(error - interaction, 0)

    def tested(source: str, own_freedom: int, squares: float) -> Effect:
        if error < 1e-12:
            return Effect(source, own_freedom, squares)
        ratio = (squares / own_freedom) / (error / freedom)
        return Effect(source, own_freedom, squares, ratio, float(scipy.special.fdtrc(own_freedom, freedom, ratio)))

    return [*(tested(source, *line) for source, line in lines.items()), Effect("Error", freedom, error)]
