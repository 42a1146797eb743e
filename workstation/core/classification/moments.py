"""The classes' means and covariances from few samples with clouds in them, for classifiers that work in stages."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.base import Training
from workstation.core.classification.densities import LEAST_VARIANCE, Densities, steadied_covariances
from workstation.core.signature import pooled

DEGREES_OF_FREEDOM = 4
"""Of the Student's t that stands in for a Gaussian. Its tails keep a missed cloud from deciding a pixel."""

_POOLED_SAMPLES = 20
"""The covariance within all classes counts as so many samples of each."""


@dataclass(frozen=True, eq=False)
class Moments:
    """Each class's `means` (classes, channels) and `covariances` (classes, channels, channels), in counts."""

    means: Floats
    covariances: Floats

    @classmethod
    def of_samples(cls, samples: Floats, classes: Integers, count: int, shrinkage: float) -> Self:
        """Measure each channel where it is clear. A class that is never clear in one takes the mean of all there.

        `samples` (samples, channels) are NaN where clouded, and `classes` (samples,) run from 0 to below `count`.
        In the pooled covariance, the channels' overall variances count as `shrinkage` samples without correlation.
        """
        clear = np.isfinite(samples)
        members = (classes == np.arange(count)[:, None]).astype(float)
        sizes = members @ clear
        seen = sizes.sum(axis=0).clip(1)
        overall = np.where(clear, samples, 0).sum(axis=0) / seen
        centred = np.where(clear, samples - overall, 0)
        offsets = members @ centred / sizes.clip(1)
        residuals = np.where(clear, centred - offsets[classes], 0)
        by_class = (residuals[classes == rank] for rank in range(count))
        scatters = np.array([own.T @ own for own in by_class])
        freedom = (sizes - 1).clip(0)
        uncorrelated = shrinkage * np.diag((centred**2).sum(axis=0) / seen)
        within = _divided(scatters.sum(axis=0) + uncorrelated, freedom.sum(axis=0) + shrinkage)
        # New pixels stray farther from a mean that few samples gave.
        divisors = (freedom + _POOLED_SAMPLES) / (1 + 1 / sizes.clip(0.5))
        covariances = _divided(scatters + _POOLED_SAMPLES * within, divisors)
        return cls(overall + offsets, covariances + LEAST_VARIANCE * np.eye(len(overall)))

    @classmethod
    def of_training(cls, training: Training, shrinkage: float) -> Self:
        """Of its classes in ascending order: from its samples or, if it has none, from its signatures."""
        classes = np.unique(training.classes)
        if training.samples is not None:
            return cls.of_samples(*clouded_samples(training), len(classes), shrinkage)
        signatures = [
            pooled([training.signatures[index] for index in np.flatnonzero(training.classes == label)])
            for label in classes
        ]
        covariances = steadied_covariances(signatures) + LEAST_VARIANCE * np.eye(len(training.channels))
        return cls(np.array([signature.mean for signature in signatures]), covariances)

    def within(self, channels: Integers) -> Self:
        """The marginal moments in the channels of these indexes."""
        return type(self)(self.means[:, channels], self.covariances[:, channels[:, None], channels])

    def log_densities(self, pixels: Floats, clear: Booleans) -> Floats:
        """Student's t (pixels, classes), less a constant, at `pixels` (pixels, channels) in the `clear` channels."""
        densities = Densities.of(self.means, self.covariances, clear)
        distances = densities.squared_distances(pixels[:, clear])
        power = (DEGREES_OF_FREEDOM + int(clear.sum())) / 2
        found: Floats = densities.log_peaks - power * np.log1p(distances / DEGREES_OF_FREEDOM)
        return found


def clouded_samples(training: Training) -> tuple[Floats, Integers]:
    """The samples (samples, channels) with NaN where they were clouded, and the rank of each one's class."""
    samples, classes = training.pixels()
    if training.clear is not None:
        samples = np.where(training.clear, samples, np.nan)
    return samples, np.searchsorted(np.unique(training.classes), classes)


def class_shares(training: Training) -> Floats:
    """Each class's share (classes,) of the training pixels, in ascending order of the classes."""
    ranks = np.unique(training.classes, return_inverse=True)[1]
    sizes = np.bincount(ranks, [signature.pixels for signature in training.signatures])
    return np.asarray(sizes / sizes.sum())


def _divided(scatter: Floats, divisors: Floats) -> Floats:
    """Divide (..., channels, channels) by a number (..., channels) for each channel, so that it stays a covariance."""
    roots = np.sqrt(divisors)
    return np.asarray(scatter / roots[..., :, None] / roots[..., None, :])
