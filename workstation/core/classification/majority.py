"""Smoothing a class map by the majority of each pixel's neighbours, or of its field."""

import numpy as np
import scipy

from workstation.core.arrays import Integers
from workstation.core.classification.base import Classified
from workstation.core.errors import InputError

WIDEST = 9


def majority_filter(classes: Integers, width: int) -> Integers:
    """The commonest class (rows, cols) in a square around each pixel, which wins a tie. Negative classes stay out."""
    if width not in range(1, WIDEST + 1, 2):
        raise InputError(f"A map cannot be smoothed over {width} pixels.", f"Give an odd width from 1 to {WIDEST}.")
    smoothed = classes.copy()
    most = np.zeros(classes.shape, np.uint8)
    side = np.ones(width)
    for label in range(int(classes.max()) + 1 if width > 1 else 0):
        own = (classes == label).view(np.uint8)
        down = scipy.ndimage.correlate1d(own, side, 0, mode="constant")
        counts = scipy.ndimage.correlate1d(down, side, 1, mode="constant")
        votes = 2 * counts + own
        leads = (votes > most) & (classes >= 0)
        smoothed[leads] = label
        most[leads] = votes[leads]
    return smoothed


def majority_by_field(classified: Classified, fields: Integers) -> Classified:
    """Give all the pixels of a field the class that most of them have.

    Args:
        classified: The pixels' classes.
        fields: Each pixel's field, numbered from 0, in the same shape. -1 is no field.

    Returns:
        The new classes. Within a field, the confidence is the majority's share.
    """
    shape = int(fields.max()) + 1, max(int(classified.classes.max()) + 1, 1)
    return voted(classified, fields, count_votes(classified.classes, fields, shape))


def count_votes(classes: Integers, fields: Integers, shape: tuple[int, ...]) -> Integers:
    """The pixels (fields, classes) of each class in each field."""
    voting = (fields >= 0) & (classes >= 0)
    ballots = fields[voting].astype(np.int64) * shape[1] + classes[voting]
    return np.bincount(ballots, minlength=shape[0] * shape[1]).reshape(shape)


def voted(classified: Classified, fields: Integers, votes: Integers) -> Classified:
    """The pixels with their field's commonest class, by the `votes` that `count_votes` gives."""
    if not votes.any():
        return classified
    decided = (fields >= 0) & (votes.sum(axis=1)[fields] > 0)
    shares = (votes.max(axis=1) / votes.sum(axis=1).clip(1)).astype(np.float32)
    return Classified(
        np.where(decided, votes.argmax(axis=1)[fields], classified.classes),
        np.where(decided, shares[fields], classified.confidence),
    )
