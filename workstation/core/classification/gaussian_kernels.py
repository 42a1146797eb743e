"""The compiled loop of the Gaussian classifiers. Importing this module loads numba, so it is imported on first use.

Pixels lie side by side in rows of `_LANES`, so that every innermost loop runs on vector registers. Indexes are
unsigned, since a possibly negative one would keep a loop from being vectorized.
"""

from typing import Any

import numba
import numpy as np
from numba import uint64

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.base import NO_DATA, REJECTED

GROUP = 4
"""Channels are taken four by four, which keeps sixteen weights in registers."""

_LANES = 256
_ZERO, _ONE, _HALF = np.float32(0), np.float32(1), np.float32(0.5)
_compiled = numba.njit(cache=True, nogil=True, fastmath={"contract", "reassoc", "nsz"}, error_model="numpy")
_inlined = numba.njit(inline="always")


@_compiled
def classify(
    pixels: Floats,
    centre: Floats,
    whitening: Floats,
    offsets: Floats,
    log_weights: Floats,
    limits: Floats,
    owners: Integers,
    adds: bool,
    winners: Integers,
    confidence: Floats,
) -> None:
    """Fill `winners` with each pixel's index among the `owners` (signatures,), and `confidence` with its posterior.

    A signature's distance is the length of `whitening` (pixel - `centre`) + `offsets`. `whitening` is lower triangular,
    and padded to whole groups. A pixel with a NaN gets `NO_DATA`, and one past the `limits` `REJECTED`.
    """
    count, channels = pixels.shape
    block, partial = _aligned(offsets.shape[1]), _aligned(GROUP)
    distances, sums = _aligned(len(owners)), _aligned(owners.max() + 1)
    best, chosen, share, spoilt = _aligned(1), _aligned(1), _aligned(1), _aligned(1)
    for start in range(0, count, _LANES):
        lanes, first = uint64(min(_LANES, count - start)), uint64(start)
        spoilt[:] = 0
        for channel in range(channels):
            at, middle = uint64(channel * _LANES), centre[channel]
            for lane in range(lanes):
                value = block[at + lane] = pixels[first + lane, uint64(channel)] - middle
                spoilt[lane] += _ZERO if value == value else _ONE
        for signature in range(len(owners)):
            _measure(block, whitening[signature], offsets[signature], partial, distances[signature * _LANES :])
        _choose(distances, log_weights, owners, adds, sums, best, chosen, share)
        if np.isfinite(limits[0]):
            _reject(distances, limits, owners, best, chosen)
        for lane in range(lanes):
            winners[first + lane] = NO_DATA if spoilt[lane] else np.int32(chosen[lane])
            confidence[first + lane] = _ZERO if spoilt[lane] or chosen[lane] < 0 else share[lane]


@_compiled
def _measure(block: Floats, whitening: Floats, offsets: Floats, partial: Floats, distances: Floats) -> None:
    """Squared distances to one signature. `partial` holds four whitened channels while their terms are added up."""
    for row in range(0, len(offsets), GROUP):
        start = offsets[row], offsets[row + 1], offsets[row + 2], offsets[row + 3]
        for col in range(0, row + GROUP, GROUP):
            weights, at = _square(whitening, row, col), uint64(col * _LANES)
            if row == 0:
                for lane in range(uint64(_LANES)):
                    distances[lane] = _length_on_diagonal(weights, _group(block, at + lane), start)
            elif col == 0:
                for lane in range(uint64(_LANES)):
                    _store(partial, lane, _product(weights, _group(block, at + lane), start))
            elif col < row:
                for lane in range(uint64(_LANES)):
                    _store(partial, lane, _product(weights, _group(block, at + lane), _group(partial, lane)))
            else:
                for lane in range(uint64(_LANES)):
                    distances[lane] += _length_on_diagonal(weights, _group(block, at + lane), _group(partial, lane))


@_compiled
def _choose(
    distances: Floats,
    log_weights: Floats,
    owners: Integers,
    adds: bool,
    sums: Floats,
    best: Floats,
    chosen: Floats,
    share: Floats,
) -> None:
    best[:], sums[:] = -np.inf, 0
    for signature in range(len(owners)):
        at, weight, owner = uint64(signature * _LANES), log_weights[signature], np.float32(owners[signature])
        for lane in range(uint64(_LANES)):
            score, leader, most = weight - _HALF * distances[at + lane], chosen[lane], best[lane]
            chosen[lane], best[lane] = owner if score > most else leader, score if score > most else most
    for signature in range(len(owners)):
        at, weight, to = uint64(signature * _LANES), log_weights[signature], uint64(owners[signature] * _LANES)
        for lane in range(uint64(_LANES)):
            sums[to + lane] += _falling_exp(weight - _HALF * distances[at + lane] - best[lane])
    best[:], share[:] = 0, 0
    for index in range(len(sums) // _LANES):
        at, owner = uint64(index * _LANES), np.float32(index)
        for lane in range(uint64(_LANES)):
            own, most, leader = sums[at + lane], share[lane], chosen[lane]
            wins = own > most if adds else leader == owner
            chosen[lane], share[lane] = owner if wins else leader, own if wins else most
            best[lane] += own
    for lane in range(uint64(_LANES)):
        share[lane] /= best[lane]


@_compiled
def _reject(distances: Floats, limits: Floats, owners: Integers, near: Floats, chosen: Floats) -> None:
    near[:] = 0
    for signature in range(len(owners)):
        at, limit, owner = uint64(signature * _LANES), limits[signature], np.float32(owners[signature])
        for lane in range(uint64(_LANES)):
            near[lane] += _ONE if (distances[at + lane] <= limit) & (chosen[lane] == owner) else _ZERO
    for lane in range(uint64(_LANES)):
        chosen[lane] = chosen[lane] if near[lane] else np.float32(REJECTED)


@_compiled
def _aligned(rows: int) -> Floats:
    """Rows of lanes that start on a cache line."""
    room = np.zeros(rows * _LANES + 16, np.float32)
    skip = (16 - np.int64(room.ctypes.data // 4 % 16)) % 16
    return room[skip : skip + rows * _LANES]


@_inlined
def _falling_exp(power: Any) -> Any:
    """exp(power) for a power of 0 or less, to five digits. The library's own is not vectorized."""
    small = (power if power > np.float32(-32) else np.float32(-32)) * np.float32(1 / 32)
    value = _ONE + small * (_ONE + small * (_HALF + small * (np.float32(1 / 6) + small * np.float32(1 / 24))))
    for _ in range(5):
        value *= value
    return value


@_inlined
def _square(matrix: Floats, row: int, col: int) -> Any:
    return (
        _four(matrix, row, col),
        _four(matrix, row + 1, col),
        _four(matrix, row + 2, col),
        _four(matrix, row + 3, col),
    )


@_inlined
def _four(matrix: Floats, row: int, col: int) -> Any:
    return matrix[row, col], matrix[row, col + 1], matrix[row, col + 2], matrix[row, col + 3]


@_inlined
def _group(rows: Floats, at: Any) -> Any:
    return rows[at], rows[at + uint64(_LANES)], rows[at + uint64(2 * _LANES)], rows[at + uint64(3 * _LANES)]


@_inlined
def _store(rows: Floats, at: Any, values: Any) -> None:
    rows[at], rows[at + uint64(_LANES)], rows[at + uint64(2 * _LANES)], rows[at + uint64(3 * _LANES)] = values


@_inlined
def _product(w: Any, x: Any, start: Any) -> Any:
    return _dot(w[0], x, start[0]), _dot(w[1], x, start[1]), _dot(w[2], x, start[2]), _dot(w[3], x, start[3])


@_inlined
def _dot(w: Any, x: Any, start: Any) -> Any:
    return start + w[0] * x[0] + w[1] * x[1] + w[2] * x[2] + w[3] * x[3]


@_inlined
def _length_on_diagonal(w: Any, x: Any, start: Any) -> Any:
    first, second = start[0] + w[0][0] * x[0], start[1] + w[1][0] * x[0] + w[1][1] * x[1]
    third, fourth = start[2] + w[2][0] * x[0] + w[2][1] * x[1] + w[2][2] * x[2], _dot(w[3], x, start[3])
    return first * first + second * second + third * third + fourth * fourth
