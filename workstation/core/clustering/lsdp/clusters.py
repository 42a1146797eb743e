"""Steps 3 to 5: clusters grown around the most frequent values, and merged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Floats, Integers
from workstation.core.progress import tracked

_LEAST_SEED_FREQUENCY = 5
_LEAST_PIXELS = 30
_MOST_CLUSTERS = 250


@dataclass(frozen=True, eq=False)
class Peak:
    """The paper's W: a `mean` and deviations `s` (axes,), the height `q` at the mean, and `n` pixels.

    `values` counts the unique values that it took in, and `parts` numbers the initial clusters that it was made of.
    """

    mean: Floats
    s: Floats
    q: int
    n: int
    values: int
    parts: tuple[int, ...]


def initial_clusters(values: Floats, frequencies: Integers, radii: Floats, confidence: float) -> list[Peak]:
    """Steps 3 and 4, on unique `values` (values, axes) by falling `frequencies`. Clusters may share values."""
    from workstation.core.clustering.lsdp import kernels

    tail = (1 - confidence) / 2
    c = float(scipy.special.ndtri(1 - tail))
    r = np.arange(frequencies.sum()).clip(1)[:, None]
    ratios = r / scipy.special.chdtri(r, [tail, 1 - tail])
    clusters: list[Peak] = []
    accepted = np.zeros(len(values), bool)
    # The most frequent value is a seed however rare it is, so that a handful of pixels gets a cluster too.
    seeds = max(int(np.count_nonzero(frequencies >= _LEAST_SEED_FREQUENCY)), 1)
    for seed in tracked(range(seeds), "Forming clusters"):
        if accepted[seed]:
            continue
        no_more_frequent = frequencies <= frequencies[seed]
        # Values exactly on the radius are the rule, not the exception, and rounding must not decide them.
        members = no_more_frequent & (np.abs(values - values[seed]) <= radii + 1e-9).all(axis=1)
        if frequencies[seed] > 1:
            moments = _moments(values[members], frequencies[members])
            kernels.grow(values, frequencies, members, int(no_more_frequent.argmax()), c, ratios, moments)
        accepted |= members
        n = int(frequencies[members].sum())
        mean, scatter = _moments(values[members], frequencies[members])
        s = np.sqrt(scatter / max(n - 1, 1)).clip(kernels.LEAST_DEVIATION)
        clusters.append(Peak(mean, s, int(frequencies[seed]), n, int(members.sum()), (len(clusters),)))
    return clusters


def merged(initial: Sequence[Peak]) -> list[Peak]:
    """Step 5: pool the nearest pair with sum(delta^2 / d) <= 1 until there is none. `initial` is by falling q."""
    clusters = list(initial)
    means = np.array([cluster.mean for cluster in clusters])
    s = np.array([cluster.s for cluster in clusters])
    q = np.array([cluster.q for cluster in clusters])
    alive = np.ones(len(clusters), bool)

    def separations(one: int) -> Floats:
        a = (q * s.prod(axis=1))[:, None]
        d = (a[one] + a) / a[one] * s[one] ** 2 + (a[one] + a) / a * s**2
        others = alive & (np.arange(len(alive)) != one)
        return np.where(others, ((means[one] - means) ** 2 / d).sum(axis=1), np.inf)

    table = np.array([separations(index) for index in range(len(clusters))])
    for _ in tracked(range(len(clusters) - 1), "Merging clusters"):
        first, second = sorted(divmod(int(table.argmin()), len(table)))
        if table[first, second] > 1:
            break
        clusters[first] = _pooled(clusters[first], clusters[second])
        means[first] = clusters[first].mean
        s[first] = clusters[first].s
        alive[second] = False
        table[first] = table[:, first] = separations(first)
        table[second] = table[:, second] = np.inf
    return [clusters[index] for index in np.flatnonzero(alive)]


def significant(clusters: Sequence[Peak]) -> list[Peak]:
    """The end of step 5: delete clusters under 30 pixels, and those of one value, unless that would leave none."""
    large = [cluster for cluster in clusters if cluster.n >= _LEAST_PIXELS] or list(clusters)
    return ([cluster for cluster in large if cluster.values > 1] or large)[:_MOST_CLUSTERS]


def _moments(values: Floats, frequencies: Integers) -> Floats:
    """The mean and the sum of squared deviations (2, axes) of `values` (values, axes)."""
    mean = frequencies @ values / frequencies.sum()
    return np.array([mean, frequencies @ (values - mean) ** 2])


def _pooled(one: Peak, two: Peak) -> Peak:
    """The paper keeps the height and place of cluster 1. We read that as the higher, though it prints q1 <= q2."""
    n = one.n + two.n
    mean = (one.n * one.mean + two.n * two.mean) / n
    variance = ((one.n - 1) * one.s**2 + (two.n - 1) * two.s**2) / (n - 2)
    return Peak(mean, np.sqrt(variance), one.q, n, one.values + two.values, one.parts + two.parts)
