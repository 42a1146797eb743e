"""Abotteen and Pore's rules for LIST's key questions, as the LARS report (part A.2.2) gives them."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats

PCG_THRESHOLD = 25.0
PCG_SCALE = 40.0


class Region(IntEnum):
    """The regions of Figure A-10, canopy against biostage."""

    BLANK = 0
    """Expected."""
    DOTTED = 1
    """Possible."""
    BARRED = 2


def pcg(green_numbers: ArrayLike, eigenvector: ArrayLike) -> Floats:
    """Measure the principal component greenness (PCG), a weighted sum of a pixel's green numbers.

    Args:
        green_numbers: The green numbers (dates, ...), in counts. Dates that are NaN add nothing.
        eigenvector: The weight (dates,) of each date.

    Returns:
        The values (...), in counts.
    """
    return np.tensordot(np.asarray(eigenvector, float), np.nan_to_num(np.asarray(green_numbers, float)), axes=1)


def normalized_pcg(green_numbers: ArrayLike, eigenvector: ArrayLike) -> Floats:
    """Measure the trend of greenness alone: `pcg` over the length of the vector of green numbers, times 40.

    Args:
        green_numbers, eigenvector: As for `pcg`.

    Returns:
        The normalized values (...), with NaN where that length is 0.
    """
    length = np.linalg.norm(np.nan_to_num(np.asarray(green_numbers, float)), axis=0)
    return np.asarray(PCG_SCALE * pcg(green_numbers, eigenvector) / np.where(length > 0, length, np.nan))


def green_number_in_range(green_number: float, mean: float, deviation: float) -> str:
    """Question 37: yes within one deviation of the mean, no from two on."""
    distance = abs(green_number - mean)
    if distance <= deviation:
        return "yes"
    return "no" if distance >= 2 * deviation else "indeterminate"


def follows_by_canopy(regions: Sequence[Region]) -> bool:
    """Question 39 by Figure A-10: no acquisition is barred, and at least two are as expected."""
    return Region.BARRED not in regions and regions.count(Region.BLANK) >= 2


def follows_by_green_numbers(in_range: Sequence[str], trajectory_matches: bool) -> bool:
    """Question 39 from 37 and 38: the trajectory matches, with no date out of range, or one against yes on the rest."""
    one_exception = in_range.count("no") == 1 and in_range.count("yes") == len(in_range) - 1
    return trajectory_matches and ("no" not in in_range or one_exception)
