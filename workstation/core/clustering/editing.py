"""Merging and splitting clusters."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.signature import Signature


def pooled(signatures: Sequence[Signature]) -> Signature:
    """The signature of all their pixels together."""
    pixels = sum(signature.pixels for signature in signatures)
    mean = np.average([it.mean for it in signatures], axis=0, weights=[it.pixels for it in signatures])
    scatter = sum(
        (it.pixels - 1) * it.covariance + it.pixels * np.outer(it.mean - mean, it.mean - mean) for it in signatures
    )
    return Signature(signatures[0].channels, pixels, mean, np.asarray(scatter / max(pixels - 1, 1)))


def beyond_middle(signature: Signature, pixels: Floats) -> Booleans:
    """Which `pixels` (..., channels) lie past the mean along the principal axis, by their clear channels."""
    axis = np.linalg.eigh(signature.covariance)[1][:, -1]
    # The sign of an eigenvector is arbitrary, and must not differ between machines.
    axis *= np.sign(axis[np.abs(axis).argmax()])
    return np.asarray(np.nan_to_num(pixels - signature.mean) @ axis > 0)
