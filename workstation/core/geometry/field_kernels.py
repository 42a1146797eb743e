"""Compiled inner loops over pixels. Importing this module loads numba, so its users import it on first use."""

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.compiling import loop, part

# The sums that one date adds to: the structure tensor, and the squared contrasts of lines and of cracks.
XX, YY, XY, LINE, LEFT, ABOVE, CURVATURE, CLEAR = range(8)


@part
def _rise(neighbour: np.float32, centre: np.float32) -> np.float32:
    rise = neighbour - centre
    return np.float32(0) if np.isnan(rise) else rise


@loop
def add_contrasts(bands: Floats, top: int, sums: Floats, counts: Floats) -> None:
    """Add a strip of one date's `bands` (bands, n + 2, cols) to `n` rows of `sums` (7, rows, cols), from `top` on.

    `counts` (3, rows, cols) gains the clear bands, the root of the date's gradient, and the greatest gradient.
    """
    cols = bands.shape[2]
    around = np.empty((3, cols + 2), np.float32)
    of_date = np.empty((8, cols), np.float32)
    for row in range(top, top + bands.shape[1] - 2):
        of_date.fill(0)
        for band in range(len(bands)):
            for line in range(3):
                source = bands[band, row - top + line]
                for col in range(cols):
                    around[line, col + 1] = source[col]
                around[line, 0] = source[0]
                around[line, cols + 1] = source[cols - 1]
            _add_row(around, of_date)
        for kind in range(7):
            for col in range(cols):
                sums[kind, row, col] += of_date[kind, col]
        for col in range(cols):
            clear = of_date[CLEAR, col]
            gradient = np.sqrt((of_date[XX, col] + of_date[YY, col]) / max(clear, np.float32(1)))
            counts[0, row, col] += clear
            counts[1, row, col] += clear * np.sqrt(gradient)
            counts[2, row, col] = max(counts[2, row, col], gradient)


@loop
def _add_row(around: Floats, sums: Floats) -> None:
    """Add to `sums` (8, cols) the contrasts of the middle one of three padded rows (3, cols + 2)."""
    quarter = np.float32(0.25)
    half = np.float32(0.5)
    for col in range(sums.shape[1]):
        centre = around[1, col + 1]
        west = _rise(around[1, col], centre)
        east = _rise(around[1, col + 2], centre)
        north = _rise(around[0, col + 1], centre)
        south = _rise(around[2, col + 1], centre)
        falling = _rise(around[0, col], centre) + _rise(around[2, col + 2], centre)
        rising = _rise(around[0, col + 2], centre) + _rise(around[2, col], centre)
        across = half * (east - west)
        down = half * (south - north)
        twist = quarter * (falling - rising)
        line = half * (west + east - north - south)
        curvature = quarter * (west + east + north + south + falling + rising)
        sums[XX, col] += across * across
        sums[YY, col] += down * down
        sums[XY, col] += across * down
        sums[LINE, col] += line * line + twist * twist
        sums[LEFT, col] += west * west
        sums[ABOVE, col] += north * north
        sums[CURVATURE, col] += curvature * curvature
        sums[CLEAR, col] += np.float32(not np.isnan(centre))


@loop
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


@loop
def add_to_basins(bands: Floats, basins: Integers, purity: Floats, sums: Floats) -> None:
    """Add clear `bands` (bands, pixels) by their `purity` (pixels,), and that too, to `sums` (basins, 2, bands)."""
    for pixel in range(len(basins)):
        basin = np.uint32(basins[pixel])
        weight = purity[pixel]
        for band in range(len(bands)):
            value = bands[band, pixel]
            if not np.isnan(value):
                sums[basin, 0, band] += weight * value
                sums[basin, 1, band] += weight
