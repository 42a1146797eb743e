"""A map's accuracy from a sample, whose strata need not be the map's classes (Stehman 2014)."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.estimation.proportions import Proportions
from workstation.core.estimation.sample import Sample


@dataclass(frozen=True, eq=False)
class Accuracy:
    """`matrix` (mapped, true) is in shares of the area.

    User's accuracy is NaN for a class that the map shows at no dot, and producer's for one that no dot is.
    """

    overall: Proportions
    users: Proportions
    producers: Proportions
    matrix: Floats


def map_accuracy(sample: Sample, mapped: Integers, true: Integers, classes: int) -> Accuracy:
    """From each dot's class (dots,) on the map and in truth, numbered from 0 up to `classes`."""
    on_map, in_truth = np.eye(classes)[mapped], np.eye(classes)[true]
    right = on_map * in_truth
    overall = share_among(sample, right.sum(axis=1, keepdims=True), np.ones((len(right), 1)))
    users = share_among(sample, right, on_map)
    producers = share_among(sample, right, in_truth)
    return Accuracy(overall, users, producers, (sample.weights * on_map.T) @ in_truth)


def share_among(sample: Sample, hits: Floats, among: Floats) -> Proportions:
    """The share (columns,) of the ground `among` that is also `hits`. Both are indicators (dots, columns)."""
    ratio, variance = sample.ratio(hits, among)
    dots = sample.mean(among) ** 2 / (sample.weights**2 @ among).clip(1e-30)
    return Proportions.scored(ratio.clip(max=1), variance, dots)
