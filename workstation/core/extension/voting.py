"""Reverse transform labeling (Lambeck and Rice 1976, sections 5.2, 7.5 and 7.6)."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification import Training, max_likelihood
from workstation.core.extension.base import Transform
from workstation.core.signature import Signature

LEAST_VOTES = 10


def reverse_votes(
    target: Sequence[Signature], transform: Transform, pixels: Floats, classes: Integers
) -> list[Counter[int]]:
    """Let the labelled pixels of a training scene vote on the classes of the target's clusters.

    Moving the pixels forward decides as moving the clusters back does.

    Args:
        target: The target's clusters.
        transform: What takes the training scene's values to the target's.
        pixels: The training pixels (pixels, channels), in counts.
        classes: Their classes (pixels,). A negative class casts no vote.

    Returns:
        A count for each cluster of the pixels that it would claim, by class.
    """
    by_cluster = max_likelihood(Training(tuple(target), np.arange(len(target))))
    claimed = by_cluster.classify(transform.forward(pixels)).classes
    return [Counter(classes[(claimed == index) & (classes >= 0)].tolist()) for index in range(len(target))]


def elected(votes: Counter[int]) -> int | None:
    """The class with two thirds of at least ten votes, or None for an undecided cluster."""
    if votes.total() < LEAST_VOTES:
        return None
    winner, count = votes.most_common(1)[0]
    return winner if 3 * count >= 2 * votes.total() else None
