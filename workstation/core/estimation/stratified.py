"""The stratified area estimate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError, NotReadyError

Z_95 = 1.96
_LEAST_DOTS = 2


@dataclass(frozen=True, eq=False)
class Proportions:
    """Each class's share (classes,) of the area, with its standard error and 95 % interval; NaN where there is none."""

    proportion: Floats
    standard_error: Floats
    low: Floats
    high: Floats

    @classmethod
    def without_interval(cls, proportion: Floats) -> "Proportions":
        unknown = np.full(len(proportion), np.nan)
        return cls(proportion, unknown, unknown, unknown)


def stratified_estimate(areas: ArrayLike, strata: ArrayLike, memberships: ArrayLike) -> Proportions:
    """Weigh each stratum's share of dots in a class by the stratum's area (LARS part B.3; Olofsson et al. 2014).

    `areas` is (strata,) in any unit, `strata` (dots,) indexes it, and `memberships` (dots, classes) is true where a
    dot is of a class. Classes may overlap. Strata with fewer than two dots are pooled.

    The interval is Price and Bonett's (2004): two dots for the class and two against, shared among the strata.
    Unlike +/- 1.96 standard errors, it holds for rare classes and for strata whose dots all agree.
    """
    areas, strata, memberships = np.asarray(areas, float), np.asarray(strata, int), np.asarray(memberships, float)
    if len(strata) < _LEAST_DOTS:
        raise NotReadyError("An interval needs at least two labelled sample dots.", "Label more dots.")
    if (areas < 0).any() or not areas[strata].all():
        raise InputError("A dot lies in a stratum without area.", "Give every sampled stratum a positive area.")
    pools = _pool_thin_strata(areas, np.bincount(strata, minlength=len(areas)))
    weights = (np.bincount(pools, areas) / areas.sum())[:, None]
    dots = np.bincount(pools[strata])[:, None]
    hits = np.eye(len(weights))[pools[strata]].T @ memberships

    shares = hits / dots
    proportion = (weights * shares).sum(axis=0)
    error = np.sqrt((weights**2 * shares * (1 - shares) / (dots - 1)).sum(axis=0))

    added = 2 / len(weights)
    adjusted = (hits + added) / (dots + 2 * added)
    centre = (weights * adjusted).sum(axis=0)
    spread = np.sqrt((weights**2 * adjusted * (1 - adjusted) / (dots + 2 * added)).sum(axis=0))
    return Proportions(
        proportion,
        # Dots that happen to agree are no proof that there is no error.
        np.where(error > 0, error, spread),
        np.minimum((centre - Z_95 * spread).clip(0), proportion),
        np.maximum((centre + Z_95 * spread).clip(max=1), proportion),
    )


def _pool_thin_strata(areas: Floats, dots: Integers) -> Integers:
    """Number the strata afresh, with the thin ones as one; if that is still thin, it joins the smallest other."""
    thin = dots < _LEAST_DOTS
    if thin.any() and dots[thin].sum() < _LEAST_DOTS:
        if not areas[thin].any():
            return (np.cumsum(~thin, dtype=np.intp) - 1).clip(0)
        thin[np.where(thin, np.inf, areas).argmin()] = True
    return np.unique(np.where(thin, -1, np.arange(len(areas))), return_inverse=True)[1]
