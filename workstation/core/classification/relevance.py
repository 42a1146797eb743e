"""A Gaussian process whose labels say which features matter, and which can still leave any sample out."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.gaussian_process import NOBODY, matern
from workstation.core.methods import Parameters, parameter
from workstation.core.parallel import in_parallel, one_thread_for_algebra

FOLDS = 10
_RELEVANCE_POWER = 0.75
_LEAST_UNEXPLAINED = 0.05
_KERNEL_CELLS = 50_000
_LEAST_PIXELS_TO_SHARE = 20_000


@dataclass(frozen=True, kw_only=True)
class SeasonParameters(Parameters):
    """The settings of `whole_season`."""

    length_scale: float = parameter(
        1.3, "How far apart in the features two pixels still tell of each other", low=0.01, formerly="likeness"
    )
    noise: float = parameter(0.08, "How much of a label is put down to chance", low=0.001, high=100)


def relevance_weights(features: Floats, indicators: Floats) -> Floats:
    """A weight (features,) that grows with the share of a feature's variance that lies between the classes.

    `features` are (samples, features), and `indicators` (samples, classes) their labels. The squares add up to 1.
    """
    centred = features - features.sum(axis=0, dtype=float) / max(len(features), 1)
    between = ((indicators.T @ centred) ** 2 / indicators.sum(axis=0).clip(1)[:, None]).sum(axis=0)
    explained = between / ((centred**2).sum(axis=0) + 1e-9)
    # With one class nothing is explained, and the small addition then makes the weights equal.
    weights = (explained / (1 + _LEAST_UNEXPLAINED - explained)) ** _RELEVANCE_POWER + 1e-4
    return np.asarray(weights / np.linalg.norm(weights))


class RelevanceLearner:
    """Regression on class indicators, with a Matern 3/2 kernel in features that are weighted by their relevance.

    `features` (samples, features) are scaled, as by `FeatureScale`, and `indicators` (samples, classes) are their
    labels. Scores are near a class's chance, but may stray outside 0 to 1. If a `prior` (samples, classes) is given,
    they are what to add to a pixel's prior. The last features may have `fixed` weights, and the squares of the others'
    then add up to `learned_share`.

    To leave a sample out, the weights are learned without the tenth of the samples in its fold, and the regression
    without it alone. A sample's fold follows from its place in the order, and never from its label.
    """

    def __init__(
        self,
        features: Floats,
        indicators: Floats,
        parameters: SeasonParameters | None = None,
        prior: Floats | float = 0.0,
        *,
        fixed: Floats | None = None,
        learned_share: float = 1.0,
    ) -> None:
        self._fixed = np.empty(0) if fixed is None else fixed
        self._learned_share = learned_share
        self._features = features
        self._indicators = indicators.astype(float)
        self._targets = self._indicators - prior
        self._parameters = parameters or SeasonParameters()
        self._folds = np.arange(len(features)) % FOLDS
        self._fits: dict[int, _Fit] = {}

    @property
    def relevance(self) -> Floats:
        """Each feature's weight (features,), learned from all the samples."""
        return self._fit(NOBODY).relevance

    def scores(self, features: Floats) -> Floats:
        """The scores (pixels, classes) of `features` (pixels, features)."""
        return self.scores_without(features, np.full(len(features), NOBODY))[0]

    def left_out_scores(self) -> Floats:
        """The scores (samples, classes) that each sample gets when its own label is unknown."""
        return self.scores_without(self._features, np.arange(len(self._features)))[0]

    def similarities(self, features: Floats) -> Floats:
        """How like each sample (pixels, samples) the `features` (pixels, features) are, from 0 to 1."""
        return self._fit(NOBODY).similarities(features)

    def chooser(self, prior: Floats) -> "Chooser":
        """What predicts many pixels quickly from all the samples, given the classes' `prior` (classes,) chances."""
        fit = self._fit(NOBODY)
        return Chooser(self._features, fit.relevance / self._parameters.length_scale, fit.coefficients, prior)

    def scores_without(self, features: Floats, without: Integers) -> tuple[Floats, Floats]:
        """The scores (pixels, classes) of `features` (pixels, features), each as if one sample were unknown.

        `without` (pixels,) names that sample, or `NOBODY`. Also returns the weight (pixels,) that it would have had.
        """
        scores = np.empty((len(features), self._targets.shape[1]), np.float32)
        weights = np.zeros(len(features), np.float32)
        folds = np.append(self._folds, NOBODY)[without]
        step = max(_KERNEL_CELLS // len(self._features), 256)

        def fill(fold: int) -> None:
            fit = self._fit(fold)
            members = np.flatnonzero(folds == fold)
            for start in range(0, len(members), step):
                part = members[start : start + step]
                rows = slice(start, start + step) if len(members) == len(features) else part
                kernel = fit.similarities(features[rows])
                kernel += 1
                scores[part] = kernel @ fit.coefficients
                if fold != NOBODY:
                    weights[part] = np.einsum("ps,ps->p", fit.inverse[without[part]], kernel)
                    scores[part] -= weights[part, None] * fit.misses[without[part]]

        if len(features) < _LEAST_PIXELS_TO_SHARE:
            list(map(fill, np.unique(folds).tolist()))
        else:
            with one_thread_for_algebra():
                list(in_parallel(fill, np.unique(folds).tolist()))
        return scores, weights

    def _fit(self, fold: int) -> "_Fit":
        if fold not in self._fits:
            others = self._folds != fold
            learned = self._features[others, : self._features.shape[1] - len(self._fixed)]
            weights = relevance_weights(learned, self._indicators[others])
            relevance = np.append(weights * self._learned_share**0.5, self._fixed)
            self._fits[fold] = _Fit(self._features, self._targets, relevance, self._parameters)
        return self._fits[fold]


class _Fit:
    """The regression under one set of weights. `misses` (samples, classes) are those of leaving each sample out."""

    def __init__(self, features: Floats, targets: Floats, relevance: Floats, parameters: SeasonParameters) -> None:
        self.relevance = relevance
        scales = relevance / parameters.length_scale
        samples = features * scales
        lengths = (samples**2).sum(axis=1)
        kernel = matern(lengths[:, None] + lengths - 2 * samples @ samples.T) + 1
        inverse = np.linalg.inv(kernel + parameters.noise * np.eye(len(samples)))
        coefficients = inverse @ targets
        self.inverse = inverse.astype(np.float32)
        self.coefficients = coefficients.astype(np.float32)
        self.misses = (coefficients / inverse.diagonal()[:, None]).astype(np.float32)
        self._squared_scales = (scales**2).astype(np.float32)
        self._cross_terms = (-2 * samples * scales).T.astype(np.float32)
        self._lengths = lengths.astype(np.float32)

    def similarities(self, features: Floats) -> Floats:
        features = features.astype(np.float32, copy=False)
        squared = features @ self._cross_terms
        squared += (np.square(features) @ self._squared_scales)[:, None]
        squared += self._lengths
        return matern(squared)


class Chooser:
    """Gives each pixel the class whose prior plus score is highest, in one compiled loop."""

    def __init__(self, features: Floats, scales: Floats, coefficients: Floats, prior: Floats) -> None:
        from workstation.core.classification.process_kernels import in_panels
        from workstation.core.lane_pairs import in_pairs

        samples = features * scales
        lengths = np.linalg.norm(samples, axis=1)
        directions = in_panels(in_pairs(samples.T / lengths.clip(1e-9)))
        # The kernel's constant adds the same to every pixel.
        starts = (prior + coefficients.sum(axis=0, dtype=float)).astype(np.float32)
        self._terms = scales.astype(np.float32), directions, lengths.astype(np.float32), in_panels(coefficients), starts
        self._extent = max(*samples.shape, len(prior))

    def choose(self, features: Floats) -> Floats:
        """The index of the class, and its share of the chances above 0: (2, groups x lanes).

        `features` are (groups, features, lanes), as from `SeasonContext.grouped_features`.
        """
        from workstation.core.classification import process_kernels
        from workstation.core.lane_memory import aligned

        groups, _, lanes = features.shape
        found = np.empty((2, groups * lanes), np.float32)
        room = aligned(process_kernels.SHELVES, self._extent + process_kernels.PANEL, lanes, zeroed=False)
        process_kernels.choose(features, *self._terms, room, found)
        return found
