"""The Gaussian classifiers: sum of densities, and maximum likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.base import NO_DATA, REJECTED, Classified, Classifier, Training
from workstation.core.classification.densities import Densities, distance_limits, steadied_covariances
from workstation.core.classification.missing import by_clear_channels
from workstation.core.methods import Parameters, parameter
from workstation.core.parallel import in_parallel, parts_of

_BLOCK_PIXELS = 2048
_LEAST_SHARED_PIXELS = 100_000
_MOST_PATTERNS_KEPT = 64
_PRIORS = ("pixels", "equal")
_ABOUT_PRIORS = "Weigh the classes by their pixel counts, or equally"
_ABOUT_THRESHOLD = "The chi-squared level past which a pixel counts as other; 0 keeps every pixel"


@dataclass(frozen=True, kw_only=True)
class GaussianParameters(Parameters):
    """The settings of `sum_of_densities`."""

    priors: str = parameter("pixels", _ABOUT_PRIORS, choices=_PRIORS)
    threshold: float = parameter(0.001, _ABOUT_THRESHOLD, high=0.5)


@dataclass(frozen=True, kw_only=True)
class LikelihoodParameters(GaussianParameters):
    """The settings of `max_likelihood`, which by default takes equal priors and rejects no pixel."""

    priors: str = parameter("equal", _ABOUT_PRIORS, choices=_PRIORS)
    threshold: float = parameter(0.0, _ABOUT_THRESHOLD, high=0.5)


def sum_of_densities(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """Add the weighted Gaussian densities of each class's signatures; the largest sum wins.

    Lambeck and Rice 1976, section 7.4. A pixel is rejected when it lies past the chi-squared threshold of every
    signature of the winning class. A pixel with clouded dates is judged by the marginal densities of its clear ones.

    Args:
        training: The signatures, of which a class may have several.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The trained classifier.
    """
    return Gaussian(training, parameters or GaussianParameters(), adds=True)


def max_likelihood(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """Give each pixel the class of the one signature with the highest weighted density.

    Rejection and clouded dates are as for `sum_of_densities`.

    Args:
        training: The signatures of the classes.
        parameters: The method's settings. The default is `LikelihoodParameters()`.

    Returns:
        The trained classifier.
    """
    return Gaussian(training, parameters or LikelihoodParameters())


def per_field(training: Training, parameters: GaussianParameters | None = None) -> Classifier:
    """Maximum likelihood, to be followed by `majority_by_field` (IBM 1972, per-field classification)."""
    return Gaussian(training, parameters or LikelihoodParameters(), scope="field")


@dataclass(frozen=True, eq=False)
class Fit:
    """How some pixels fit each signature (pixels, signatures), on their clear channels."""

    pixels: Integers
    squared_distances: Floats
    log_densities: Floats


class Gaussian:
    """Classifies by the signatures' densities. If it `adds`, a class counts by their sum, or else by the highest."""

    def __init__(
        self,
        training: Training,
        parameters: GaussianParameters,
        *,
        adds: bool = False,
        scope: Literal["pixel", "field"] = "pixel",
    ) -> None:
        self.channels = training.channels
        self.scope = scope
        self._adds = adds
        self._threshold = parameters.threshold
        self._means = np.array([signature.mean for signature in training.signatures])
        self._covariances = steadied_covariances(training.signatures)
        self._classes, self._class_indexes = np.unique(training.classes, return_inverse=True)
        self._belongs = self._class_indexes[:, None] == np.arange(len(self._classes))
        self._sizes = np.array([signature.pixels for signature in training.signatures])
        weights = self._sizes.astype(float)
        if parameters.priors == "equal":
            weights /= (weights @ self._belongs)[self._class_indexes]
        self.log_weights = np.log(weights).astype(np.float32)
        self._known: dict[bytes, Densities] = {}

    def classify(self, pixels: Floats) -> Classified:
        flat = pixels.reshape(-1, len(self.channels))
        found = self._on_clear(flat, np.ones(len(self.channels), bool))
        clouded = np.flatnonzero(found.classes == NO_DATA)
        if len(clouded):
            rest = flat[clouded]
            for members, clear in by_clear_channels(rest):
                part = self._on_clear(rest[np.ix_(members, clear)], clear)
                found.classes[clouded[members]] = part.classes
                found.confidence[clouded[members]] = part.confidence
        return found.reshaped(pixels.shape[:-1])

    def _on_clear(self, pixels: Floats, clear: Booleans) -> Classified:
        from workstation.core.classification import gaussian_kernels as kernels
        from workstation.core.lane_memory import aligned
        from workstation.core.lanes import WIDTH

        densities = self._densities(clear)
        count = pixels.shape[1]
        terms = kernels.in_order_of_use(densities.whitening, densities.offsets)
        limits = (
            distance_limits(self._sizes, count, self._threshold) if self._threshold else np.full(len(terms), np.inf)
        )
        model = densities.centre, terms, densities.log_peaks + self.log_weights, limits.astype(np.float32)
        found = Classified(np.empty(len(pixels), np.int32), np.empty(len(pixels), np.float32))
        names = np.array([*self._classes, REJECTED, NO_DATA], np.int32)
        pixels = pixels.astype(np.float32, copy=False)
        pixels = pixels if pixels.flags.forc else np.asfortranarray(pixels)
        steps = (count, 1) if pixels.flags.c_contiguous else (1, len(pixels))
        owners = self._class_indexes, len(self._classes), self._adds

        def work(part: slice) -> None:
            values = pixels.ravel("K")[part.start * steps[0] :]
            room = aligned(kernels.SHELVES, count + len(terms) + kernels.GROUP, WIDTH)
            winners = np.empty_like(found.confidence[part])
            kernels.classify(values, steps, *model, *owners, room, winners, found.confidence[part])
            names.take(winners.astype(np.int32), out=found.classes[part], mode="wrap")

        list(in_parallel(work, parts_of(len(pixels), _LEAST_SHARED_PIXELS)))
        return found

    def _densities(self, clear: Booleans) -> Densities:
        densities = self._known.get(clear.tobytes())
        if densities is None:
            densities = Densities.of(self._means, self._covariances, clear)
            if len(self._known) < _MOST_PATTERNS_KEPT:
                self._known[clear.tobytes()] = densities
        return densities

    def fits(self, pixels: Floats) -> Iterator[Fit]:
        """Those of `pixels` (pixels, channels) that have data, in blocks that stay in the processor's cache."""
        for members, clear in by_clear_channels(pixels):
            densities = self._densities(clear)
            for start in range(0, len(members), _BLOCK_PIXELS):
                block = members[start : start + _BLOCK_PIXELS]
                distances = densities.squared_distances(pixels[block][:, clear])
                yield Fit(block, distances, densities.log_peaks - distances / 2)

    def choose(self, log_densities: Floats) -> tuple[Integers, Floats]:
        """The winning class for each row of `log_densities` (any, signatures), and its posterior probability."""
        weighted = log_densities + self.log_weights
        # Relative to the largest, so that nothing underflows; the floor keeps slow subnormal numbers away.
        sums = np.exp((weighted - weighted.max(axis=1, keepdims=True)).clip(-60)) @ self._belongs.astype(np.float32)
        winners = sums.argmax(axis=1) if self._adds else self._class_indexes[weighted.argmax(axis=1)]
        return self._classes[winners], sums[np.arange(len(sums)), winners] / sums.sum(axis=1)
