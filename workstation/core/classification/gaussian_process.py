"""Gaussian process regression on class indicators, which does well on few dots and can leave any one out for free."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.base import NO_DATA, Classified, Classifier, Training
from workstation.core.classification.context import REACH, Context
from workstation.core.methods import Parameters, parameter

MOST_SAMPLES = 1500
NOBODY = -1
_KERNEL_CELLS = 400_000
_LENGTH_SCALE = 0.77
_NOISE = 0.15


@dataclass(frozen=True, kw_only=True, init=False)
class ProcessParameters(Parameters):
    """The settings of `gaussian_process`."""

    length_scale: float = parameter(
        _LENGTH_SCALE,
        "How far apart in the features two pixels still tell of each other",
        low=0.01,
        formerly="likeness",
    )
    noise: float = parameter(_NOISE, "How much of a label is put down to chance", low=0.001, high=100)

    def __init__(
        self, *, length_scale: float = _LENGTH_SCALE, noise: float = _NOISE, likeness: float | None = None
    ) -> None:
        object.__setattr__(self, "length_scale", length_scale if likeness is None else likeness)
        object.__setattr__(self, "noise", noise)
        self.__post_init__()

    @property
    def likeness(self) -> float:
        """Another name for `length_scale`."""
        return self.length_scale


class GaussianProcess:
    """With a Matern 3/2 kernel and a constant, around a prior chance for each class.

    `samples` are (samples, features), and `residuals` (samples, classes) are their indicators less the prior.
    """

    def __init__(self, samples: Floats, residuals: Floats, parameters: ProcessParameters | None = None) -> None:
        parameters = parameters or ProcessParameters()
        self._scale = 1 / parameters.length_scale
        self._samples = samples.astype(float) * self._scale
        inverse = np.linalg.inv(_kernel(self._samples, self._samples) + parameters.noise * np.eye(len(samples)))
        coefficients = inverse @ residuals
        # A last row of zeros stands for leaving nobody out.
        self._inverse = np.pad(inverse, ((0, 1), (0, 0))).astype(np.float32)
        self._misses = np.pad(coefficients / inverse.diagonal()[:, None], ((0, 1), (0, 0))).astype(np.float32)
        self._coefficients = coefficients.astype(np.float32)

    def predict(self, features: Floats, prior: Floats, without: Integers | None = None) -> tuple[Floats, Floats]:
        """The chances (..., pixels, classes) for `features` (pixels, features), each as if one sample were unknown.

        `without` (..., pixels) names that sample, or `NOBODY`. Also returns the weight (..., pixels) that it had.
        """
        left_out = np.full(len(features), NOBODY) if without is None else without
        shifts = np.empty((len(features), self._coefficients.shape[1]), np.float32)
        weights = np.zeros(left_out.shape, np.float32)
        samples = self._samples.astype(np.float32)
        step = max(_KERNEL_CELLS // len(samples), 1)
        for start in range(0, len(features), step):
            part = slice(start, start + step)
            kernel = _kernel(features[part].astype(np.float32) * np.float32(self._scale), samples)
            shifts[part] = kernel @ self._coefficients
            if without is not None:
                weights[..., part] = np.einsum("...ps,ps->...p", self._inverse[left_out[..., part]], kernel)
        chances = (prior + shifts - weights[..., None] * self._misses[left_out]).clip(0)
        return chances / chances.sum(axis=-1, keepdims=True).clip(1e-9), weights


def gaussian_process(training: Training, parameters: ProcessParameters | None = None) -> Classifier:
    """Classify by a Gaussian process over the training pixels.

    Args:
        training: Labelled samples, with or without their surroundings.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The trained classifier. If the training has the samples' surroundings, it looks at each pixel's too, and so
        takes whole images (rows, cols, channels).
    """
    return _Classifier(training, parameters)


class _Classifier:
    def __init__(self, training: Training, parameters: ProcessParameters | None) -> None:
        samples, classes = training.pixels()
        self.channels = training.channels
        self.scope: Literal["pixel", "surroundings"] = "pixel" if training.described is None else "surroundings"
        self._context = training.context or Context.of(self.channels, samples)
        features = self._context.project(samples) if training.described is None else training.described
        kept = np.random.default_rng(training.seed).permutation(len(features))[:MOST_SAMPLES]
        self._classes = np.unique(classes)
        self._prior = np.full(len(self._classes), 1 / len(self._classes), np.float32)
        indicators = classes[kept, None] == self._classes
        self._process = GaussianProcess(features[kept], indicators - self._prior, parameters)

    def classify(self, pixels: Floats) -> Classified:
        if self.scope == "pixel":
            features = self._context.project(pixels)
        else:
            features = self._context.describe(np.pad(pixels, ((REACH, REACH), (REACH, REACH), (0, 0)), "edge"))
        chances, _ = self._process.predict(features.reshape(-1, features.shape[-1]), self._prior)
        seen = np.isfinite(pixels).any(axis=-1).ravel()
        classes = np.where(seen, self._classes[chances.argmax(axis=1)], NO_DATA)
        return Classified(classes, seen * chances.max(axis=1)).reshaped(pixels.shape[:-1])


def matern(squared_distances: Floats) -> Floats:
    """The Matern 3/2 kernel, (1 + d) exp(-d). It overwrites its argument, which rounding may have taken below 0."""
    distances = np.sqrt(np.abs(squared_distances, out=squared_distances), out=squared_distances)
    kernel = np.exp(-distances)
    distances += 1
    kernel *= distances
    return np.asarray(kernel)


def _kernel(some: Floats, others: Floats) -> Floats:
    squared_distances = some @ (-2 * others.T)
    squared_distances += (some**2).sum(axis=1)[:, None]
    squared_distances += (others**2).sum(axis=1)
    kernel = matern(squared_distances)
    kernel += 1
    return kernel
