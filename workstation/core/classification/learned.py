"""Classifiers learned by scikit-learn, which loads on first use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.classification.base import Classified, Classifier, Training
from workstation.core.classification.densities import LEAST_VARIANCE
from workstation.core.classification.missing import by_clear_channels
from workstation.core.methods import Parameters, parameter
from workstation.core.signature import Signature

_MOST_MODELS = 12


@dataclass(frozen=True, kw_only=True)
class LogisticParameters(Parameters):
    """The settings of `logistic`."""

    flexibility: float = parameter(3.0, "scikit-learn's C: more follows the training pixels more closely", low=1e-3)


@dataclass(frozen=True, kw_only=True)
class ForestParameters(Parameters):
    """The settings of `random_forest`."""

    trees: int = parameter(100, "How many trees vote", low=1, high=2000)
    leaf_pixels: int = parameter(1, "The fewest training pixels in a leaf", low=1)


def logistic(training: Training, parameters: LogisticParameters | None = None) -> Classifier:
    """Classify by multinomial logistic regression on standardized channels.

    Args:
        training: Labelled samples. Signatures alone will not do.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The trained classifier.
    """
    return _Learned(training, partial(_new_logistic, parameters or LogisticParameters()))


def random_forest(training: Training, parameters: ForestParameters | None = None) -> Classifier:
    """Classify by a vote of decision trees, each grown on a resample of the training pixels.

    Args:
        training: Labelled samples. Signatures alone will not do.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The trained classifier.
    """
    return _Learned(training, partial(_new_forest, parameters or ForestParameters(), training.seed % 2**32))


def _new_logistic(parameters: LogisticParameters) -> Any:
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    model = LogisticRegression(max_iter=5000)
    # scikit-learn 1.10 replaces C with its reciprocal.
    penalty = {"alpha": 1 / parameters.flexibility} if "alpha" in model.get_params() else {"C": parameters.flexibility}
    return make_pipeline(StandardScaler(), model.set_params(**penalty))


def _new_forest(parameters: ForestParameters, seed: int) -> Any:
    from sklearn.ensemble import RandomForestClassifier

    return RandomForestClassifier(parameters.trees, min_samples_leaf=parameters.leaf_pixels, random_state=seed)


class _Learned:
    """A pixel that is clouded on some dates goes to a model fitted on its clear channels alone.

    Dozens of dates make thousands of patterns of cloud. Past a few models, the gaps are filled by regression instead.
    """

    scope: Literal["pixel"] = "pixel"

    def __init__(self, training: Training, new_model: Callable[[], Any]) -> None:
        self.channels = training.channels
        self._new_model = new_model
        self._samples, self._classes = training.pixels()
        self._overall = Signature.of(self.channels, self._samples)
        self._models: dict[bytes, Any] = {}

    def classify(self, pixels: Floats) -> Classified:
        flat = pixels.reshape(-1, len(self.channels))
        classes = np.unique(self._classes)
        found = Classified.blank(len(flat))
        for members, clear in by_clear_channels(flat):
            chances = self._chances(flat[members], clear) if len(classes) > 1 else np.ones((1, 1))
            found.classes[members] = classes[chances.argmax(axis=1)]
            found.confidence[members] = chances.max(axis=1)
        return found.reshaped(pixels.shape[:-1])

    def _chances(self, pixels: Floats, clear: Booleans) -> Floats:
        if clear.tobytes() not in self._models and len(self._models) >= _MOST_MODELS:
            mean = self._overall.mean
            covariance = self._overall.covariance
            steady = covariance[np.ix_(clear, clear)] + LEAST_VARIANCE * np.eye(clear.sum())
            slopes = np.linalg.solve(steady, covariance[np.ix_(clear, ~clear)])
            pixels[:, ~clear] = mean[~clear] + (pixels[:, clear] - mean[clear]) @ slopes
            clear = np.ones_like(clear)
        return np.asarray(self._model(clear).predict_proba(pixels[:, clear]))

    def _model(self, clear: Booleans) -> Any:
        if clear.tobytes() not in self._models:
            self._models[clear.tobytes()] = self._new_model().fit(self._samples[:, clear], self._classes)
        return self._models[clear.tobytes()]
