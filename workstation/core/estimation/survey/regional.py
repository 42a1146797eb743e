"""Stratum and regional areas from a two-stage sample: cells at random, then dots in each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import NotReadyError
from workstation.core.estimation.survey.allocation import LEAST_SEGMENTS

_UPPER_TAIL = 0.975


@dataclass(frozen=True, eq=False)
class StratumSample:
    """A simple random sample of a stratum's `cells`, which together cover `hectares`.

    `shares` and their standard `errors` are (segments, classes). `sizes` (segments,) is the area of each one's cell,
    and `unseen` (segments,) the part of that which was under cloud or off the imagery.
    """

    cells: int
    hectares: float
    sizes: Floats
    shares: Floats
    errors: Floats
    unseen: Floats


@dataclass(frozen=True, eq=False)
class Totals:
    """Each class's area (classes,) out of `hectares`, with its variance `between` segments and `within` them.

    `satterthwaite_term` is half the variance of the estimated variance, from which the degrees of freedom follow.
    """

    hectares: float
    total: Floats
    between: Floats
    within: Floats
    satterthwaite_term: Floats

    @property
    def standard_error(self) -> Floats:
        return np.asarray(np.sqrt(self.between + self.within))

    @property
    def degrees_of_freedom(self) -> Floats:
        known = np.full(len(self.total), np.inf)
        return np.asarray(
            np.divide(self.standard_error**4, self.satterthwaite_term, out=known, where=self.satterthwaite_term > 0)
        )

    def interval(self, ceilings: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """The 95 % interval: Student's, with each end moved out to that on the logit scale where that is farther.

        A patchy crop's sample mostly misses its few rich cells, and then both the total and its variance come out
        low. The logit scale reaches upward for a rare class, and downward for a dominant one.
        `ceilings` (classes,) is the most that each total can be, as a share of the area: 2 for a crop sown twice.
        """
        from scipy.special import expit, logit, stdtrit

        most = self.hectares * ceilings
        share = self.total / most
        reach = stdtrit(self.degrees_of_freedom.clip(1, 1e6), _UPPER_TAIL) * self.standard_error / most
        # A share within its error of 0 or 1 says nothing of the skew, and its logit would reach without bound.
        least = (self.standard_error / most).clip(1e-12, 0.5)
        centre = share.clip(least, 1 - least)
        stretch = reach / (centre * (1 - centre))
        low, high = (expit(logit(centre) + side * stretch) - centre + share for side in (-1, 1))
        low = np.minimum(low, share - reach).clip(0)
        high = np.maximum(high, share + reach).clip(max=1)
        return low * most, high * most


def stratum_totals(sample: StratumSample) -> Totals:
    """The stratum's area times its segments' mean share, in which cells on the region's edge weigh less.

    With cells of one size, the variance of the mean is the textbook (1 - f) s² / n + f v / n, for the sampled
    fraction f and the segments' mean variance v, but never less than v / n. With unequal cells, s² / n is the
    jackknife's. An unseen part is taken to be like the rest of its cell, give or take what two cells differ by.
    """
    count = len(sample.sizes)
    if count < min(LEAST_SEGMENTS, sample.cells):
        raise NotReadyError("A stratum has fewer than two finished segments.", "Finish two in every stratum.")
    weights = (sample.sizes / sample.sizes.sum())[:, None]
    mean = (weights * sample.shares).sum(axis=0)
    scatter = np.zeros(len(mean))
    if count > 1:
        shifts = weights * (sample.shares - mean) / (1 - weights)
        scatter = (count - 1) * shifts.var(axis=0)
    variances = sample.errors**2 + 2 * count * scatter * sample.unseen[:, None] ** 2
    within = (weights**2 * variances).sum(axis=0)
    # The scatter of the segments' estimates holds their own errors too.
    estimated = (1 - count / sample.cells) * np.maximum(scatter, within)
    between = (1 - count / sample.cells) * (scatter - within).clip(0)
    square = sample.hectares**2
    satterthwaite_term = (square * estimated) ** 2 / max(count - 1, 1)
    return Totals(sample.hectares, sample.hectares * mean, square * between, square * within, satterthwaite_term)


def regional_totals(strata: Sequence[Totals]) -> Totals:
    """Strata are sampled independently, so everything adds up."""
    terms = [(stratum.total, stratum.between, stratum.within, stratum.satterthwaite_term) for stratum in strata]
    return Totals(sum(stratum.hectares for stratum in strata), *np.sum(terms, axis=0))
