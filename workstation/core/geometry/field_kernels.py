"""Compiled inner loops. Importing this module loads numba, so its users import it on first use."""

import numba
import numpy as np

from workstation.core.arrays import Floats, Integers

# The sums that one date adds to: the structure tensor, and the squared contrasts of lines and of cracks.
XX, YY, XY, LINE, LEFT, ABOVE, CURVATURE = range(7)


@numba.njit(cache=True, nogil=True, inline="always")
def _rise(neighbour: np.float32, centre: np.float32) -> np.float32:
    rise = neighbour - centre
    return np.float32(0) if np.isnan(rise) else rise


@numba.njit(cache=True, nogil=True)
def add_contrasts(padded: Floats, sums: Floats, counts: Floats) -> None:
    """Add one date's bands (bands, rows + 2, cols + 2) to `sums` (7, rows, cols).

    `counts` (3, rows, cols) gains the clear bands, the root of the squared gradient's mean, and its running maximum.
    """
    bands, rows, cols = padded.shape[0], sums.shape[1], sums.shape[2]
    quarter = np.float32(0.25)
    half = np.float32(0.5)
    date = np.empty((8, cols), np.float32)
    for row in range(rows):
        date[:] = 0
        for band in range(bands):
            upper, middle, lower = padded[band, row], padded[band, row + 1], padded[band, row + 2]
            for col in range(cols):
                centre = middle[col + 1]
                west, east = _rise(middle[col], centre), _rise(middle[col + 2], centre)
                north, south = _rise(upper[col + 1], centre), _rise(lower[col + 1], centre)
                falling = _rise(upper[col], centre) + _rise(lower[col + 2], centre)
                rising = _rise(upper[col + 2], centre) + _rise(lower[col], centre)
                across = half * (east - west)
                down = half * (south - north)
                twist = quarter * (falling - rising)
                date[XX, col] += across * across
                date[YY, col] += down * down
                date[XY, col] += across * down
                date[LINE, col] += (west + east - north - south) ** 2 * quarter + twist * twist
                date[LEFT, col] += west * west
                date[ABOVE, col] += north * north
                date[CURVATURE, col] += (quarter * (west + east + north + south + falling + rising)) ** 2
                date[7, col] += np.float32(not np.isnan(centre))
        for kind in range(7):
            for col in range(cols):
                sums[kind, row, col] += date[kind, col]
        for col in range(cols):
            gradient = np.sqrt((date[XX, col] + date[YY, col]) / max(date[7, col], np.float32(1)))
            counts[0, row, col] += date[7, col]
            counts[1, row, col] += date[7, col] * np.sqrt(gradient)
            counts[2, row, col] = max(counts[2, row, col], gradient)


@numba.njit(cache=True, nogil=True)
def mean_along(padded: Floats, offsets: Integers, margin: int) -> Floats:
    """The mean (rows, cols) over the pixels at `offsets` (n, 2) in an image that is `padded` by `margin` all round."""
    rows, cols = padded.shape[0] - 2 * margin, padded.shape[1] - 2 * margin
    means = np.zeros((rows, cols), np.float32)
    weight = np.float32(1 / len(offsets))
    for row in range(rows):
        mean = means[row]
        for index in range(len(offsets)):
            line = padded[row + margin + offsets[index, 0], margin + offsets[index, 1] :]
            for col in range(cols):
                mean[col] += weight * line[col]
    return means


@numba.njit(cache=True, nogil=True)
def differences(means: Floats, sides: Integers) -> Floats:
    """The mean and the greatest absolute difference (2, pairs) between rows of `means`, leaving out NaN."""
    found = np.zeros((2, sides.shape[1]), np.float32)
    for pair in range(sides.shape[1]):
        first, second = means[sides[0, pair]], means[sides[1, pair]]
        total = greatest = np.float32(0)
        count = 0
        for channel in range(len(first)):
            difference = abs(first[channel] - second[channel])
            if not np.isnan(difference):
                total += difference
                greatest = max(greatest, difference)
                count += 1
        found[0, pair] = total / max(count, 1)
        found[1, pair] = greatest
    return found
