"""CLUSTM's compiled loop. Importing this module loads numba, so its users import it on first use."""

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.compiling import loop


@loop
def grow_clusters(
    pixels: Floats, least_variance: float, join: float, start: float, room: int
) -> tuple[Integers, Floats, Floats]:
    """One pass over `pixels` (pixels, channels): the clusters' sizes (clusters,), means and variances.

    A pixel joins the nearest cluster if its chi-squared value is within `join`, starts a cluster if that is past
    `start`, and is otherwise passed over. The pass ends early once the clusters fill their `room`.
    """
    channels = pixels.shape[1]
    sizes = np.zeros(room, np.int64)
    means = np.zeros((room, channels))
    scatters = np.zeros((room, channels))
    weights = np.full((room, channels), 1 / least_variance)
    count = 0
    for pixel in pixels:
        if count == room:
            break
        nearest = 0
        least = np.inf
        for cluster in range(count):
            chi_squared = 0.0
            for channel in range(channels):
                chi_squared += (pixel[channel] - means[cluster, channel]) ** 2 * weights[cluster, channel]
            if chi_squared < least:
                nearest = cluster
                least = chi_squared
        if least > start:
            nearest = count
            count += 1
        elif least > join:
            continue
        sizes[nearest] += 1
        for channel in range(channels):
            gap = pixel[channel] - means[nearest, channel]
            means[nearest, channel] += gap / sizes[nearest]
            scatters[nearest, channel] += gap * (pixel[channel] - means[nearest, channel])
            weights[nearest, channel] = 1 / max(scatters[nearest, channel] / sizes[nearest], least_variance)
    return sizes[:count], means[:count], 1 / weights[:count]
