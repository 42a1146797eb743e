"""Compiled loops over regions' borders. Importing this module loads numba, so its users import it on first use."""

from functools import partial

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.compiling import loop

_SCRAMBLE = 2654435761  # Knuth's multiplicative hash


@partial(loop, fastmath=True)
def differences(values: Floats, weights: Floats, sides: Integers) -> Floats:
    """The mean and the greatest absolute difference (2, pairs) between the means of the regions in `sides` (2, pairs).

    `values` and `weights` (regions, channels) are sums. A channel counts where both regions have weight.
    """
    found = np.empty((2, sides.shape[1]), np.float32)
    for pair in range(sides.shape[1]):
        first = sides[0, pair]
        second = sides[1, pair]
        total = count = np.float32(0)
        greatest = np.int32(0)
        for channel in range(values.shape[1]):
            both = weights[first, channel] * weights[second, channel]
            crossed = (
                values[first, channel] * weights[second, channel] - values[second, channel] * weights[first, channel]
            )
            gap = np.float32(abs(crossed) / (both + np.float32(1e-30)))
            total += gap
            count += np.float32(both > 0)
            # Floats of one sign are ordered as their bits are, and the greatest of integers is found several at a time.
            greatest = max(greatest, gap.view(np.int32))
        found[0, pair] = total / max(count, np.float32(1))
        found[1, pair] = np.int32(greatest).view(np.float32)
    return found


@loop
def add_up_borders(sides: Integers, cracks: Floats) -> int:
    """Add up, in place, the `cracks` (n, sums) that have the same `sides` (2, n), and drop those within one region.

    The borders that result come first in both arrays, and their number is returned.
    """
    size = 2 * len(cracks) + 1
    table = np.zeros(size, np.int32)  # each border's number from 1, at the hash of its sides
    count = 0
    for crack in range(len(cracks)):
        low = min(sides[0, crack], sides[1, crack])
        high = max(sides[0, crack], sides[1, crack])
        if low == high:
            continue
        place = (low * _SCRAMBLE + high) % size
        while table[place] and (sides[0, table[place] - 1] != low or sides[1, table[place] - 1] != high):
            place = (place + 1) % size
        if table[place]:
            for kind in range(cracks.shape[1]):
                cracks[table[place] - 1, kind] += cracks[crack, kind]
            continue
        sides[0, count] = low
        sides[1, count] = high
        for kind in range(cracks.shape[1]):
            cracks[count, kind] = cracks[crack, kind]
        count += 1
        table[place] = count
    return count


@loop
def cheapest_for_both(sides: Integers, costs: Floats, count: int) -> Booleans:
    """Which borders (n,) are the cheapest of both their `sides` (2, n), among `count` regions."""
    ranks = np.empty(len(costs))
    cheapest = np.empty(count, np.int64)
    for border in range(len(costs)):
        # Ties are broken as if at random, or level ground would be joined one basin at a time.
        ranks[border] = costs[border] + border * _SCRAMBLE % 2**32 * (1e-4 / 2**32)
        cheapest[sides[0, border]] = cheapest[sides[1, border]] = border
    for border in range(len(costs)):
        for side in range(2):
            if ranks[border] < ranks[cheapest[sides[side, border]]]:
                cheapest[sides[side, border]] = border
    chosen = np.empty(len(costs), np.bool_)
    for border in range(len(costs)):
        chosen[border] = cheapest[sides[0, border]] == border and cheapest[sides[1, border]] == border
    return chosen


@loop
def add_rows(sums: Floats, kept: Integers, absorbed: Integers) -> None:
    """Add the `absorbed` rows (n,) of `sums` to the `kept` ones (n,)."""
    for pair in range(len(kept)):
        for kind in range(sums.shape[1]):
            sums[kept[pair], kind] += sums[absorbed[pair], kind]


@loop
def choose_nodes(parents: Integers, worths: Floats) -> Integers:
    """For each node, the one at or above it in the partition with the greatest sum of `worths`, or else -1.

    A node comes after its children, and `parents` is -1 for a root.
    """
    below = np.zeros(len(parents))
    for node in range(len(parents)):
        if parents[node] >= 0:
            below[parents[node]] += max(worths[node], below[node])
    owners = np.empty(len(parents), np.int64)
    for node in range(len(parents) - 1, -1, -1):
        owners[node] = node if worths[node] >= below[node] else -1
        if parents[node] >= 0 and owners[parents[node]] >= 0:
            owners[node] = owners[parents[node]]
    return owners
