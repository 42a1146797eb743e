"""Screening for clouds, cloud shadows and bad scan lines (Lambeck and Rice 1976, section 7.2).

Four-band MSS takes the paper's tests. Those for other sensors are a reconstruction: they measure each pixel against
the scene's own ground, so that they serve surface reflectance, top-of-atmosphere values and raw counts alike.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.imagery.image import COUNT, SPECTRAL_ROLES, Image, Quality
from workstation.core.methods import Parameters, parameter

STANDARD_SUN_ELEVATION = 61.0
"""Degrees: the zenith angle of 29 at which the paper states its cloud threshold."""

_MSS_COUNTS = {"green": COUNT, "red": COUNT, "rededge": COUNT, "nir": 0.0097}
_MSS_CLOUD_WEIGHTS = (1.26201, 0.11004, 0.62471, 0.07028)
_MSS_CLOUD_LIMIT = 145
_MSS_SHADOW_BAND_7 = 10
_MSS_SHADOW_BAND_6 = 14

# How much a band rises with red from dark ground to bright soil. Cloud rises as much in both.
_SOIL_SLOPE = {"blue": 0.55, "green": 0.75}
_CLOUD_RISE = 0.12
_LEAST_CLOUD_NIR = 0.15
_DARK_PERCENTILE = 5
_BRIGHTEST_DARK_GROUND = 0.08
_REDDEST_AIR = 0.8
_SHADOW_SHARE = 0.5
_BRIGHTEST_WATER_NIR = 0.04
_LINE_ACCEPTANCE = 0.9
_FEWEST_LINE_PIXELS = 16


@dataclass(frozen=True, kw_only=True)
class ScreeningParameters(Parameters):
    """The settings of `screen`."""

    clouds: bool = parameter(True, "look for clouds")
    shadows: bool = parameter(True, "look for cloud shadows")
    bad_lines: bool = parameter(True, "look for bad scan lines")
    cloud_threshold: float = parameter(
        1.0, "how bright a cloud is, as a multiple of the usual limit; lower finds more", low=0.2, high=5
    )
    shadow_threshold: float = parameter(
        1.0, "how light a shadow may be, as a multiple of the usual limit; higher finds more", low=0.2, high=2
    )
    least_cloud: float = parameter(
        0.5, "the percentage of cloud below which no shadows are looked for (not for MSS)", high=100
    )
    bad_line_share: float = parameter(50.0, "the percentage of odd pixels above which a line is bad", low=10, high=100)
    sun_elevation: float = parameter(
        STANDARD_SUN_ELEVATION, "degrees, for raw counts; leave it for values corrected for the sun", low=5, high=90
    )


def screen(image: Image, parameters: ScreeningParameters | None = None, scene: Image | None = None) -> Bytes:
    """Find clouds, their shadows and bad scan lines.

    Args:
        image: The picture, or a block of its whole rows.
        parameters: The method's settings, or None for their defaults.
        scene: Where `image` is a block, a sample of the whole picture, from which all statistics come.

    Returns:
        The `Quality` (rows, cols) of each pixel. Bad lines become NO_DATA, and unusable pixels keep their code.
    """
    parameters = parameters or ScreeningParameters()
    scene = image if scene is None else scene
    sample = scene.where(_measured(scene))
    measured = _measured(image)
    cloud = shadow = np.zeros_like(measured)
    if parameters.clouds or parameters.shadows:
        if _is_mss(image):
            cloud, shadow = _mss_clouds_and_shadows(image, parameters)
        else:
            cloud, shadow = _clouds_and_shadows(image, sample, parameters)
    quality = image.quality.copy()
    if parameters.shadows:
        quality[measured & shadow & ~cloud] = Quality.SHADOW
    if parameters.clouds:
        quality[measured & cloud] = Quality.CLOUD
    if parameters.bad_lines:
        quality[image.usable & _bad_lines(image, measured, sample, parameters)[:, np.newaxis]] = Quality.NO_DATA
    return quality


def sunlight(sun_elevation: float) -> float:
    """The light on level ground, as a multiple of that under the standard sun."""
    return math.sin(math.radians(sun_elevation)) / math.sin(math.radians(STANDARD_SUN_ELEVATION))


def _measured(image: Image) -> Booleans:
    measured: Booleans = image.usable & np.isfinite(image.reflectance).all(axis=0)
    return measured


def _is_mss(image: Image) -> bool:
    return set(image.bands) == set(_MSS_COUNTS)


def _mss_clouds_and_shadows(image: Image, parameters: ScreeningParameters) -> tuple[Booleans, Booleans]:
    # Whole counts, because the shadow test asks whether two bands are equal.
    counts = np.array([np.rint(image.band(band) / count) for band, count in _MSS_COUNTS.items()])
    limit = _MSS_CLOUD_LIMIT * parameters.cloud_threshold * sunlight(parameters.sun_elevation)
    cloud = np.tensordot(_MSS_CLOUD_WEIGHTS, counts, axes=1) > limit
    _, band_5, band_6, band_7 = counts
    dark = band_7 <= _MSS_SHADOW_BAND_7 * parameters.shadow_threshold
    return cloud, dark & ((band_5 > band_6) | ((band_5 == band_6) & (band_6 > _MSS_SHADOW_BAND_6)))


def _clouds_and_shadows(image: Image, sample: Image, parameters: ScreeningParameters) -> tuple[Booleans, Booleans]:
    short = next((band for band in _SOIL_SLOPE if image.has(band)), None)
    if short is None or not image.has("red", "nir"):
        raise InputError(
            f"Clouds and shadows cannot be found in the bands {', '.join(image.bands)}.",
            "Import blue or green with red and nir, or turn off the cloud and shadow tests.",
        )
    nothing = np.zeros(image.quality.shape, bool)
    if not sample.quality.size:
        return nothing, nothing
    dark = _dark_ground(sample, short)
    cloud = _is_cloud(image, short, dark, parameters)
    sampled_cloud = _is_cloud(sample, short, dark, parameters)
    ground = sample.where(~sampled_cloud & ~_is_water(sample))
    # Dark forest, wet soil and shaded slopes all look like shadow, so a cloudless scene is given none.
    if 100 * sampled_cloud.mean() < parameters.least_cloud or not ground.quality.size:
        return cloud, nothing
    shadow = ~_is_water(image)
    for band in ("nir", "swir1"):
        if image.has(band):
            shadow &= image.band(band) < _SHADOW_SHARE * parameters.shadow_threshold * np.median(ground.band(band))
    return cloud, shadow


def _dark_ground(sample: Image, short: str) -> tuple[float, float]:
    """The `short` band and red of the darkest ground, with the light that the air adds to it."""
    dark_short, dark_red = np.percentile(sample.select((short, "red")), _DARK_PERCENTILE, axis=1)
    # Air is blue. Where even the darkest pixels are bright and white, they are cloud or desert.
    if dark_red > _REDDEST_AIR * dark_short:
        return min(dark_short, _BRIGHTEST_DARK_GROUND), min(dark_red, _BRIGHTEST_DARK_GROUND)
    return dark_short, dark_red


def _is_cloud(image: Image, short: str, dark: tuple[float, float], parameters: ScreeningParameters) -> Booleans:
    """Bright but not yellow, as in the paper: a pixel must rise above the soil line as far as a white veil would."""
    light = sunlight(parameters.sun_elevation)
    least_rise = _CLOUD_RISE * parameters.cloud_threshold * light
    rise = image.band(short) - dark[0]
    red_rise = image.band("red") - dark[1]
    slope = _SOIL_SLOPE[short]
    white = rise - slope * red_rise > (1 - slope) * least_rise
    cloud: Booleans = (rise > least_rise) & white & (image.band("nir") > _LEAST_CLOUD_NIR * light)
    return cloud


def _is_water(image: Image) -> Booleans:
    """Shaded land keeps its rise from red to near infrared; water has none."""
    water: Booleans = image.band("nir") < np.maximum(image.band("red"), _BRIGHTEST_WATER_NIR)
    return water


def _bad_lines(image: Image, measured: Booleans, sample: Image, parameters: ScreeningParameters) -> Booleans:
    """The rows (rows,) in which too many pixels fail a chi-squared test against the scene's signature."""
    bands = [band for band in image.bands if band in SPECTRAL_ROLES] or list(image.bands)
    signature = sample.select(bands).astype(np.float64)
    if signature.shape[1] <= len(bands):
        return np.zeros(len(measured), bool)
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(signature)))
    # The floor keeps a constant or repeated band from making rounding errors look large.
    whitening = (axes / np.sqrt(np.maximum(variances, 1e-10))).T.astype(np.float32)
    centre = signature.mean(axis=1).astype(np.float32).reshape(-1, 1, 1)
    whitened = np.tensordot(whitening, np.where(measured, image.select(bands) - centre, 0), axes=1)
    limit = scipy.special.chdtri(len(bands), 1 - _LINE_ACCEPTANCE)

    def mostly_odd(deviations: Floats, counted: Booleans) -> Booleans:
        odd = (counted & (np.einsum("brc,brc->rc", deviations, deviations) > limit)).sum(axis=1)
        total = counted.sum(axis=1)
        lines: Booleans = (100 * odd > parameters.bad_line_share * total) & (total >= _FEWEST_LINE_PIXELS)
        return lines

    suspect = mostly_odd(whitened, measured)
    if _is_mss(image) or not suspect.any():
        return suspect
    return _between_steps(suspect, mostly_odd(np.diff(whitened, axis=1), measured[1:] & measured[:-1]))


def _between_steps(suspect: Booleans, steps: Booleans) -> Booleans:
    """The runs of `suspect` rows that begin and end abruptly, which a lake or a cloud across the scene does not.

    `steps` (rows - 1,) says whether each row is unlike the next. The edge of the block may stand for one end.
    """
    abrupt = np.concatenate([[True], steps, [True]])
    bad = np.zeros_like(suspect)
    for start, stop in np.flatnonzero(np.diff(suspect, prepend=False, append=False)).reshape(-1, 2):
        bad[start:stop] = abrupt[start] and abrupt[stop] and stop - start < len(suspect)
    return bad
