"""The iterated regression of Lambeck and Rice 1976, 4.2. Importing this loads numba, so it is imported on first use.

`x` and `y` are one candidate's paired training and target means (channels, pairs). The pairs in the regression are
listed in `live`.
"""

from functools import partial

import numpy as np

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.compiling import loop, part

KEPT, DELETED, RESTORED = range(3)
_LEAST_SPREAD = 1e-6  # As in `Transform.fitted`.


@loop
def judge(
    training: Floats,
    target: Floats,
    training_picks: Integers,
    target_picks: Integers,
    thresholds: tuple[float, float, float],
    fewest: int,
    best: int,
    states: Bytes,
    scores: Floats,
) -> None:
    """Fill in `states` (candidates, pairs), and each candidate's mean squared mismatch over its `best` pairs.

    The means are (channels, clusters), and the picks (candidates, pairs) index them. At least `fewest` pairs stay.
    """
    channels = len(training)
    pairs = training_picks.shape[1]
    band_threshold, rms_threshold, restore_threshold = thresholds
    x = np.empty((channels, pairs))
    y = np.empty((channels, pairs))
    squares = np.empty(pairs)
    for candidate in range(len(scores)):
        for channel in range(channels):
            for pair in range(pairs):
                x[channel, pair] = training[channel, training_picks[candidate, pair]]
                y[channel, pair] = target[channel, target_picks[candidate, pair]]
        live = _delete_by_band(x, y, band_threshold, fewest)
        live = _delete_by_rms(x, y, live, rms_threshold, fewest, squares)
        state = states[candidate]
        for pair in range(pairs):
            state[pair] = RESTORED if squares[pair] < restore_threshold**2 else DELETED
        for pair in live:
            state[pair] = KEPT
        counting = np.flatnonzero(state != DELETED)
        if len(counting) > len(live):
            _measure(x, y, counting, squares)
        squares.sort()
        scores[candidate] = squares[:best].mean()


@loop
def _delete_by_band(x: Floats, y: Floats, threshold: float, fewest: int) -> Integers:
    """Go round the bands, deleting one pair at a time, until all of them have passed since the last deletion."""
    channels, count = x.shape
    live = np.arange(count)
    channel = 0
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
    return live[:count]


@loop
def _delete_by_rms(x: Floats, y: Floats, live: Integers, threshold: float, fewest: int, squares: Floats) -> Integers:
    """Leaves `squares` measured for the pairs that it returns."""
    while True:
        _measure(x, y, live, squares)
        distances = np.sqrt(squares[live])
        if distances.max() <= threshold:
            return live
        staying = live[distances <= (distances.max() + threshold) / 2]
        # Rounding can put the halfway point on the greatest distance itself.
        if not fewest <= len(staying) < len(live):
            return live
        live = staying


@loop
def _measure(x: Floats, y: Floats, live: Integers, squares: Floats) -> None:
    """Regress on the `live` pairs, and fill `squares` with every pair's mean squared distance over the channels."""
    channels, pairs = x.shape
    squares[:] = 0
    for channel in range(channels):
        gain, offset = _line(x, y, channel, live, len(live))
        for pair in range(pairs):
            gap = gain * x[channel, pair] + offset - y[channel, pair]
            squares[pair] += gap * gap
    squares /= channels


@partial(part, inline="always")
def _line(x: Floats, y: Floats, channel: int, live: Integers, count: int) -> tuple[float, float]:
    """Equations 8 and 9, over the first `count` of `live`."""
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
