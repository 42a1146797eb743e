"""CLUSTM's picture of a clustering, in which fields are flat and roads and edges are blank."""

from collections.abc import Sequence

import numpy as np
import scipy

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.densities import LEAST_VARIANCE
from workstation.core.clustering.base import NO_CLUSTER, means_of
from workstation.core.signature import Signature

_BLOCK_PIXELS = 8192
_TRUSTED_PIXELS = 10


def mean_image(signatures: Sequence[Signature], membership: Integers, pixels: Floats, level: float = 0.001) -> Floats:
    """`pixels` (rows, cols, channels), each replaced by the mean of its cluster in `membership` (rows, cols).

    Lambeck and Rice 1976, section 6.2. A pixel is NaN if it has no cluster or no clear channel, or if it is probably
    a mixture: its chi-squared value, from its cluster's means and variances in its clear channels, lies past `level`.
    That section names no level, so the default is the one their classifier uses. A level of 0 blanks no mixture.
    """
    channels = pixels.shape[-1]
    image = np.full((membership.size, channels), np.nan, np.float32)
    if not signatures:
        return image.reshape(pixels.shape)
    means, variances = (table.astype(np.float32) for table in means_and_variances(signatures))
    limits = np.append(-np.inf, scipy.special.chdtri(np.arange(1, channels + 1), level))
    values = pixels.reshape(-1, channels)
    clusters = membership.ravel()
    for start in range(0, len(image), _BLOCK_PIXELS):
        block = slice(start, start + _BLOCK_PIXELS)
        own = clusters[block]
        clear = np.isfinite(values[block])
        chi_squared = np.where(clear, (values[block] - means[own]) ** 2 / variances[own], 0).sum(axis=1)
        pure = (own != NO_CLUSTER) & (chi_squared <= limits[clear.sum(axis=1)])
        image[block][pure] = means[own[pure]]
    return image.reshape(pixels.shape)


def means_and_variances(signatures: Sequence[Signature]) -> tuple[Floats, Floats]:
    """Both (signatures, channels). No variance is zero, and those of a few pixels are drawn toward the pooled one."""
    variances = np.array([signature.covariance.diagonal() for signature in signatures])
    freedom = np.array([signature.pixels - 1 for signature in signatures])
    pooled = freedom @ variances / max(freedom.sum(), 1)
    trust = (freedom / _TRUSTED_PIXELS).clip(max=1)[:, None]
    steadied = trust * variances + (1 - trust) * pooled
    return means_of(signatures), steadied.clip(LEAST_VARIANCE)
