"""Correcting an estimate for wrong labels, from a second and better label of some of its dots.

This is two-phase sampling with a difference estimator (Särndal et al. 1992, chapter 9). The interval joins that of the
first phase to that of the correction by recovering their variances at each end (Zou and Donner 2008).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.estimation.proportions import Z_95, Proportions

# Checks that all agree leave room for this many that do not: Jeffreys's upper 95 % limit for a count of 0.
_UNSEEN_ERRORS = 2.5
# The upper limit of a small count lies about this far beyond 1.96 standard errors.
_SKEW_ERRORS = 1.0
_RIDGE_CHECKS = 5
_MOST_NARROWING = 0.5


@dataclass(frozen=True, eq=False)
class Correction:
    """What the checks add to each share (columns,), and how uncertain that is.

    The variance from checking only some of the dots is `rise_variance`, owed to checks that raise the share, plus
    `fall_variance`. `variance_factor` is 1 / checks - 1 / dots, or its equal for unequal weights. `first_phase_change`
    is what the first phase's variance would gain if every label were right.
    """

    shift: Floats
    rise_variance: Floats
    fall_variance: Floats
    variance_factor: float
    first_phase_change: Floats
    checks: int

    @property
    def variance(self) -> Floats:
        return self.rise_variance + self.fall_variance

    @property
    def reach(self) -> Floats:
        """How far (2, columns) the correction's own 95 % interval reaches down, and up.

        Errors are few, so their count is skewed, and the interval reaches farther on the side to which they point.
        A count of 0 is no proof that there are none, which sets the least reach.
        """
        rising = (self.rise_variance - self.fall_variance) / self.variance.clip(1e-12)
        skew = _SKEW_ERRORS * self.variance_factor * np.array([-rising, rising]).clip(0)
        student = scipy.special.stdtrit(max(self.checks - 1, 1), 0.975)
        return np.asarray((student * np.sqrt(self.variance) + skew).clip(_UNSEEN_ERRORS * self.variance_factor))

    @property
    def excess_reach(self) -> Floats:
        """The part (2, columns) of the `reach` that the variance does not account for."""
        return np.asarray(np.sqrt((self.reach**2 - Z_95**2 * self.variance).clip(0)))

    def total_variance(self, first_variance: Floats) -> Floats:
        """The variance (columns,) of corrected shares, from that of the shares by the first labels."""
        change = self.first_phase_change.clip(-_MOST_NARROWING * first_variance)
        return np.asarray(first_variance + change + self.variance)

    @classmethod
    def pooled(cls, parts: Sequence["Correction"], weights: Floats) -> "Correction":
        """The sum of independent corrections, each times one of the `weights` (parts,)."""
        return cls(
            weights @ np.array([part.shift for part in parts]),
            weights**2 @ np.array([part.rise_variance for part in parts]),
            weights**2 @ np.array([part.fall_variance for part in parts]),
            float(weights**2 @ [part.variance_factor for part in parts]),
            weights**2 @ np.array([part.first_phase_change for part in parts]),
            sum(part.checks for part, weight in zip(parts, weights, strict=True) if weight),
        )


@dataclass(frozen=True, eq=False)
class CheckedSample:
    """Labelled dots, of which at least one was checked.

    Attributes:
        weights: The share (dots,) of the area that each dot stands for.
        first: The first labels (dots, classes), as indicators.
        second: The checks' verdicts (dots, classes), as indicators. A dot that was not checked has a row of zeros.
        cohorts: A number (dots,) from 0, the same for dots that had the same chance of a check. A cohort without a
            check is taken to be labelled as well as the others.
        predicted: A model's chances (dots, classes) for each dot when it has not seen that dot, if there is a model.
    """

    weights: Floats
    first: Floats
    second: Floats
    cohorts: Integers
    predicted: Floats | None = None

    @cached_property
    def is_checked(self) -> Booleans:
        return np.asarray(self.second.any(axis=1))

    @cached_property
    def check_weights(self) -> Floats:
        """The share (checks,) of the area that each check stands for."""
        cohorts = self.cohorts[self.is_checked]
        own = self.weights[self.is_checked]
        weights = own * np.bincount(self.cohorts, self.weights)[cohorts] / np.bincount(cohorts, own)[cohorts]
        return np.asarray(weights * self.weights.sum() / weights.sum())

    def correction(self, sums: Floats, first_variance: Floats) -> Correction:
        """The correction of the sums of classes in `sums` (classes, columns).

        `first_variance` (columns,) is the variance of the estimate from the first labels. A wrong label is likelier
        where the model disputes it, so the errors are regressed on the model's misses, with one slope for all classes.
        The slope is 0 for an analyst who is always right. At 1, the first labels count only through the model.
        """
        checked = self.is_checked
        errors = (self.second - self.first)[checked]
        predicted = self._mean(self.weights, self.first) if self.predicted is None else self.predicted
        disputes = predicted - self.first
        slope, left_out_slopes = _slopes(errors, disputes[checked], float((disputes**2).sum(axis=1).mean()))
        residuals = errors - left_out_slopes[:, None] * disputes[checked]
        for_others = self.check_weights - self.weights[checked]
        unchecked = self.weights[~checked]
        shift = self.weights[checked] @ errors + slope * unchecked @ disputes[~checked] + for_others @ residuals

        factors = for_others**2 + (unchecked**2).sum() * self.check_weights / self.check_weights.sum()
        deviations = self._deviations(residuals @ sums)
        return Correction(
            shift @ sums,
            factors @ deviations.clip(min=0) ** 2,
            factors @ deviations.clip(max=0) ** 2,
            float(factors.sum() / self.weights.sum()),
            self._first_phase_change(errors @ sums, -disputes @ sums, first_variance),
            len(errors),
        )

    def _first_phase_change(self, errors: Floats, misses: Floats, first_variance: Floats) -> Floats:
        """The variance of `errors` (checks, columns), and twice their covariance with `misses` (dots, columns)."""
        misses = misses - self._mean(self.weights, misses)
        # Strata and balance keep a part of the misses out of the estimate, and so of the covariance.
        kept = (first_variance / (self.weights**2 @ misses**2).clip(1e-12)).clip(max=1)
        deviations = self._deviations(errors)
        products = deviations**2 + 2 * kept * deviations * misses[self.is_checked]
        return np.asarray((self.check_weights * self.weights[self.is_checked]) @ products)

    def _deviations(self, values: Floats) -> Floats:
        """The `values` (checks, columns) less their mean, so scaled that their squares estimate the variance."""
        concentration = ((self.check_weights / self.check_weights.sum()) ** 2).sum()
        if len(values) < 2:
            return values
        return np.asarray((values - self._mean(self.check_weights, values)) / np.sqrt(1 - concentration))

    @staticmethod
    def _mean(weights: Floats, values: Floats) -> Floats:
        return np.asarray(weights @ values / weights.sum())


def corrected(first: Proportions, correction: Correction, sums: Floats) -> Proportions:
    """The shares `first` (columns,) of any estimator, corrected, with an interval that includes the error of labeling.

    `sums` (classes, columns) says which classes each column holds. Its first columns are the classes themselves.
    """
    centre = first.proportion + correction.shift
    classes = centre[: len(sums)].clip(0)
    proportion = (classes / classes.sum() @ sums).clip(max=1)
    variance = correction.total_variance(first.standard_error**2)
    change = variance - correction.variance - first.standard_error**2
    down, up = np.sqrt((_reach_of(first) ** 2 + Z_95**2 * change).clip(0) + correction.reach**2)
    return Proportions(
        proportion, np.sqrt(variance), (centre - down).clip(0, proportion), (proportion + up).clip(max=1)
    )


def margin_with(first: Proportions, correction: Correction, sums: Floats, *, dots: float, factor: float) -> float:
    """Half the widest class's interval, with `dots` times the dots and `factor` times the variance factor."""
    down, up = _reach_of(first) / np.sqrt(dots)
    narrowed = Proportions(
        first.proportion, first.standard_error / np.sqrt(dots), first.proportion - down, first.proportion + up
    )
    scaled = replace(
        correction,
        rise_variance=factor * correction.rise_variance,
        fall_variance=factor * correction.fall_variance,
        variance_factor=factor * correction.variance_factor,
        first_phase_change=correction.first_phase_change / dots,
    )
    shares = corrected(narrowed, scaled, sums)
    return float((shares.high - shares.low)[: len(sums)].max() / 2)


def choose_checks(
    cohorts: Integers, classes: Integers, is_drawn: Booleans, count: int, random: np.random.Generator
) -> Integers:
    """The indexes (count,) of further dots to check, in a random order, so that any first few are a sample too.

    All arguments are (dots,). Those that `is_drawn` marks are checks already. The cohorts with the smallest share of
    checks get theirs first. Within one, every dot has the same chance, and the first labels' `classes` are taken in
    proportion.
    """
    candidates = [np.flatnonzero((cohorts == cohort) & ~is_drawn) for cohort in np.unique(cohorts)]
    sizes = np.unique(cohorts, return_counts=True)[1]
    shares = [
        (np.arange(size - len(free), size) + random.random()) / size
        for free, size in zip(candidates, sizes, strict=True)
    ]
    owners = np.repeat(np.arange(len(sizes)), [len(free) for free in candidates])
    counts = np.bincount(owners[np.argsort(np.concatenate(shares))[:count]], minlength=len(sizes))
    chosen = []
    for free, wanted in zip(candidates, counts, strict=True):
        by_class = free[np.lexsort((random.random(len(free)), classes[free]))]
        chosen.append(by_class[((np.arange(wanted) + random.random()) * len(free) / max(wanted, 1)).astype(int)])
    return random.permutation(np.concatenate(chosen))


def _reach_of(shares: Proportions) -> Floats:
    return np.array([shares.proportion - shares.low, shares.high - shares.proportion])


def _slopes(errors: Floats, disputes: Floats, usual_square: float) -> tuple[float, Floats]:
    """The slope of `errors` on `disputes` (checks, classes), and the same (checks,) with each check left out."""
    products = (errors * disputes).sum(axis=1)
    squares = (disputes**2).sum(axis=1)
    total = squares.sum() + _RIDGE_CHECKS * usual_square + 1e-9
    return float(np.clip(products.sum() / total, 0, 1)), ((products.sum() - products) / (total - squares)).clip(0, 1)
