"""The iterated regression of Lambeck and Rice 1976, 4.2. Importing this loads numba, so it is imported on first use.

`x` and `y` are one candidate's paired training and target means (channels, pairs). The pairs in the regression are
the first `count` of `live`.
"""

import math
from typing import Any

import numpy as np

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.compiling import loop, part

KEPT, DELETED, RESTORED = range(3)
_LEAST_SPREAD = 1e-6  # As in `Transform.fitted`.
# numba gives a plain 0 a type of its own, and would compile once more each function that is passed one.
_ZERO: Any = np.int64(0)


@loop
def judge(
    training: Floats,
    target: Floats,
    training_picks: Integers,
    target_picks: Integers,
    thresholds: tuple[float, float, float],
    fewest: int,
    states: Bytes,
    mismatches: Floats,
) -> None:
    """Fill in the `states` and the mean squared `mismatches` (candidates, pairs) of each candidate's pairs.

    The means are (channels, clusters), and the picks (candidates, pairs) index them. At least `fewest` pairs stay.
    """
    channels = len(training)
    pairs = training_picks.shape[1]
    band_threshold, rms_threshold, restore_threshold = thresholds
    x = np.empty((channels, pairs))
    y = np.empty((channels, pairs))
    live = np.empty(pairs, np.int64)
    for candidate in range(len(states)):
        for pair in range(pairs):
            live[pair] = pair
            for channel in range(channels):
                x[channel, pair] = training[channel, training_picks[candidate, pair]]
                y[channel, pair] = target[channel, target_picks[candidate, pair]]
        squares = mismatches[candidate]
        kept = _delete_by_band(x, y, live, band_threshold, fewest)
        kept = _delete_by_rms(x, y, live, kept, rms_threshold, fewest, squares)
        for pair in range(pairs):
            states[candidate, pair] = RESTORED if squares[pair] < restore_threshold * restore_threshold else DELETED
        for place in range(kept):
            states[candidate, live[place]] = KEPT
        count = _ZERO
        for pair in range(pairs):
            if states[candidate, pair] != DELETED:
                live[count] = pair
                count += 1
        if count > kept:
            _measure(x, y, live, count, squares)


@part
def _delete_by_band(x: Floats, y: Floats, live: Integers, threshold: float, fewest: int) -> int:
    """Go round the bands, deleting one pair at a time, until all have passed since the last. Gives the `count`."""
    channels, count = x.shape
    channel = _ZERO
    passed = 0
    while passed < channels and count > fewest:
        gain, offset = _line(x, y, channel, live, count)
        worst = -1
        widest = threshold
        for place in range(count):
            gap = abs(gain * x[channel, live[place]] + offset - y[channel, live[place]])
            if gap > widest:
                worst = place
                widest = gap
        if worst < 0:
            channel = (channel + 1) % channels
            passed += 1
        else:
            count -= 1
            passed = 0
            live[worst] = live[count]
    return int(count)


@part
def _delete_by_rms(
    x: Floats, y: Floats, live: Integers, count: int, threshold: float, fewest: int, squares: Floats
) -> int:
    """Gives the new `count`, and leaves `squares` measured for those pairs."""
    while True:
        _measure(x, y, live, count, squares)
        greatest = 0.0
        for place in range(count):
            greatest = max(greatest, math.sqrt(squares[live[place]]))
        if greatest <= threshold:
            return count
        # Those that stay move to the front, in their order.
        staying = _ZERO
        for place in range(count):
            if math.sqrt(squares[live[place]]) <= (greatest + threshold) / 2:
                live[staying], live[place] = live[place], live[staying]
                staying += 1
        # Rounding can put the halfway point on the greatest distance itself.
        if not fewest <= staying < count:
            return count
        count = staying


@part
def _measure(x: Floats, y: Floats, live: Integers, count: int, squares: Floats) -> None:
    """Regress on the `live` pairs, and fill `squares` with every pair's mean squared distance over the channels."""
    channels, pairs = x.shape
    for pair in range(pairs):
        squares[pair] = 0
    for channel in range(channels):
        gain, offset = _line(x, y, channel, live, count)
        for pair in range(pairs):
            gap = gain * x[channel, pair] + offset - y[channel, pair]
            squares[pair] += gap * gap
    for pair in range(pairs):
        squares[pair] /= channels


@part
def _line(x: Floats, y: Floats, channel: int, live: Integers, count: int) -> tuple[float, float]:
    """Equations 8 and 9."""
    sum_x = sum_y = sum_xx = sum_xy = 0.0
    for place in range(count):
        training = x[channel, live[place]]
        target = y[channel, live[place]]
        sum_x += training
        sum_y += target
        sum_xx += training * training
        sum_xy += training * target
    spread = count * sum_xx - sum_x * sum_x
    gain = (count * sum_xy - sum_x * sum_y) / spread if spread > _LEAST_SPREAD * count * count else 1.0
    return gain, (sum_y - gain * sum_x) / count
