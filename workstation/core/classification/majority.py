"""Smoothing a class map by the majority of each pixel's neighbours."""

import numpy as np
import scipy

from workstation.core.arrays import Integers
from workstation.core.errors import InputError

WIDEST = 9


def majority_filter(classes: Integers, width: int) -> Integers:
    """The commonest class (rows, cols) in a square around each pixel, which wins a tie. Negative classes stay out."""
    if width not in range(1, WIDEST + 1, 2):
        raise InputError(f"A map cannot be smoothed over {width} pixels.", f"Give an odd width from 1 to {WIDEST}.")
    smoothed, most, side = classes.copy(), np.zeros(classes.shape, np.uint8), np.ones(width)
    for label in range(int(classes.max()) + 1 if width > 1 else 0):
        own = (classes == label).view(np.uint8)
        counts = scipy.ndimage.correlate1d(
            scipy.ndimage.correlate1d(own, side, 0, mode="constant"), side, 1, mode="constant"
        )
        votes = 2 * counts + own
        leads = (votes > most) & (classes >= 0)
        smoothed[leads], most[leads] = label, votes[leads]
    return smoothed
