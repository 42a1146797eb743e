"""A map's accuracy from a sample, whose strata need not be the map's classes (Stehman 2014)."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.estimation.proportions import Proportions
from workstation.core.estimation.sample import Sample


@dataclass(frozen=True, eq=False)
class Accuracy:
    """A map's accuracy, in shares from 0 to 1.

    Attributes:
        overall: The share (1,) of the area on which the map is right.
        users: How often (classes,) the map is right where it shows a class, or NaN if it shows it at no dot.
        producers: How much (classes,) of a class the map finds, or NaN if no dot is of that class.
        matrix: The shares (mapped, true) of the area.
    """

    overall: Proportions
    users: Proportions
    producers: Proportions
    matrix: Floats


def map_accuracy(sample: Sample, mapped: Integers, true: Integers, classes: int) -> Accuracy:
    """Estimate a map's accuracy from a sample of dots.

    Args:
        sample: The dots' design.
        mapped: Each dot's class (dots,) on the map, numbered from 0.
        true: Each dot's true class (dots,), numbered likewise.
        classes: The number of classes.

    Returns:
        The accuracies with their intervals, and the error matrix.
    """
    on_map = np.eye(classes)[mapped]
    in_truth = np.eye(classes)[true]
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
