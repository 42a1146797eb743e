"""Green numbers: greenness above that of the same date's bare soil (LARS report, part A)."""

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.imagery.image import Image
from workstation.core.imagery.tasselled_cap import TasselledCap

SOIL_PERCENTILE = 5
TYPICAL_SOIL = {
    "blue": 0.08,
    "green": 0.11,
    "red": 0.135,
    "rededge": 0.18,
    "nir": 0.21,
    "nir2": 0.26,
    "swir1": 0.30,
    "swir2": 0.25,
}
DARKEST_LAND_NIR = 0.07
_BRIGHTEST_LAND_VISIBLE = 0.25
_LEAST_LAND_NDVI = 0.05
_MOST_BARE_NDVI = 0.3
_BARE_INDEX = {"ndvi": 0.25, "evi": 0.15}
_LEAST_BARE_SHARE = 0.005


def soil_greenness(image: Image, cap: TasselledCap) -> float:
    """Find the greenness of a scene's bare soil, as a low percentile of its usable land.

    Water, shadow and unmasked cloud are left out. Where little is bare the percentile would climb into the crops,
    so it stops at the bare pixels' median; where nothing is, a typical soil stands in.

    Args:
        image: The scene, or an even sample of it.
        cap: A tasselled cap that fits the image's bands.

    Returns:
        The greenness, in counts.
    """
    if not image.has("red", "nir"):
        return _soil_without_red_and_nir(image, cap)
    land = image.where(_is_land(image))
    greenness = cap.greenness(land)
    bare = greenness[ndvi(land) < _MOST_BARE_NDVI]
    if bare.size <= _LEAST_BARE_SHARE * greenness.size:
        return float(cap.weights[1] @ [TYPICAL_SOIL.get(band, 0.0) for band in cap.bands])
    return float(min(np.percentile(greenness, SOIL_PERCENTILE), np.median(bare)))


def green_numbers(image: Image, cap: TasselledCap, soil: float) -> Floats:
    """Measure how much greener than bare soil each pixel is.

    Args:
        image: The pixels.
        cap: A tasselled cap that fits the image's bands.
        soil: The greenness of bare soil in counts, as `soil_greenness` gives it.

    Returns:
        The green numbers (...) in counts, with NaN where a pixel is not usable.
    """
    return np.where(image.usable, cap.greenness(image) - soil, np.nan)


def ndvi(image: Image) -> Floats:
    """The normalized difference vegetation index (...); NaN where it is not defined."""
    red = image.band("red")
    nir = image.band("nir")
    return (nir - red) / np.where(nir + red > 0, nir + red, np.nan)


def is_water(image: Image) -> Booleans:
    """Dark in near infrared, and not green. Shadow passes too, but seldom on every date."""
    if not image.has("red", "nir"):
        return np.zeros(image.quality.shape, bool)
    return (image.band("nir") < DARKEST_LAND_NIR) & ~(ndvi(image) > _MOST_BARE_NDVI)


def _soil_without_red_and_nir(image: Image, cap: TasselledCap) -> float:
    """A vegetation index still tells land from water, and bounds the soil. Other bands give only their percentile."""
    greenness = cap.greenness(image)[image.usable]
    if cap.bands[0] not in _BARE_INDEX:
        return float(np.percentile(greenness, SOIL_PERCENTILE)) if greenness.size else 0.0
    counts_per_index = cap.weights[1, 0]
    most = counts_per_index * _BARE_INDEX[cap.bands[0]]
    land = greenness[greenness > counts_per_index * _LEAST_LAND_NDVI]
    return float(min(np.percentile(land, SOIL_PERCENTILE), most) if land.size else most)


def _is_land(image: Image) -> Booleans:
    shortest = next(band for band in ("blue", "green", "red") if image.has(band))
    water_or_shadow = image.band("nir") < DARKEST_LAND_NIR
    cloud_or_snow = image.band(shortest) > _BRIGHTEST_LAND_VISIBLE
    return image.usable & ~water_or_shadow & ~cloud_or_snow & (ndvi(image) > _LEAST_LAND_NDVI)
