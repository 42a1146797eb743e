"""Shares with their intervals."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats

Z_95 = 1.96
_UNSEEN_DOTS = 0.25


@dataclass(frozen=True, eq=False)
class Proportions:
    """Shares of an area, from 0 to 1. Each array is (classes,), with NaN for what is not known.

    Attributes:
        proportion, standard_error: Each class's share, and its standard error.
        low, high: The ends of its 95 % interval.
    """

    proportion: Floats
    standard_error: Floats
    low: Floats
    high: Floats

    @classmethod
    def without_interval(cls, proportion: Floats) -> "Proportions":
        """Return the shares `proportion` (classes,), with NaN for their errors and intervals."""
        unknown = np.full(len(proportion), np.nan)
        return cls(proportion, unknown, unknown, unknown)

    @classmethod
    def scored(cls, proportion: Floats, variance: Floats, dots: ArrayLike) -> "Proportions":
        """Give the shares `proportion` Wilson's interval, for as many random dots as would give their `variance`.

        `dots` is the sample's effective size. Dots that happen to agree are no proof that there is no error, so the
        interval allows for a quarter of a dot that does not. A class that drew none of 100 dots then reaches to about
        4 %.
        """
        dots = np.asarray(dots, float).clip(1)
        unseen = _UNSEEN_DOTS / dots
        widened = variance + unseen / dots
        inner = proportion.clip(unseen, 1 - unseen)
        pull = scipy.special.stdtrit((dots - 1).clip(2), 0.975) ** 2 * widened / (inner * (1 - inner))
        centre = (proportion + pull / 2) / (1 + pull)
        half = np.sqrt(pull * proportion * (1 - proportion) + pull**2 / 4) / (1 + pull)
        error = np.sqrt(np.where(variance > 1e-12, variance, widened))
        low = (centre - half).clip(0, proportion)
        high = (centre + half).clip(proportion, 1)
        return cls(proportion, error, low, high)
