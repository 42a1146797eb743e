"""Step 6: a region of the rotated space for each cluster, overlapping no other."""

import itertools
from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.clustering.lsdp.clusters import Peak

_DEVIATIONS = 3
_HALVINGS = 40


def limits(clusters: Sequence[Peak]) -> tuple[Floats, Floats]:
    """Step 6a: the low and high limits (clusters, axes), three deviations either side of the means."""
    means = np.array([cluster.mean for cluster in clusters])
    s = np.array([cluster.s for cluster in clusters])
    return means - _DEVIATIONS * s, means + _DEVIATIONS * s


def resolved_limits(clusters: Sequence[Peak]) -> tuple[Floats, Floats]:
    """Step 6b: the limits once each overlapping pair has been parted on the axis where it overlaps least.

    The paper does not say how overlap is measured. We take it relative to the clusters' deviations: in plain units
    the least would mostly be on the last axis, where all clusters are narrow and none differ.
    """
    lows, highs = limits(clusters)
    for first, second in itertools.combinations(range(len(clusters)), 2):
        low = np.maximum(lows[first], lows[second])
        high = np.minimum(highs[first], highs[second])
        if (low < high).all():
            one = clusters[first]
            two = clusters[second]
            axis = int((np.abs(one.mean - two.mean) / (one.s + two.s)).argmax())
            lower, upper = (first, second) if one.mean[axis] <= two.mean[axis] else (second, first)
            boundary = _boundary(clusters[lower], clusters[upper], axis)
            highs[lower, axis] = lows[upper, axis] = np.clip(boundary, low[axis], high[axis])
    return lows, highs


def _boundary(lower: Peak, upper: Peak, axis: int) -> float:
    """Where between the two means h1 p1 = h2 p2; or the mean of a cluster that is the less likely even there."""

    def log_height(cluster: Peak, y: float) -> float:
        return float(np.log(cluster.q) - ((y - cluster.mean[axis]) / cluster.s[axis]) ** 2 / 2)

    low = float(lower.mean[axis])
    high = float(upper.mean[axis])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if log_height(lower, middle) > log_height(upper, middle):
            low = middle
        else:
            high = middle
    return high
