"""A stratified random sample, and its means and ratios with their variances (Stehman 2014)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError, NotReadyError

LEAST_DOTS = 2


@dataclass(frozen=True, eq=False)
class Sample:
    """The design of a stratified random sample of dots. A simple random sample has one stratum.

    A stratum with one dot takes its variance from all the dots. One with none takes their mean too, and the variance
    of a single dot.

    Attributes:
        areas: The area (strata,) of each stratum, in any unit.
        strata: The index (dots,) of each dot's stratum.
        finite: Whether the areas count pixels, so that the variance can allow for the part that was sampled.
    """

    areas: Floats
    strata: Integers
    finite: bool = False

    @classmethod
    def of(cls, areas: ArrayLike, strata: ArrayLike, *, finite: bool = False) -> Self:
        """Make a sample from `areas`, `strata` and `finite`, and check that an interval can be had from it."""
        sample = cls(np.asarray(areas, float), np.asarray(strata, int), finite)
        if len(sample.strata) < LEAST_DOTS:
            raise NotReadyError("An interval needs at least two labelled sample dots.", "Label more dots.")
        if (sample.areas < 0).any() or not sample.areas[sample.strata].all():
            raise InputError("A dot lies in a stratum without area.", "Give every sampled stratum a positive area.")
        return sample

    @cached_property
    def sizes(self) -> Integers:
        """The number of dots (strata,) in each stratum."""
        return np.bincount(self.strata, minlength=len(self.areas))

    @cached_property
    def weights(self) -> Floats:
        """The share (dots,) of the area that each dot stands for."""
        weights = self.areas[self.strata] / self.sizes[self.strata]
        return np.asarray(weights / weights.sum())

    @property
    def effective_size(self) -> float:
        """How many dots of equal weight would be worth as much."""
        return float(1 / (self.weights**2).sum())

    def mean(self, values: Floats) -> Floats:
        """Estimate the area's mean (columns,) from the dots' `values` (dots, columns)."""
        return np.asarray(self.weights @ values)

    def variance(self, values: Floats) -> Floats:
        """Estimate the variance (columns,) of the mean of `values` (dots, columns)."""
        members = self.strata == np.arange(len(self.areas))[:, None]
        sizes = self.sizes[:, None]
        deviations = values - (members @ values / sizes.clip(1))[self.strata]
        overall = values.var(axis=0, ddof=1)
        spreads = np.where(sizes >= LEAST_DOTS, members @ deviations**2 / (sizes - 1).clip(1), overall)
        unsampled = (1 - self.sizes / self.areas.clip(1)).clip(0) if self.finite else 1
        return np.asarray(((self.areas / self.areas.sum()) ** 2 * unsampled / self.sizes.clip(1)) @ spreads)

    def ratio(self, above: Floats, below: Floats) -> tuple[Floats, Floats]:
        """Return the ratio (columns,) of the means of `above` and `below` (dots, columns), and its variance.

        Both are NaN where no dot is in the denominator.
        """
        base = np.where(self.mean(below) > 0, self.mean(below), np.nan)
        ratio = self.mean(above) / base
        return ratio, self.variance(above - np.nan_to_num(ratio) * below) / base**2
