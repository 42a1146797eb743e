"""Whether a field's pixels look like one crop."""

import numpy as np

from workstation.core.arrays import Floats

LEAST_TRAINING_PIXELS = 10
_LEAST_MINORITY = 0.15
# One crop parts into halves that explain 0.64 of its variance, and an even gradient 0.75.
_LEAST_EXPLAINED = 0.82
_LEAST_CONTRAST = 3.0


def looks_like_two(pixels: Floats) -> bool:
    """Whether `pixels` (pixels, channels), in counts, fall into two distinct groups along their principal axis."""
    pixels = pixels[:, np.isfinite(pixels).sum(axis=0) > len(pixels) / 2]
    pixels = pixels[np.isfinite(pixels).all(axis=1)]
    if len(pixels) < LEAST_TRAINING_PIXELS or not pixels.size:
        return False
    centred = pixels - pixels.mean(axis=0, dtype=np.float64)
    scores = np.sort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1])
    below = np.arange(1, len(scores)) / len(scores)
    contrast = -np.cumsum(scores)[:-1] / len(scores) / (below * (1 - below))
    between = np.where(np.minimum(below, 1 - below) >= _LEAST_MINORITY, below * (1 - below) * contrast**2, 0)
    best = between.argmax()
    return bool(
        between[best] > _LEAST_EXPLAINED * scores.var() and contrast[best] > _LEAST_CONTRAST * np.sqrt(pixels.shape[1])
    )
