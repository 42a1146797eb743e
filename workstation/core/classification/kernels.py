"""Compiled inner loops. Importing this module loads numba, so its users import it on first use."""

import numba
import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers


@numba.njit(cache=True, nogil=True)
def annex(
    likelihoods: Floats, homogeneous: Booleans, limit: float, above: Integers, so_far: Floats
) -> tuple[Integers, Floats]:
    """Let each homogeneous cell join the field above it or to its left, whichever fits better, or start its own.

    `likelihoods` is (rows, cols, signatures). Gives each cell's field or -1, and the fields' summed log likelihoods.
    `above` (cols,) are the fields of the row before the first, and `so_far` (fields, signatures) their sums.
    """
    rows, cols, count = likelihoods.shape
    fields = np.full((rows, cols), -1, np.int32)
    started = len(so_far)
    totals = np.zeros((started + homogeneous.sum(), count))
    totals[:started] = so_far
    for row in range(rows):
        for col in range(cols):
            if not homogeneous[row, col]:
                continue
            cell, chosen, best_ratio = likelihoods[row, col], started, limit
            for field in (fields[row - 1, col] if row else above[col], fields[row, col - 1] if col else np.int32(-1)):
                if field >= 0:
                    together = field_alone = cell_alone = -np.inf
                    for index in range(count):
                        together = max(together, totals[field, index] + cell[index])
                        field_alone, cell_alone = max(field_alone, totals[field, index]), max(cell_alone, cell[index])
                    if together - field_alone - cell_alone > best_ratio:
                        chosen, best_ratio = int(field), together - field_alone - cell_alone
            started += chosen == started
            fields[row, col] = chosen
            totals[chosen] += cell
    return fields, totals[:started]


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def smoothed(layers: Floats, weights: Floats, step: int) -> Floats:
    """The weighted sums over nine neighbours, `step` apart, of `layers` (layers, rows, cols).

    `weights` are (3, 3, rows, cols), and like the result are smaller by `step` all round.
    """
    rows, cols = weights.shape[2:]
    found = np.zeros((len(layers), rows, cols), np.float32)
    for row in range(rows):
        for layer in range(len(layers)):
            sums = found[layer, row]
            for down in range(3):
                line = layers[layer, row + down * step]
                left, middle, right = line[:cols], line[step : step + cols], line[2 * step :]
                of_left, of_middle, of_right = weights[down, 0, row], weights[down, 1, row], weights[down, 2, row]
                for col in range(cols):
                    sums[col] += of_left[col] * left[col] + of_middle[col] * middle[col] + of_right[col] * right[col]
    return found


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def squared_gaps(layers: Floats, step: int) -> Floats:
    """How far (3, 3, rows, cols) each pixel of `layers` (layers, rows, cols) lies from nine that are `step` apart."""
    rows, cols = layers.shape[1] - 2 * step, layers.shape[2] - 2 * step
    found = np.zeros((3, 3, rows, cols), np.float32)
    for row in range(rows):
        for layer in range(len(layers)):
            centre = layers[layer, row + step, step:]
            for down in range(3):
                for across in range(3):
                    sums = found[down, across, row]
                    neighbour = layers[layer, row + down * step, across * step :]
                    for col in range(cols):
                        gap = neighbour[col] - centre[col]
                        sums[col] += gap * gap
    return found


@numba.njit(cache=True, nogil=True, error_model="numpy")
def means_at_knots(series: Floats, weights: Floats, shares: Floats, means: Floats) -> None:
    """Set `means` (knots, pixels) to the weighted means of `series` (dates, pixels), or to NaN where it has only NaN.

    A sighting counts by its `weights` (dates, pixels) and by its date's `shares` (knots, dates).
    """
    pixels = series.shape[1]
    for knot in range(len(means)):
        sums = np.zeros(pixels, np.float32)
        totals = np.zeros(pixels, np.float32)
        for date in np.flatnonzero(shares[knot]):
            share, values, of_date = shares[knot, date], series[date], weights[date]
            for pixel in range(pixels):
                value = values[pixel]
                weight = share * of_date[pixel]
                is_seen = np.isfinite(value)
                sums[pixel] += weight * value if is_seen else np.float32(0)
                totals[pixel] += weight if is_seen else np.float32(0)
        for pixel in range(pixels):
            means[knot, pixel] = sums[pixel] / totals[pixel]


@numba.njit(cache=True, nogil=True, error_model="numpy")
def fill_gaps(days: Floats, values: Floats) -> None:
    """Fill the NaN of `values` (days, pixels) in place, by straight lines. The first and last values extend."""
    count, pixels = values.shape
    for pixel in range(pixels):
        before = -1
        for after in range(count):
            value = values[after, pixel]
            if np.isnan(value):
                continue
            if after > before + 1:
                slope = (value - values[before, pixel]) / (days[after] - days[before]) if before >= 0 else 0.0
                for gap in range(before + 1, after):
                    values[gap, pixel] = value - slope * (days[after] - days[gap])
            before = after
        for gap in range(before + 1, count if before >= 0 else 0):
            values[gap, pixel] = values[before, pixel]
