"""Sharing segments among strata."""

import heapq

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError
from workstation.core.options import Option

ALLOCATIONS = ("proportional", "equal", "optimal")
LEAST_SEGMENTS = 2
"""In a stratum, for its variance to be known. A stratum of one cell needs only that."""
_LEAST_SHARE = 0.01


def allocation_weights(allocation: str, hectares: ArrayLike, crop_shares: ArrayLike) -> Floats:
    """What each stratum's segments should be proportional to.

    The optimal allocation is Neyman's: area times standard deviation, taken to go as the root of p (1 - p) for a
    crop with the past share p. No share counts as less than 1 %, since a crop may spread.
    """
    hectares = np.asarray(hectares, float)
    shares = np.clip(crop_shares, _LEAST_SHARE, 1 - _LEAST_SHARE)
    weights = {"equal": np.ones(len(hectares)), "proportional": hectares}
    return weights.get(allocation, hectares * np.sqrt(shares * (1 - shares)))


def allocate(total: int, weights: ArrayLike, cells: ArrayLike) -> Integers:
    """Whole numbers (strata,) that add up to `total`, each at least two and at most the stratum's `cells`.

    Each next segment goes where it most lowers the sum of weight² / segments. That is the exact optimum in whole
    numbers, and a larger total never takes a segment from a stratum.
    """
    weights = np.asarray(weights, float)
    cells = np.asarray(cells, int)
    counts: Integers = np.minimum(cells, LEAST_SEGMENTS)
    if total < counts.sum():
        cause = f"{total} segments are too few for {np.count_nonzero(cells)} strata, which need two each."
        raise InputError(cause, f"Ask for at least {counts.sum()} segments, or form fewer strata.", [Option.SEGMENTS])
    if total > cells.sum():
        cause = f"The region has only {cells.sum():,} cells to draw {total:,} segments from."
        raise InputError(cause, "Ask for fewer segments, or make them smaller.", [Option.SEGMENTS])

    def claim(stratum: int) -> tuple[float, int]:
        return -(weights[stratum] ** 2) / (counts[stratum] * (counts[stratum] + 1)), stratum

    claims = sorted(map(claim, np.flatnonzero(counts < cells).tolist()))
    for _ in range(total - counts.sum()):
        _, stratum = heapq.heappop(claims)
        counts[stratum] += 1
        if counts[stratum] < cells[stratum]:
            heapq.heappush(claims, claim(stratum))
    return counts
