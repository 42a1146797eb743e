"""What a pixel's eight neighbours say of it. Patches are (..., 3, 3, features) in counts, NaN where unusable."""

import numpy as np

from workstation.core.arrays import Floats

_OPPOSITES = (((0, 1), (2, 1)), ((1, 0), (1, 2)), ((0, 0), (2, 2)), ((0, 2), (2, 0)))
_LEAST_EDGE_CONTRAST = 15.0
_LEAST_SPREAD = 3.0
_LEAST_NEIGHBOURS = 5


def mixedness(patches: Floats) -> Floats:
    """How much (...) of the pixel, from 0 to 0.5, seems to belong across an edge that runs through it.

    A mixed pixel lies part of the way between two opposite neighbours that differ strongly.
    """
    centre = patches[..., 1, 1, :]
    most = np.zeros(patches.shape[:-3])
    for one, other in _OPPOSITES:
        start = patches[..., *one, :]
        span = patches[..., *other, :] - patches[..., *one, :]
        squared_contrast = (span**2).sum(axis=-1)
        way = ((centre - start) * span).sum(axis=-1) / np.maximum(squared_contrast, 1e-9)
        most = np.fmax(most, np.where(squared_contrast >= _LEAST_EDGE_CONTRAST**2, np.minimum(way, 1 - way), 0))
    return most


def around(patches: Floats) -> Floats:
    """The median (..., features) of the neighbours; NaN where too few are clear to speak for a field."""
    neighbours = _neighbours(patches)
    return np.where(np.isfinite(neighbours).sum(axis=-2) >= _LEAST_NEIGHBOURS, _median(neighbours, axis=-2), np.nan)


def oddness(patches: Floats) -> Floats:
    """For patches (dates, dots, 3, 3, features): each pixel's distance (dots,) from its neighbours, in their spread."""
    typical = around(patches)[..., None, :]
    own = np.linalg.norm(patches[..., 1, 1, None, :] - typical, axis=-1)[..., 0]
    theirs = _median(np.linalg.norm(_neighbours(patches) - typical, axis=-1), axis=-1)
    return np.nan_to_num(_median(own, axis=0) / np.maximum(_median(theirs, axis=0), _LEAST_SPREAD))


def _neighbours(patches: Floats) -> Floats:
    return np.delete(patches.reshape(*patches.shape[:-3], 9, patches.shape[-1]), 4, axis=-2)


def _median(values: Floats, axis: int) -> Floats:
    """NaN, and no warning, where all are NaN."""
    empty = np.isnan(values).all(axis=axis)
    return np.where(empty, np.nan, np.nanmedian(np.where(np.expand_dims(empty, axis), 0, values), axis=axis))
