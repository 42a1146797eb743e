"""The default classifier: a Gaussian process on the whole season, whose labels say which dates and bands matter."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.base import NO_DATA, Classified, Classifier, Training
from workstation.core.classification.context import REACH
from workstation.core.classification.gaussian_process import MOST_SAMPLES, NOBODY
from workstation.core.classification.relevance import RelevanceLearner, SeasonParameters
from workstation.core.classification.season import Season

SURROUNDINGS_SHARE = 0.75
"""The share of the distance between two pixels that their surroundings make up on one date. More dates dilute it."""

_SURROUNDINGS_SCALE = 1.7
"""The ratio of this method's usual length scale to that of `gaussian_process`, whose features these are."""

_STRIP_ROWS = 128
_PIXELS_AT_ONCE = 1024


@dataclass(frozen=True, eq=False, kw_only=True)
class SeasonTraining(Training):
    """Training that knows the `features` (samples, features) which a `season` made of each sample's surroundings."""

    season: Season
    features: Floats


class SeasonProcess:
    """Predicts as `GaussianProcess` does, from the features of a `Season`.

    `samples` are (samples, features), `indicators` (samples, classes) their labels, and `prior` their prior chances.
    """

    def __init__(
        self,
        season: Season,
        samples: Floats,
        indicators: Floats,
        prior: Floats,
        parameters: SeasonParameters | None = None,
    ) -> None:
        share = SURROUNDINGS_SHARE / season.compositor.knots
        fixed = np.full(season.surrounding_features, _SURROUNDINGS_SCALE * share**0.5)
        self._learner = RelevanceLearner(samples, indicators, parameters, prior, fixed=fixed, learned_share=1 - share)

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

    The classifier takes any pixels (..., channels). One that a project trains on its dots also looks at each pixel's
    surroundings, and so takes whole images (rows, cols, channels).
    """
    return SeasonClassifier(training, parameters)


class SeasonClassifier:
    """`of_composites` classifies what the `compositor` has made of the pixels, which takes far less memory."""

    def __init__(self, training: Training, parameters: SeasonParameters | None) -> None:
        self.of_composites = _CompositeClassifier(training, parameters)
        self.compositor = self.of_composites.season.compositor
        self.channels = self.compositor.channels
        self.scope = self.of_composites.scope

    def classify(self, pixels: Floats) -> Classified:
        return self.of_composites.classify(self.compositor.compose(pixels))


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
            self.season = Season.of(training.channels, samples)
            features = self.season.features(self.season.alone(self.season.compositor.compose(samples[kept])))
        self.channels = self.season.compositor.composites
        self._classes = np.unique(classes)
        self._prior = np.full(len(self._classes), 1 / len(self._classes), np.float32)
        indicators = classes[kept, None] == self._classes
        self._process = SeasonProcess(self.season, features, indicators, self._prior, parameters)

    def classify(self, pixels: Floats) -> Classified:
        if self.scope == "pixel":
            chances = self._chances(self.season.alone(pixels.reshape(-1, len(self.channels))))
        else:
            chances = np.vstack([self._chances_in_strip(pixels, top) for top in range(0, len(pixels), _STRIP_ROWS)])
        seen = np.isfinite(pixels).any(axis=-1).ravel()
        classes = np.where(seen, self._classes[chances.argmax(axis=1)], NO_DATA)
        return Classified(classes, seen * chances.max(axis=1)).reshaped(pixels.shape[:-1])

    def _chances_in_strip(self, composites: Floats, top: int) -> Floats:
        bottom = min(top + _STRIP_ROWS, len(composites))
        rows = np.arange(top - REACH, bottom + REACH).clip(0, len(composites) - 1)
        planes = np.pad(np.moveaxis(composites, -1, 0)[:, rows], ((0, 0), (0, 0), (REACH, REACH)), "edge")
        summaries = self.season.in_surroundings(np.moveaxis(planes, 0, -1))
        return self._chances(summaries.reshape(-1, summaries.shape[-1]))

    def _chances(self, summaries: Floats) -> Floats:
        chances = np.empty((len(summaries), len(self._classes)), np.float32)
        for start in range(0, len(summaries), _PIXELS_AT_ONCE):
            part = slice(start, start + _PIXELS_AT_ONCE)
            chances[part] = self._process.predict(self.season.features(summaries[part]), self._prior)[0]
        return chances
