"""The default classifier: a Gaussian process on the whole season, whose labels say which dates and bands matter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.base import Classified, Classifier, Training
from workstation.core.classification.context import REACH
from workstation.core.classification.gaussian_process import MOST_SAMPLES, NOBODY
from workstation.core.classification.relevance import Chooser, RelevanceLearner, SeasonParameters
from workstation.core.classification.season import SeasonContext

SURROUNDINGS_SHARE = 0.75
"""The share of the distance between two pixels that their surroundings make up on one date. More dates dilute it."""

_SURROUNDINGS_SCALE = 1.7
"""The ratio of this method's usual length scale to that of `gaussian_process`, whose features these are."""

_PIXELS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False, kw_only=True)
class SeasonTraining(Training):
    """Training that knows the `features` (samples, features) which a `season` made of each sample's surroundings."""

    season: SeasonContext
    features: Floats


class SeasonProcess:
    """Predicts as `GaussianProcess` does, from the features of a `SeasonContext`.

    `samples` are (samples, features), `indicators` (samples, classes) their labels, and `prior` their prior chances.
    """

    def __init__(
        self,
        season: SeasonContext,
        samples: Floats,
        indicators: Floats,
        prior: Floats,
        parameters: SeasonParameters | None = None,
    ) -> None:
        share = SURROUNDINGS_SHARE / season.compositor.knots
        fixed = np.full(season.surrounding_features, _SURROUNDINGS_SCALE * share**0.5)
        self._learner = RelevanceLearner(samples, indicators, parameters, prior, fixed=fixed, learned_share=1 - share)

    def chooser(self, prior: Floats) -> Chooser:
        return self._learner.chooser(prior)

    def predict(self, features: Floats, prior: Floats, without: Integers | None = None) -> tuple[Floats, Floats]:
        """The chances (..., pixels, classes) for `features` (pixels, features), each as if one sample were unknown.

        `without` (..., pixels) names that sample, or `NOBODY`. Also returns the weight (..., pixels) that it had.
        """
        left_out = np.full(len(features), NOBODY) if without is None else without
        found = [self._learner.scores_without(features, row) for row in np.atleast_2d(left_out)]
        shifts = np.reshape([scores for scores, _ in found], (*left_out.shape, prior.shape[-1]))
        chances = (prior + shifts).clip(0)
        chances /= chances.sum(axis=-1, keepdims=True).clip(1e-9)
        return chances, np.reshape([weights for _, weights in found], left_out.shape)


def whole_season(training: Training, parameters: SeasonParameters | None = None) -> Classifier:
    """Learn which dates and bands tell the classes apart, and classify by those. Gaps are filled from other dates.

    Args:
        training: Labelled samples, whose channels may span any number of dates.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The trained classifier, which takes any pixels (..., channels). One that a project trains on its dots also looks
        at each pixel's surroundings, and so takes whole images (rows, cols, channels).
    """
    return SeasonClassifier(training, parameters)


class SeasonClassifier:
    """`of_composites` classifies what the `compositor` has made of the pixels, which takes far less memory.

    If it looks at the surroundings, it takes `REACH` more pixels all round than it classifies.
    """

    def __init__(self, training: Training, parameters: SeasonParameters | None) -> None:
        self.of_composites = _CompositeClassifier(training, parameters)
        self.compositor = self.of_composites.season.compositor
        self.channels = self.compositor.channels
        self.scope = self.of_composites.scope

    def classify(self, pixels: Floats) -> Classified:
        composites = np.moveaxis(self.compositor.compose(pixels, as_halves=self.scope == "surroundings"), -1, 0)
        if self.scope == "surroundings":
            composites = np.pad(composites, ((0, 0), (REACH, REACH), (REACH, REACH)), "edge")
        return self.of_composites.classify(np.moveaxis(composites, 0, -1))


class _CompositeClassifier:
    def __init__(self, training: Training, parameters: SeasonParameters | None) -> None:
        samples, classes = training.pixels()
        kept = np.random.default_rng(training.seed).permutation(len(samples))[:MOST_SAMPLES]
        self.scope: Literal["pixel", "surroundings"]
        if isinstance(training, SeasonTraining):
            self.scope = "surroundings"
            self.season = training.season
            features = training.features[kept]
        else:
            self.scope = "pixel"
            self.season = SeasonContext.of(training.channels, samples)
            features = self.season.features(self.season.alone(self.season.compositor.compose(samples[kept])))
        self.channels = self.season.compositor.composites
        self._classes = np.unique(classes)
        prior = np.full(len(self._classes), 1 / len(self._classes), np.float32)
        indicators = classes[kept, None] == self._classes
        self._chooser = SeasonProcess(self.season, features, indicators, prior, parameters).chooser(prior)

    def classify(self, pixels: Floats) -> Classified:
        if self.scope == "pixel":
            shape = pixels.shape[:-1]
            parts = self._each_alone(pixels.reshape(-1, len(self.channels)))
        else:
            shape = pixels.shape[0] - 2 * REACH, pixels.shape[1] - 2 * REACH
            parts = self.season.strips(pixels)
        found = Classified.blank(math.prod(shape))
        start = 0
        for summaries, seen in parts:
            features = self.season.grouped_features(summaries.reshape(len(summaries), -1))
            indexes, chances = self._chooser.choose(features)[:, : seen.size]
            own = slice(start, start + seen.size)
            np.copyto(found.classes[own], self._classes[indexes.astype(int)], where=seen.ravel())
            np.copyto(found.confidence[own], chances, where=seen.ravel())
            start = own.stop
        return found.reshaped(shape)

    def _each_alone(self, composites: Floats) -> Iterator[tuple[Floats, Booleans]]:
        for start in range(0, len(composites), _PIXELS_AT_ONCE):
            part = composites[start : start + _PIXELS_AT_ONCE]
            yield self.season.alone(part), np.asarray(np.isfinite(part).any(axis=-1))
