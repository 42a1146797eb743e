"""Splitting a cluster in two."""

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.signature import Signature, principal_axis


def beyond_middle(signature: Signature, pixels: Floats) -> Booleans:
    """Which `pixels` (..., channels) lie past the mean along the principal axis, by their clear channels."""
    return np.asarray(np.nan_to_num(pixels - signature.mean) @ principal_axis(signature.covariance) > 0)
