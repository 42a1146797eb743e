"""Compiled inner loops. Importing this module loads numba, so its users import it on first use."""

import numba
import numpy as np

from workstation.core.arrays import Floats, Integers

_LANES = 256


@numba.njit(cache=True, nogil=True)
def nearest_by_city_block(pixels: Floats, means: Floats, nearest: Integers) -> None:
    """Fill `nearest` with the index of each pixel's nearest mean over its clear channels, or -1 if it has none."""
    count, channels = pixels.shape
    # Pixels lie side by side in `block`, so that the innermost loops run on vector registers.
    block = np.zeros((channels, _LANES), np.float32)
    distances, least = np.empty(_LANES, np.float32), np.empty(_LANES, np.float32)
    winners = np.empty(_LANES, np.int32)
    for start in range(0, count, _LANES):
        lanes = min(_LANES, count - start)
        for lane in range(lanes):
            least[lane], winners[lane] = -np.inf, -1
            for channel in range(channels):
                value = block[channel, lane] = pixels[start + lane, channel]
                if value == value:
                    least[lane] = np.inf
        for cluster in range(len(means)):
            for lane in range(_LANES):
                distances[lane] = 0
            for channel in range(channels):
                mean = means[cluster, channel]
                for lane in range(_LANES):
                    gap = abs(block[channel, lane] - mean)
                    distances[lane] += gap if gap == gap else np.float32(0)
            for lane in range(_LANES):
                closer = distances[lane] < least[lane]
                winners[lane] = cluster if closer else winners[lane]
                least[lane] = distances[lane] if closer else least[lane]
        for lane in range(lanes):
            nearest[start + lane] = winners[lane]


@numba.njit(cache=True, nogil=True)
def add_moments(pixels: Floats, groups: Integers, sums: Floats, squares: Floats) -> None:
    """Add each pixel, and its square, to its group's row of `sums` and `squares`."""
    for index in range(len(pixels)):
        group = groups[index]
        for channel in range(pixels.shape[1]):
            value = np.float64(pixels[index, channel])
            sums[group, channel] += value
            squares[group, channel] += value * value
