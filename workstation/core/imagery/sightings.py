"""Finding the cloud, haze and shadow that a mask missed, from each pixel's own time series."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.imagery.image import INDEXES

FEWEST_DATES = 4
_SOIL_SLOPES = {"blue": 0.55, "coastal": 0.45, "green": 0.9}
_HAZE_RISE = 0.02
_INDEX_DIP = 0.2
_SHADOW_LOSS = 0.35


def sighting_weights(days: Sequence[float] | Floats | Integers, reflectance: Floats, bands: Sequence[str]) -> Floats:
    """How much each sighting of each pixel should count: 1 if it looks clear, and down to 0 if it does not.

    Args:
        days: (dates,) ascending, in days from any origin.
        reflectance: (dates, pixels, bands) from 0 to 1, NaN where masked or missing.
        bands: the role of each band, such as "blue" or "ndvi". Bands without a known role are ignored.

    Returns:
        (dates, pixels) float32, which is 0 where a sighting has no value.
    """
    from workstation.core.imagery import sighting_kernels

    named = {band: reflectance[..., index] for index, band in enumerate(bands)}
    short = next((band for band in _SOIL_SLOPES if band in named), None)
    index = next((band for band in INDEXES if band in named), None)
    seen = np.isfinite(reflectance[..., 0])
    if len(days) < FEWEST_DATES:
        return seen.astype(np.float32)
    veil: Floats
    if short and "red" in named:
        veil = (named[short] - _SOIL_SLOPES[short] * named["red"]) / _HAZE_RISE
    elif index:
        veil = -named[index] / _INDEX_DIP
    elif "red" in named and "nir" in named:
        veil = (named["red"] - named["nir"]) / np.maximum(named["nir"] + named["red"], 0.01) / _INDEX_DIP
    else:
        return seen.astype(np.float32)
    light = named.get("nir", np.ones_like(veil)) + named.get("swir1", 0)
    return sighting_kernels.weights(veil.astype(np.float32), light.astype(np.float32), _SHADOW_LOSS)
