"""Gaussian densities of many signatures at once, safe from singular covariances."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.signature import Signature

LEAST_VARIANCE = 0.01
_PIXELS_PER_CHANNEL = 3
_AMPLE_PIXELS_PER_CHANNEL = 10


def steadied_covariances(signatures: Sequence[Signature]) -> Floats:
    """The covariances (signatures, channels, channels), with those of too few pixels drawn toward the pooled one."""
    covariances = np.array([signature.covariance for signature in signatures])
    freedom = np.array([signature.pixels - 1 for signature in signatures])
    pooled = np.tensordot(freedom, covariances, axes=1) / max(freedom.sum(), 1)
    trust = (freedom / (_PIXELS_PER_CHANNEL * len(pooled))).clip(max=1)[:, None, None]
    steadied: Floats = trust * covariances + (1 - trust) * pooled
    return steadied


def distance_limits(sizes: Integers, channels: int, level: float) -> Floats:
    """The squared distance (signatures,) that a share `level` of a signature's own pixels would exceed.

    That is chi-squared for ample pixels. New pixels stray farther from a signature of few, by Hotelling's T squared.
    """
    freedom = np.maximum(sizes - 1, _PIXELS_PER_CHANNEL * channels).clip(max=(sizes - 1).sum())
    spare = (freedom - channels + 1).clip(1)
    hotelling = (1 + 1 / sizes) * freedom.clip(1) * channels / spare * scipy.special.fdtri(channels, spare, 1 - level)
    return np.where(sizes > _AMPLE_PIXELS_PER_CHANNEL * channels, scipy.special.chdtri(channels, level), hotelling)


@dataclass(frozen=True, eq=False)
class Densities:
    """A pixel's distance to each signature is the length of `whitening` (pixel - `centre`) + `offsets`.

    `whitening` (signatures, channels, channels) is lower triangular, which halves the work.
    """

    centre: Floats
    whitening: Floats
    offsets: Floats
    log_peaks: Floats

    @classmethod
    def of(cls, means: Floats, covariances: Floats, clear: Booleans) -> Self:
        """The marginal densities in the `clear` channels."""
        means = means[:, clear]
        covariances = covariances[:, clear][:, :, clear]
        variances, axes = np.linalg.eigh(covariances)
        # A constant or duplicated band has a direction without variance.
        variances = variances.clip(LEAST_VARIANCE)
        whitening = np.tril(np.linalg.inv(np.linalg.cholesky((axes * variances[:, None, :]) @ axes.mT)))
        # Centring keeps single precision accurate.
        centre = means.mean(axis=0)
        offsets = np.einsum("kwc,kc->kw", whitening, centre - means)
        log_peaks = -0.5 * np.log(2 * np.pi * variances).sum(axis=1)
        return cls(*(part.astype(np.float32) for part in (centre, whitening, offsets, log_peaks)))

    def squared_distances(self, pixels: Floats) -> Floats:
        """The squared Mahalanobis distance (pixels, signatures) of `pixels` (pixels, clear channels)."""
        whitened = (pixels.astype(np.float32, copy=False) - self.centre) @ np.vstack(list(self.whitening)).T
        whitened += self.offsets.ravel()
        whitened = whitened.reshape(len(pixels), len(self.log_peaks), -1)
        distances: Floats = np.einsum("pkw,pkw->pk", whitened, whitened)
        return distances
