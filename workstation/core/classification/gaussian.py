"""The Gaussian classifiers: sum of densities, and maximum likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.base import REJECTED, Classified, Classifier, Training
from workstation.core.classification.densities import Densities, distance_limits, steadied_covariances
from workstation.core.classification.missing import by_clear_channels
from workstation.core.methods import Parameters, parameter

_BLOCK_PIXELS = 2048
_PRIORS = ("pixels", "equal")
_ABOUT_PRIORS = "Weigh the classes by their pixel counts, or equally"
_ABOUT_THRESHOLD = "The chi-squared level past which a pixel counts as other; 0 keeps every pixel"


@dataclass(frozen=True)
class GaussianParameters(Parameters):
    priors: str = parameter("pixels", _ABOUT_PRIORS, choices=_PRIORS)
    threshold: float = parameter(0.001, _ABOUT_THRESHOLD, high=0.5)


@dataclass(frozen=True)
class LikelihoodParameters(GaussianParameters):
    priors: str = parameter("equal", _ABOUT_PRIORS, choices=_PRIORS)
    threshold: float = parameter(0.0, _ABOUT_THRESHOLD, high=0.5)


def sum_of_densities(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """Add the weighted Gaussian densities of each class's signatures; the largest sum wins.

    Lambeck and Rice 1976, section 7.4. A pixel is rejected when it lies past the chi-squared threshold of every
    signature of the winning class. A pixel with clouded dates is judged by the marginal densities of its clear ones.
    """
    return Gaussian(training, parameters or GaussianParameters(), adds=True)


def max_likelihood(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """The class of the one signature with the highest weighted density; otherwise like `sum_of_densities`."""
    return Gaussian(training, parameters or LikelihoodParameters())


def per_field(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """Maximum likelihood, to be followed by `majority_by_field` (IBM 1972, per-field classification)."""
    return Gaussian(training, parameters or LikelihoodParameters(), scope="field")


def majority_by_field(classified: Classified, fields: Integers) -> Classified:
    """Give all pixels of a field the class of most of them, with that share as confidence. -1 in `fields` is none."""
    voting = (fields >= 0) & (classified.classes >= 0)
    if not voting.any():
        return classified
    count = int(classified.classes.max()) + 1
    ballots = fields[voting].astype(np.int64) * count + classified.classes[voting]
    votes = np.bincount(ballots, minlength=(int(fields.max()) + 1) * count).reshape(-1, count)
    decided = (fields >= 0) & (votes.sum(axis=1)[fields] > 0)
    shares = (votes.max(axis=1) / votes.sum(axis=1).clip(1)).astype(np.float32)
    return Classified(
        np.where(decided, votes.argmax(axis=1)[fields], classified.classes),
        np.where(decided, shares[fields], classified.confidence),
    )


@dataclass(frozen=True, eq=False)
class Fit:
    """How some pixels fit each signature (pixels, signatures), judged on so many clear `channels`."""

    pixels: Integers
    channels: int
    squared_distances: Floats
    log_densities: Floats


class Gaussian:
    def __init__(
        self,
        training: Training,
        parameters: GaussianParameters,
        *,
        adds: bool = False,
        scope: Literal["pixel", "field"] = "pixel",
    ) -> None:
        self.channels, self.scope, self._adds, self._threshold = training.channels, scope, adds, parameters.threshold
        self._means = np.array([signature.mean for signature in training.signatures])
        self._covariances = steadied_covariances(training.signatures)
        self._classes, self._class_indexes = np.unique(training.classes, return_inverse=True)
        self._belongs = self._class_indexes[:, None] == np.arange(len(self._classes))
        self._sizes = np.array([signature.pixels for signature in training.signatures])
        weights = self._sizes.astype(float)
        if parameters.priors == "equal":
            weights /= (weights @ self._belongs)[self._class_indexes]
        self.log_weights = np.log(weights).astype(np.float32)

    def classify(self, pixels: Floats) -> Classified:
        flat = pixels.reshape(-1, len(self.channels))
        found = Classified.blank(len(flat))
        for fit in self.fits(flat):
            found.classes[fit.pixels], found.confidence[fit.pixels] = self.judge(fit)
        return found.reshaped(pixels.shape[:-1])

    def fits(self, pixels: Floats) -> Iterator[Fit]:
        """Those of `pixels` (pixels, channels) that have data, in blocks that stay in the processor's cache."""
        for members, clear in by_clear_channels(pixels):
            densities = Densities.of(self._means, self._covariances, clear)
            for start in range(0, len(members), _BLOCK_PIXELS):
                block = members[start : start + _BLOCK_PIXELS]
                distances = densities.squared_distances(pixels[block][:, clear])
                yield Fit(block, int(clear.sum()), distances, densities.log_peaks - distances / 2)

    def judge(self, fit: Fit) -> tuple[Integers, Floats]:
        """Classes and confidences, with the chi-squared threshold."""
        classes, confidence = self.choose(fit.log_densities)
        if self._threshold:
            is_near = fit.squared_distances <= distance_limits(self._sizes, fit.channels, self._threshold)
            rejected = ~(is_near & (classes[:, None] == self._classes[self._class_indexes])).any(axis=1)
            classes[rejected], confidence[rejected] = REJECTED, 0
        return classes, confidence

    def choose(self, log_densities: Floats) -> tuple[Integers, Floats]:
        """The winning class for each row of `log_densities` (any, signatures), and its posterior probability."""
        weighted = log_densities + self.log_weights
        # Relative to the largest, so that nothing underflows; the floor keeps slow subnormal numbers away.
        sums = np.exp((weighted - weighted.max(axis=1, keepdims=True)).clip(-60)) @ self._belongs.astype(np.float32)
        winners = sums.argmax(axis=1) if self._adds else self._class_indexes[weighted.argmax(axis=1)]
        return self._classes[winners], sums[np.arange(len(sums)), winners] / sums.sum(axis=1)
