"""Compiled inner loops. Importing this module loads numba, so its users import it on first use."""

from functools import partial
from typing import Any

import numba
import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.compiling import loop, part

CHANNELS_AT_ONCE = 4
_LANES = 256
uint64: Any = numba.uint64


@loop
def nearest_by_city_block(pixels: Floats, means: Floats, nearest: Integers, begin: int, end: int) -> None:
    """Fill `nearest` with the index of each pixel's nearest mean over its clear channels, or -1 if it has none.

    `pixels` is (channels, pixels), of which those from `begin` to `end` are taken. `means` (clusters, channels) has
    zeros added, up to a multiple of `CHANNELS_AT_ONCE`.
    """
    channels = len(pixels)
    padded = means.shape[1]
    # Pixels lie side by side in `block`, so that the innermost loops run on vector registers. Their indexes are
    # unsigned, and so need no test for a negative.
    block = np.zeros(padded * _LANES, np.float32)
    distances = np.zeros(_LANES, np.float32)
    least = np.zeros(_LANES, np.float32)
    winners = np.empty(_LANES, np.int32)
    for start in range(begin, end, _LANES):
        lanes = uint64(min(_LANES, end - start))
        first = uint64(start)
        least[:] = -np.inf
        winners[:] = -1
        for channel in range(channels):
            for lane in range(lanes):
                value = block[uint64(channel * _LANES) + lane] = pixels[uint64(channel), first + lane]
                least[lane] = np.float32(np.inf) if value == value else least[lane]
        for cluster in range(len(means)):
            for channel in range(0, padded, CHANNELS_AT_ONCE):
                mean_0 = means[cluster, channel]
                mean_1 = means[cluster, channel + 1]
                mean_2 = means[cluster, channel + 2]
                mean_3 = means[cluster, channel + 3]
                for lane in range(uint64(_LANES)):
                    at = uint64(channel * _LANES) + lane
                    total = distances[lane] + _gap(block[at], mean_0)
                    total += _gap(block[at + uint64(_LANES)], mean_1)
                    total += _gap(block[at + uint64(2 * _LANES)], mean_2)
                    distances[lane] = total + _gap(block[at + uint64(3 * _LANES)], mean_3)
            for lane in range(uint64(_LANES)):
                distance = distances[lane]
                best = least[lane]
                leader = winners[lane]
                distances[lane] = 0
                winners[lane] = np.int32(cluster) if distance < best else leader
                least[lane] = distance if distance < best else best
        for lane in range(lanes):
            nearest[first + lane] = winners[lane]


@partial(part, inline="always")
def _gap(value: np.float32, mean: np.float32) -> np.float32:
    """0 for a value that is NaN."""
    gap = abs(value - mean)
    return gap if gap > 0 else np.float32(0)


@loop
def moments(pixels: Floats, groups: Integers, count: int, begin: int, end: int) -> Floats:
    """The number, sums and sums of squares (3, count, channels) of each group's `pixels` (channels, pixels)."""
    found = np.zeros((3, count, len(pixels)))
    sizes = np.zeros(count)
    sums = found[1]
    squares = found[2]
    for index in range(uint64(begin), uint64(end)):
        group = uint64(groups[index])
        sizes[group] += 1
        for channel in range(uint64(len(pixels))):
            value = np.float64(pixels[channel, index])
            sums[group, channel] += value
            squares[group, channel] += value * value
    for group in range(count):
        found[0, group] = sizes[group]
    return found
