"""Sampling the spectral space, as LARS advises (part B.3): one dot from each of many groups of like pixels."""

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.signature import principal_axis

_REFINEMENTS = 4


def balanced_groups(features: Floats, count: int) -> Integers:
    """Split pixels into groups of equal size whose members are alike, so that one dot can be drawn from each.

    The pixels are halved again and again. Each cut starts across the first principal component, and then turns to
    stand between the means of its two sides.

    Args:
        features: The values (pixels, features) in which a group should be compact.
        count: The number of groups.

    Returns:
        Each pixel's group (pixels,), numbered from 0.
    """
    groups = np.zeros(len(features), np.int32)
    waiting = [(np.arange(len(features)), 0, count)]
    while waiting:
        members, first, last = waiting.pop()
        if last - first == 1:
            groups[members] = first
            continue
        middle = (first + last) // 2
        cut = round(len(members) * (middle - first) / (last - first))
        order = _split(features[members], cut)
        waiting += [(members[order[:cut]], first, middle), (members[order[cut:]], middle, last)]
    return groups


def one_from_each(groups: Integers, seed: int) -> Integers:
    """A pixel (groups,) from every group. They come in random order, so that the first few are a sample too."""
    random = np.random.default_rng(seed)
    sizes = np.bincount(groups)
    return random.permutation(np.argsort(groups, kind="stable")[np.cumsum(sizes) - sizes + random.integers(sizes)])


def _split(features: Floats, cut: int) -> Integers:
    centred = features - features.mean(axis=0)
    direction = principal_axis(centred.T @ centred)
    for _ in range(_REFINEMENTS):
        order = np.argpartition(centred @ direction, cut)
        direction = centred[order[cut:]].sum(axis=0)
    return order
