"""EXTEC1, the correction for sun angle and haze (Lambeck and Rice 1976, appendix I).

The paper gives the procedure without its coefficients, so all numbers here are a reconstruction from this model.
One layer that scatters and does not absorb lies over level, matt ground, which is seen from straight above. Its
optical depth is `haze` at 0.55 micrometres, and falls as a power of the wavelength. It turns back a quarter of the
light that it scatters, so that a beam at zenith angle z passes in the share t(z) = 1 / (1 + depth / (4 cos z)), and

    signal = sunlight * (1 - t(sun) + t(sun) * t(0) * reflectance)

The standard scene runs evenly from bare soil to full canopy, with no haze and the sun 61 degrees high. As in the
paper, the haze is the maximum likelihood estimate from the shift of one point near the line of soils. The model is
used whole, not to first order, since a winter sun is far from the standard.
"""

import math
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.imagery.green_number import DARKEST_LAND_NIR, SOIL_PERCENTILE, TYPICAL_SOIL
from workstation.core.imagery.image import Image
from workstation.core.imagery.screening import STANDARD_SUN_ELEVATION, sunlight
from workstation.core.methods import Parameters, parameter

_MICROMETRES = {
    "coastal": 0.44,
    "blue": 0.48,
    "green": 0.56,
    "red": 0.66,
    "rededge": 0.73,
    "rededge2": 0.74,
    "rededge3": 0.78,
    "nir": 0.85,
    "nir2": 0.87,
    "swir1": 1.63,
    "swir2": 2.2,
}
_BACKSCATTER = 0.25
_HAZES = np.arange(3001) / 1000

_CANOPY = {"blue": 0.03, "green": 0.06, "red": 0.035, "nir": 0.45}
# How far brightness, greenness and yellowness of the special point differ among clear scenes, in reflectance.
_FEATURE_SPREADS = np.array([0.1, 0.05, 0.007])
_DARK_PERCENTILE = 1
_DARKEST_LAND = 0.01
_FEWEST_PIXELS = 100


@dataclass(frozen=True, kw_only=True)
class ExtecParameters(Parameters):
    """The settings of `extec1`."""

    sun_elevation: float = parameter(
        STANDARD_SUN_ELEVATION, "degrees, for raw counts; leave it for values corrected for the sun", low=5, high=90
    )
    remove_haze: bool = parameter(True, "estimate the haze and remove it; otherwise correct for the sun alone")
    haze_blueness: float = parameter(
        2.5, "the power of the wavelength by which haze falls: 1 for smoke or dust, 4 for pure air", low=0.5, high=4
    )


@dataclass(frozen=True)
class Correction:
    """A correction for sun and haze. In each band, corrected reflectance = gain x reflectance + offset.

    Attributes:
        gains, offsets: Those of each band, in the image's order.
        haze: The model's optical depth.
    """

    gains: tuple[float, ...]
    offsets: tuple[float, ...]
    haze: float


def extec1(scene: Image, parameters: ExtecParameters | None = None) -> Correction:
    """Find the correction that takes a scene to the standard sun and haze (equation I-2).

    Args:
        scene: The image, or an even sample of it.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The correction. It leaves bands of no known wavelength as they are.
    """
    parameters = parameters or ExtecParameters()
    haze = _estimate_haze(scene, parameters) if parameters.remove_haze else 0.0
    light = sunlight(parameters.sun_elevation)
    gains = np.ones(len(scene.bands))
    offsets = np.zeros(len(scene.bands))
    known = [index for index, band in enumerate(scene.bands) if band in _MICROMETRES]
    passed, added = _atmosphere([scene.bands[index] for index in known], np.array([haze]), parameters)
    gains[known] = 1 / (light * passed[0])
    offsets[known] -= added[0] / passed[0]
    return Correction(tuple(gains.tolist()), tuple(offsets.tolist()), haze)


def _atmosphere(bands: list[str], hazes: Floats, parameters: ExtecParameters) -> tuple[Floats, Floats]:
    """The share of the ground's reflectance that passes, and the reflectance added: A and B, (hazes, bands)."""
    wavelengths = np.array([_MICROMETRES[band] for band in bands])
    turned_back = _BACKSCATTER * np.outer(hazes, (wavelengths / 0.55) ** -parameters.haze_blueness)
    down = 1 / (1 + turned_back / math.sin(math.radians(parameters.sun_elevation)))
    return down / (1 + turned_back), 1 - down


def _estimate_haze(scene: Image, parameters: ExtecParameters) -> float:
    bands = [band for band in _CANOPY if scene.has(band)]
    if len(bands) < 3 or not scene.has("red", "nir"):
        raise InputError(
            f"Haze cannot be estimated from the bands {', '.join(scene.bands)}.",
            "Import blue or green with red and nir, or correct for the sun alone.",
        )
    pixels = scene.select(bands)[:, scene.usable].astype(np.float64) / sunlight(parameters.sun_elevation)
    land = pixels[:, np.isfinite(pixels).all(axis=0) & (pixels[-1] > DARKEST_LAND_NIR)]
    if land.shape[1] < _FEWEST_PIXELS:
        raise InputError(
            f"Haze cannot be estimated from {land.shape[1]} pixels of clear land; it takes {_FEWEST_PIXELS}.",
            "Choose a clearer date or a larger segment, or correct for the sun alone.",
        )
    soil, canopy = (np.array([spectrum[band] for band in bands]) for spectrum in (TYPICAL_SOIL, _CANOPY))
    in_cap = [0, -2, -1]  # The shortest band, red and nir.
    axes = _cap(soil[in_cap], canopy[in_cap])
    standard_scene = np.linspace(soil[in_cap], canopy[in_cap], 101, axis=1)
    passed, added = _atmosphere(bands, _HAZES, parameters)
    # Equation I-29 at every haze. Haze turns the axes a little, so the point is found anew in each hazy standard.
    hazy_standards = passed[:, in_cap, np.newaxis] * standard_scene + added[:, in_cap, np.newaxis]
    misses = _special_point(axes @ land[in_cap]) - _special_point(axes @ hazy_standards)
    misfit = ((misses / _FEATURE_SPREADS) ** 2).sum(axis=1)
    # Not in the paper: grey soil passes for haze, but no haze adds more light than the darkest land shows.
    darkest = np.percentile(land[:-1], _DARK_PERCENTILE, axis=1)
    possible = ((added + passed * _DARKEST_LAND)[:, :-1] <= darkest).all(axis=1)
    haze = float(_HAZES[np.argmin(np.where(possible, misfit, np.inf))])
    if haze == _HAZES[-1]:
        raise InputError(
            "The scene is too bright and white to be ground under haze.",
            "Screen it for clouds first, and check the sun elevation and the scale it was imported with.",
        )
    return haze


def _cap(soil: Floats, canopy: Floats) -> Floats:
    """Orthonormal brightness, greenness and yellowness. No mixture of `soil` and `canopy` has any yellowness."""
    brightness = soil / np.linalg.norm(soil)
    greenness = canopy - (canopy @ brightness) * brightness
    greenness /= np.linalg.norm(greenness)
    return np.array([brightness, greenness, np.cross(brightness, greenness)])


def _special_point(features: Floats) -> Floats:
    """Equation I-11, but for the median of yellowness: its low percentile would follow roofs and cloud edges."""
    brightness, greenness, yellowness = np.moveaxis(features, -2, 0)
    soil_greenness = np.percentile(greenness, SOIL_PERCENTILE, axis=-1)
    return np.stack([brightness.mean(axis=-1), soil_greenness, np.median(yellowness, axis=-1)], axis=-1)
