"""The sum-of-densities classifier."""

from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.base import NO_DATA, REJECTED, Classifier, Training
from workstation.core.classification.densities import Densities, steadied_covariances
from workstation.core.classification.missing import by_clear_channels
from workstation.core.methods import Parameters, parameter

_BLOCK_PIXELS = 2048


@dataclass(frozen=True)
class GaussianParameters(Parameters):
    priors: str = parameter(
        "pixels", "Weigh clusters by their pixel counts, or give every class one weight", choices=("pixels", "equal")
    )
    threshold: float = parameter(
        0.001, "The chi-squared level past which a pixel counts as other; 0 keeps every pixel", high=0.5
    )


def sum_of_densities(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """Add the weighted Gaussian densities of each class's signatures; the largest sum wins.

    Lambeck and Rice 1976, section 7.4. A pixel is rejected when it lies past the chi-squared threshold of every
    signature of the winning class. A pixel with clouded dates is judged by the marginal densities of its clear ones.
    """
    return _SumOfDensities(training, parameters or GaussianParameters())


class _SumOfDensities:
    def __init__(self, training: Training, parameters: GaussianParameters) -> None:
        self.channels = training.signatures[0].channels
        self._threshold = parameters.threshold
        self._means = np.array([signature.mean for signature in training.signatures])
        self._covariances = steadied_covariances(training.signatures)
        self._classes, class_indexes = np.unique(training.classes, return_inverse=True)
        self._belongs = class_indexes[:, None] == np.arange(len(self._classes))
        weights = np.array([signature.pixels for signature in training.signatures], float)
        if parameters.priors == "equal":
            weights /= (weights @ self._belongs)[class_indexes]
        self._log_weights = np.log(weights).astype(np.float32)

    def classify(self, pixels: Floats) -> Integers:
        flat = pixels.reshape(-1, len(self.channels))
        classes = np.full(len(flat), NO_DATA, np.int32)
        for members, clear in by_clear_channels(flat):
            densities = Densities.of(self._means, self._covariances, clear)
            limit = scipy.special.chdtri(clear.sum(), self._threshold)
            for start in range(0, len(members), _BLOCK_PIXELS):
                block = members[start : start + _BLOCK_PIXELS]
                classes[block] = self._decide(flat[block][:, clear], densities, limit)
        return classes.reshape(pixels.shape[:-1])

    def _decide(self, pixels: Floats, densities: Densities, limit: float) -> Integers:
        distances = densities.squared_distances(pixels)
        log_densities = densities.log_peaks + self._log_weights - distances / 2
        # Relative to the largest, so that nothing underflows; the floor keeps slow subnormal numbers away.
        relative = np.exp((log_densities - log_densities.max(axis=1, keepdims=True)).clip(-60))
        winners = (relative @ self._belongs.astype(np.float32)).argmax(axis=1)
        accepted = ((distances <= limit) & self._belongs.T[winners]).any(axis=1)
        return np.where(accepted, self._classes[winners], REJECTED)
