"""The chain algorithm's compiled loops. Importing this module loads numba, so its users import it on first use."""

from functools import partial

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.compiling import loop, part

_LANES = 32


@loop
def strip_bounds(pixels: Floats, adjoining: Booleans, threshold: float, euclidean: bool) -> Integers:
    """Where each strip starts among `pixels` (pixels, channels), and where the last ends: (strips + 1,).

    A pixel extends a strip if it is `adjoining` (pixels,) the one before it, and the strip's scatter, the root of the
    summed squared distances from its mean, stays within `threshold`.
    """
    count, channels = pixels.shape
    bounds = np.empty(count + 1, np.int64)
    total = np.zeros(channels)
    strips = 0
    length = 0
    scatter = 0.0
    for index in range(count):
        if adjoining[index]:
            distance = 0.0
            for channel in range(channels):
                gap = pixels[index, channel] - total[channel] / length
                distance += gap * gap if euclidean else abs(gap)
            # Welford's update of a sum of squared deviations needs only this one distance. For city-block
            # distances it is an analogy, not an identity.
            scatter += (distance if euclidean else distance * distance) * length / (length + 1)
        if not adjoining[index] or scatter > threshold * threshold:
            bounds[strips] = index
            strips += 1
            length = 0
            scatter = 0.0
            total[:] = 0
        length += 1
        for channel in range(channels):
            total[channel] += pixels[index, channel]
    bounds[strips] = count
    return bounds[: strips + 1]


def empty_clusters(most: int, channels: int) -> tuple[Integers, Floats, Integers, Floats]:
    """Room for `most` clusters: their sizes (most,), sums (most, channels), ranking (most,) and centres.

    Sizes and sums are in order of birth. The ranking lists the clusters by falling size, and the centres follow it.
    They lie side by side, (blocks, channels, lanes), so that a block's distances are taken on vector registers.
    """
    centres = np.zeros((most // _LANES + 1, channels, _LANES))
    return np.zeros(most, np.int64), np.zeros((most, channels)), np.arange(most, dtype=np.int64), centres


@loop
def assign_strips(
    pixels: Floats,
    bounds: Integers,
    clusters: tuple[Integers, Floats, Integers, Floats],
    threshold: float,
    euclidean: bool,
    sequential: bool,
    groups: Integers,
) -> int:
    """Add the strips within `bounds` to `clusters`, and write each pixel's cluster in `groups` (pixels,).

    Returns the number of distances that the paper's search computes, or -1 if the room for clusters runs out.
    """
    sizes, sums, ranking, centres = clusters
    channels = pixels.shape[1]
    sure = threshold / 2 if sequential else 0.0
    if euclidean:
        threshold *= threshold
        sure *= sure
    total = np.empty(channels)
    mean = np.empty(channels)
    distances = np.empty(centres.shape[2])
    count = 0
    while count < len(sizes) and sizes[count]:
        count += 1
    computations = 0
    for strip in range(len(bounds) - 1):
        start = bounds[strip]
        stop = bounds[strip + 1]
        total[:] = 0
        for index in range(start, stop):
            for channel in range(channels):
                total[channel] += pixels[index, channel]
        for channel in range(channels):
            mean[channel] = total[channel] / (stop - start)

        rank, tested = _search(mean, centres, count, threshold, sure, euclidean, distances)
        if rank == len(sizes):
            return -1
        count = max(count, rank + 1)
        computations += tested

        cluster = ranking[rank]
        groups[start:stop] = cluster
        sizes[cluster] += stop - start
        rank = _promote(rank, sizes, ranking, centres)
        for channel in range(channels):
            sums[cluster, channel] += total[channel]
            centres[rank // _LANES, channel, rank % _LANES] = sums[cluster, channel] / sizes[cluster]
    return computations


@partial(part, inline="always")
def _search(
    point: Floats, centres: Floats, count: int, least: float, sure: float, euclidean: bool, distances: Floats
) -> tuple[int, int]:
    """The rank of the first centre within `sure`, else the nearest within `least`, else `count`; and the tests made."""
    # Given the constant `_LANES` here, the compiler would unroll these loops instead of vectorizing them.
    nearest = count
    lanes = len(distances)
    for first in range(0, count, _LANES):
        block = first // _LANES
        for lane in range(lanes):
            distances[lane] = 0
        for channel in range(len(point)):
            value = point[channel]
            for lane in range(lanes):
                gap = value - centres[block, channel, lane]
                distances[lane] += gap * gap if euclidean else abs(gap)
        for lane in range(min(lanes, count - first)):
            if distances[lane] < least:
                nearest = first + lane
                least = distances[lane]
                if least < sure:
                    return nearest, nearest + 1
    return nearest, count


@partial(part, inline="always")
def _promote(rank: int, sizes: Integers, ranking: Integers, centres: Floats) -> int:
    """Move a cluster that has grown ahead of those now smaller. Returns its new rank, whose centre is left to set."""
    cluster = ranking[rank]
    while rank > 0 and sizes[ranking[rank - 1]] < sizes[cluster]:
        ahead = rank - 1
        ranking[rank] = ranking[ahead]
        for channel in range(centres.shape[1]):
            centres[rank // _LANES, channel, rank % _LANES] = centres[ahead // _LANES, channel, ahead % _LANES]
        rank = ahead
    ranking[rank] = cluster
    return rank
