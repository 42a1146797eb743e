"""ISOCLS, the clustering of LACIE's Procedure 1."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.clustering.base import Clustering, ClusterInput, group_statistics, nearest_mean
from workstation.core.methods import Parameters, parameter
from workstation.core.progress import tracked

_SETTLED_SHARE = 0.005


@dataclass(frozen=True, kw_only=True)
class IsoclsParameters(Parameters):
    """The settings of `isocls`."""

    split_deviation: float = parameter(4.5, "Split a cluster whose standard deviation passes this, in counts", low=0.01)
    merge_distance: float = parameter(3.2, "Merge clusters whose means are closer than this, in counts")
    least_pixels: int = parameter(20, "Drop a cluster with fewer pixels than this", low=1)
    most_clusters: int = parameter(60, "Stop splitting at this many clusters", low=1, high=1000)
    iterations: int = parameter(12, "The most passes over the pixels", low=1, high=1000)


def isocls(given: ClusterInput, parameters: IsoclsParameters | None = None) -> Clustering:
    """ISODATA with city-block distance, from the starting vectors or, without any, from the mean of all pixels.

    The LARS report (part B.3) names the method without defining it, so this is a reconstruction. Each pass assigns
    the pixels, drops tiny clusters, then splits broad ones or, if there is none to split, merges close ones.

    Args:
        given: The image, with any starting vectors.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The clusters, and each pixel's place among them.
    """
    parameters = parameters or IsoclsParameters()
    complete = given.complete()
    pixels = np.asfortranarray(given.pixels[complete], np.float32)
    means = _starting_means(pixels, given.starts)
    previous = np.full(len(pixels), -1)
    for iteration in tracked(range(parameters.iterations), "Clustering"):
        groups, (sizes, means, deviations) = _assign(pixels, means, parameters.least_pixels)
        # The last passes only settle what earlier ones have split.
        if iteration < parameters.iterations - 2:
            means = _split(sizes, means, deviations, parameters)
        if len(means) == len(sizes):
            means = _merge(sizes, means, parameters.merge_distance)
        if len(means) == len(sizes) and np.mean(groups != previous) <= _SETTLED_SHARE:
            break
        previous = groups
    return Clustering.of(given, complete, groups)


def _starting_means(pixels: Floats, starts: Floats | None) -> Floats:
    if starts is None or not np.isfinite(starts).any():
        return np.atleast_2d(pixels.mean(axis=0, dtype=np.float64))
    means: Floats = starts[np.isfinite(starts).any(axis=1)].astype(np.float64)
    for mean in means:
        # A dot under cloud on some dates borrows those channels from the pixel most like it.
        gaps = np.isnan(mean)
        if gaps.any():
            mean[gaps] = pixels[np.nansum(np.abs(pixels - mean), axis=1).argmin(), gaps]
    return means


def _assign(pixels: Floats, means: Floats, least_pixels: int) -> tuple[Integers, tuple[Integers, Floats, Floats]]:
    """Each pixel's nearest mean, numbered from 0 past those that attract too few; and the groups' statistics."""
    groups = nearest_mean(pixels, means)
    sizes, *_ = statistics = group_statistics(pixels, groups, len(means))
    kept = sizes >= min(least_pixels, sizes.max())
    if kept.all():
        return groups, statistics
    orphans = ~kept[groups]
    renumbered = (np.cumsum(kept, dtype=np.int16) - 1)[groups]
    renumbered[orphans] = nearest_mean(pixels[orphans], means[kept])
    return renumbered, group_statistics(pixels, renumbered, int(kept.sum()))


def _split(sizes: Integers, means: Floats, deviations: Floats, parameters: IsoclsParameters) -> Floats:
    """Replace each broad cluster by two, a deviation either side of its mean in its broadest channel."""
    broadest = deviations.max(axis=1)
    broad = np.flatnonzero((broadest > parameters.split_deviation) & (sizes > 2 * parameters.least_pixels))
    room = max(parameters.most_clusters - len(means), 0)
    chosen = broad[np.argsort(-broadest[broad], kind="stable")][:room]
    steps = np.zeros_like(means)
    steps[chosen, deviations[chosen].argmax(axis=1)] = broadest[chosen]
    return np.vstack([means - steps, (means + steps)[chosen]])


def _merge(sizes: Integers, means: Floats, merge_distance: float) -> Floats:
    """Replace close pairs, closest first, by their weighted mean. A cluster merges once in a pass."""
    firsts, seconds = np.triu_indices(len(means), 1)
    distances = np.abs(means[firsts] - means[seconds]).sum(axis=1)
    free = np.ones(len(means), bool)
    merged = []
    for index in np.argsort(distances, kind="stable")[: np.count_nonzero(distances < merge_distance)]:
        pair = [firsts[index], seconds[index]]
        if free[pair].all():
            free[pair] = False
            merged.append(np.average(means[pair], axis=0, weights=sizes[pair]))
    return np.vstack([means[free], *merged])
