"""LSDP's compiled loops. Importing this module loads numba, so its users import it on first use."""

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.compiling import loop

LEAST_DEVIATION = 0.001


@loop
def grow(
    values: Floats, frequencies: Integers, members: Booleans, first: int, c: float, ratios: Floats, moments: Floats
) -> None:
    """Step 3c: try `values` (values, axes) from `first` on, and add those that pass in every axis to `members`.

    `c` is the normal percentile, and `ratios[r]` holds r over the upper and the lower chi-squared percentile.
    `moments` (2, axes) are the members' mean and their sum of squared deviations, and are kept up to date.
    """
    n = 0.0
    for index in range(len(values)):
        n += frequencies[index] * members[index]
    mean = moments[0]
    scatter = moments[1]
    new_mean = np.empty(len(mean))
    new_scatter = np.empty(len(mean))
    for index in range(first, len(values)):
        if members[index]:
            continue
        f = frequencies[index]
        lowest = ratios[int(n) - 1, 0]
        highest = ratios[int(n) - 1, 1]
        for axis in range(len(mean)):
            y = values[index, axis]
            new_mean[axis] = mean[axis] + (y - mean[axis]) * f / (n + f)
            new_scatter[axis] = scatter[axis] + (y - mean[axis]) ** 2 * n * f / (n + f)
            variance = max(scatter[axis] / (n - 1), LEAST_DEVIATION**2)
            new_variance = max(new_scatter[axis] / (n + f - 1), LEAST_DEVIATION**2)
            is_near = (new_mean[axis] - y) ** 2 <= c**2 * new_variance
            if not (is_near and lowest * variance <= new_variance <= highest * variance):
                break
        else:
            members[index] = True
            n += f
            for axis in range(len(mean)):
                mean[axis] = new_mean[axis]
                scatter[axis] = new_scatter[axis]


@loop
def regions_of(values: Floats, lows: Floats, highs: Floats) -> Integers:
    """Step 7: the region, from `lows` up to `highs` (regions, axes), that holds each of `values`, or -1."""
    regions = np.full(len(values), -1, np.int16)
    for index in range(len(values)):
        for region in range(len(lows)):
            for axis in range(values.shape[1]):
                if not lows[region, axis] <= values[index, axis] < highs[region, axis]:
                    break
            else:
                regions[index] = region
                break
    return regions
