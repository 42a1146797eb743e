"""Telling reflectance that cannot be right."""

import numpy as np

from workstation.core.imagery.green_number import ndvi
from workstation.core.imagery.image import INDEXES, SPECTRAL_ROLES, Image
from workstation.core.options import Advice, Option

_LEAST_PIXELS = 20
_NEGATIVE = -0.01
_MOST_NEGATIVE_SHARE = 0.1
_SENTINEL_OFFSET = 0.1


def doubt_about(image: Image) -> Advice | None:
    """What is wrong with the clear pixels of a sample, and the remedy, as the end of a sentence and one more."""
    clear = image.where(image.usable)
    if len(clear.quality) < _LEAST_PIXELS:
        return None
    for index in filter(clear.has, INDEXES):
        if np.percentile(np.abs(clear.band(index)), 90) > 1.2:
            return _wrong_scale(f"has an {index.upper()} far beyond 1.")
    bands = [band for band in clear.bands if band in SPECTRAL_ROLES]
    if not bands:
        return None
    values = clear.select(bands)
    if np.median(values, axis=1).max() > 1.1:
        return _wrong_scale("has reflectance far above 1.")
    if (values < _NEGATIVE).mean(axis=1).max() > _MOST_NEGATIVE_SHARE:
        doubt = "has much negative reflectance, as when an offset is removed twice. Check the offset."
        return Advice(doubt, [Option.OFFSET])
    if np.percentile(values, 99, axis=1).max() < 0.04 and "nir" in bands:
        return _wrong_scale("is darker than any land.")
    return _doubt_about_vegetation(clear) if clear.has("red", "nir") else None


def _wrong_scale(finding: str) -> Advice:
    return Advice(f"{finding} Check the scale.", [Option.SCALE])


def _doubt_about_vegetation(clear: Image) -> Advice | None:
    red = clear.band("red")
    nir = clear.band("nir")
    if np.mean((ndvi(clear) < -0.3) & (red > 0.2)) > 0.15:
        doubt = "is far brighter in red than in near infrared, as no land is. Check the order of the bands."
        return Advice(doubt, [Option.BANDS])
    # A full canopy takes up nearly all red light, so its red cannot lie above the offset.
    canopy = nir - red > 0.3
    if canopy.sum() >= _LEAST_PIXELS and np.percentile(red[canopy], 5) > _SENTINEL_OFFSET:
        doubt = "has green fields that are too bright in red. It is hazy, or still holds an offset. Try -0.1."
        return Advice(doubt, [Option.OFFSET])
    return None
