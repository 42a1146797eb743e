"""Proposing each dot's class from the labels that people have decided, with an honest chance that it is right."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.relevance import RelevanceLearner
from workstation.core.labeling.chances import chance_evidence, stated_chances

UNTAUGHT = -1
MOST_TEACHERS = 400
SIMILAR_KEPT = 3

_WEIGHT_PRIOR_PRECISION = 3.0
_LABELS_A_START_IS_WORTH = 15
_WORTH_OF_AN_ACCEPTANCE = 0.3
_MOST_ACCEPTED_PER_TEACHER = 10
_UNUSUAL_TIMES = 4
_UNLIKE_DISTANCES = (0.04, 0.2)


@dataclass(frozen=True, eq=False)
class Start:
    """What a calendar, or another segment, makes of the dots before any of them has a label.

    `scores` (dots, classes) are near chances. `weight`, from 0 to 1, is how far it is trusted until labels say more.
    """

    scores: Floats
    weight: float


@dataclass(frozen=True, eq=False)
class Ranking:
    """The classes' `scores` (dots, classes), of which a teacher's are made without its own label.

    `chances` (dots, classes) are those stated, and leave room for a class that is not listed. They follow from the
    `evidence` (dots, terms). `similar` (dots, few) indexes the teachers most like each dot, the closest first, and
    `similarities` (dots, few) run from 0 to 1, with 0 for none. `weights` (starts,) say how far each start was trusted.
    """

    scores: Floats
    chances: Floats
    evidence: Floats
    similar: Integers
    similarities: Floats
    weights: Floats


def rank_classes(
    features: Floats, taught: Integers, classes: int, starts: Sequence[Start] = (), accepted: int = 0
) -> Ranking:
    """Score every class for every dot: the starts' weighted scores, corrected by regression on the teachers' misses.

    An analyst who accepts the right proposals teaches only the hard dots. The more were accepted, the less the
    teachers therefore count against the starts, and the less their left-out misses lower the chances.

    Args:
        features: (dots, features), scaled as by `FeatureScale`.
        taught: (dots,) the index of the class that a person gave, or `UNTAUGHT`. There must be a teacher or a start.
        classes: how many classes there are.
        starts: what is known from elsewhere.
        accepted: how many proposals were accepted between the teachers. Their classes are never needed.
    """
    teachers = choose_teachers(taught)
    accepted = min(accepted, _MOST_ACCEPTED_PER_TEACHER * len(teachers))
    started = np.array([start.scores for start in starts]).reshape(len(starts), len(features), classes)
    weights = np.array([start.weight for start in starts])
    weights /= max(weights.sum(), 1)
    correction = np.zeros((len(features), classes))
    similarities: Floats = np.zeros((len(features), 0))
    if len(teachers):
        indicators = np.eye(classes)[taught[teachers]]
        from_labels, from_starts, similarities = _regress(features, teachers, indicators, started[:, teachers])
        if starts:
            misses = indicators - from_labels[teachers]
            gains = (started - from_starts)[:, teachers]
            weights = _weigh_starts(gains, misses, weights, len(teachers) / (len(teachers) + accepted))
        worth = weights.sum() ** 2 * (_LABELS_A_START_IS_WORTH + _WORTH_OF_AN_ACCEPTANCE * accepted)
        correction = (from_labels - np.tensordot(weights, from_starts, 1)) * len(teachers) / (len(teachers) + worth)
    scores = np.tensordot(weights, started, 1) + correction
    order, closest = most_similar(similarities)
    hits = int(np.sum(scores[teachers].argmax(axis=1) == taught[teachers]))
    distances = (1 - closest[:, 0]) * (1 - weights.sum()) if len(teachers) > 1 else np.zeros(len(features))
    evidence = chance_evidence(scores, distances, hits, len(teachers), accepted)
    return Ranking(scores, stated_chances(scores, evidence), evidence, teachers[order], closest, weights)


def choose_teachers(taught: Integers, most: int = MOST_TEACHERS) -> Integers:
    """The ascending indexes of up to `most` dots that are `taught` (dots,). The commonest classes give up theirs."""
    labelled = np.flatnonzero(taught != UNTAUGHT)
    place_in_class = np.zeros(len(labelled), int)
    for index in np.unique(taught[labelled]):
        members = taught[labelled] == index
        place_in_class[members] = np.arange(members.sum())
    return np.sort(labelled[np.argsort(place_in_class, kind="stable")[:most]])


def most_similar(similarities: Floats) -> tuple[Integers, Floats]:
    """For `similarities` (dots, teachers), the indexes (dots, few) of the closest teachers, and their similarities."""
    order = np.argsort(-similarities, axis=1)[:, :SIMILAR_KEPT]
    return order, np.take_along_axis(similarities, order, axis=1)


def least_like(closest: Floats) -> float:
    """The similarity below which a dot is unlike a teacher, given each dot's `closest` (dots,).

    That is a fixed one or, where most dots have a very close teacher, one that lies several times as far off as usual.
    """
    return 1 - float(np.clip(_UNUSUAL_TIMES * np.median(1 - closest), *_UNLIKE_DISTANCES))


def telling_dates(one: Floats, other: Floats) -> Integers:
    """The indexes of the dates on which two groups of pixels differ, the most telling first.

    Both are reflectance (pixels, dates, bands), NaN where unusable. A date counts by the band in which the groups'
    means lie the most deviations apart, and only if that is one or more.
    """
    sizes, means, variances = zip(_moments(one), _moments(other), strict=True)
    # The spread of a small group is uncertain, so that of both together is mixed in.
    counts = np.minimum(*sizes)
    together = _moments(np.concatenate([one, other]))[2]
    variance = (counts * (variances[0] + variances[1]) / 2 + together) / (counts + 1)
    gaps = np.abs(means[0] - means[1]) / np.sqrt(variance + 1e-5)
    clear = np.minimum(sizes[0] / len(one), sizes[1] / len(other))
    separation = np.where(clear >= 0.5, gaps, 0).max(axis=1)
    order = np.argsort(-separation, kind="stable")
    return np.asarray(order[separation[order] >= 1])


def _moments(pixels: Floats) -> tuple[Integers, Floats, Floats]:
    """The count, mean and variance (dates, bands) of the values that are not NaN. Masked arrays are much slower."""
    is_known = np.isfinite(pixels)
    counts = is_known.sum(axis=0)
    known = np.where(is_known, pixels, 0)
    mean, square = (powers.sum(axis=0) / counts.clip(1) for powers in (known, known**2))
    return counts, mean, (square - mean**2).clip(0)


def _regress(
    features: Floats, teachers: Integers, indicators: Floats, started: Floats
) -> tuple[Floats, Floats, Floats]:
    """The regressions of the labels (dots, classes) and of the starts (starts, dots, classes), and the similarities.

    Regression is linear in its targets, so these give the correction for any weights of the starts from one fit.
    """
    targets = np.hstack([indicators, *started])
    padded = np.pad(indicators, ((0, 0), (0, targets.shape[1] - indicators.shape[1])))
    learner = RelevanceLearner(features[teachers], padded, prior=padded - targets)
    fitted = learner.scores(features)
    fitted[teachers] = learner.left_out_scores()
    similarities = learner.similarities(features)
    similarities[teachers, np.arange(len(teachers))] = 0
    by_target = fitted.reshape(len(features), -1, indicators.shape[1]).transpose(1, 0, 2)
    return by_target[0], by_target[1:], similarities


def _weigh_starts(gains: Floats, misses: Floats, usual: Floats, taught_share: float) -> Floats:
    """The weights (starts,), near the `usual`, with which `gains` (starts, teachers, classes) best cancel `misses`."""
    columns = gains.reshape(len(gains), -1).T * np.sqrt(taught_share)
    prior = np.sqrt(_WEIGHT_PRIOR_PRECISION) * np.eye(len(gains))
    wanted = np.concatenate([misses.ravel() * np.sqrt(taught_share), prior @ usual])
    weights = scipy.optimize.nnls(np.vstack([columns, prior]), wanted)[0]
    return np.asarray(weights / max(weights.sum(), 1))
