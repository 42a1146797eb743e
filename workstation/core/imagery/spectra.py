"""How far some pixels are from looking like the Earth, under one reading of their bands or their scale."""

from collections.abc import Sequence

import numpy as np
import scipy

from workstation.core.arrays import Floats
from workstation.core.imagery.image import SPECTRAL_ROLES

LEAST_PIXELS = 12
_FITTED_PIXELS = 150
# Rounded, typical reflectances in the order of SPECTRAL_ROLES.
_SURFACES = np.array(
    [
        [0.02, 0.025, 0.055, 0.025, 0.09, 0.35, 0.47, 0.49, 0.50, 0.16, 0.07],  # dense crop
        [0.02, 0.03, 0.07, 0.05, 0.13, 0.27, 0.31, 0.33, 0.34, 0.21, 0.10],  # grass
        [0.07, 0.09, 0.12, 0.15, 0.17, 0.19, 0.21, 0.22, 0.23, 0.34, 0.31],  # grey soil
        [0.05, 0.07, 0.13, 0.23, 0.26, 0.28, 0.30, 0.31, 0.32, 0.40, 0.35],  # red soil
        [0.05, 0.07, 0.11, 0.16, 0.20, 0.23, 0.26, 0.28, 0.30, 0.38, 0.22],  # stubble
        [0.04, 0.05, 0.10, 0.14, 0.20, 0.26, 0.30, 0.32, 0.33, 0.20, 0.11],  # ripe grain
        [0.04, 0.05, 0.07, 0.05, 0.04, 0.02, 0.02, 0.015, 0.01, 0.005, 0.003],  # water
        [0.90, 0.90, 0.90, 0.90, 0.89, 0.87, 0.85, 0.82, 0.80, 0.10, 0.08],  # snow, and icy cloud
        [0.10, 0.07, 0.045, 0.025, 0.02, 0.017, 0.014, 0.011, 0.01, 0.002, 0.001],  # haze
        [0.50] * 11,  # cloud, and any offset
    ]
)


def shape_misfit(roles: Sequence[str], values: Floats) -> float:
    """The share of the spectra's shapes that no mixture of plants, soil, water, cloud and haze has.

    `values` (bands, pixels) may have any scale, and a small positive offset. Too few pixels or bands give 0.
    """
    values = values[:, (values != values[0]).any(axis=0)].astype(float)
    if len(roles) < 3 or values.shape[1] < LEAST_PIXELS:
        return 0.0
    surfaces = _SURFACES[:, [SPECTRAL_ROLES.index(role) for role in roles]].T
    fitted = values[:, :: -(-values.shape[1] // _FITTED_PIXELS)]
    residuals = [scipy.optimize.nnls(surfaces, spectrum)[1] for spectrum in fitted.T]
    return float(np.linalg.norm(residuals) / np.linalg.norm(fitted - fitted.mean(axis=0)))


def has_blue_for_red(roles: Sequence[str], values: Floats) -> bool:
    """Whether blue varies clearly more than red in `values` (bands, pixels). On land it varies less."""
    if not {"blue", "red"} <= set(roles) or values.shape[1] < LEAST_PIXELS:
        return False
    blue, red = (np.ptp(np.percentile(values[roles.index(role)], [10, 70])) for role in ("blue", "red"))
    return bool(blue > 1.2 * red)


def level_misfit(roles: Sequence[str], reflectance: Floats) -> float:
    """How much speaks against `reflectance` (bands, pixels) being on the right scale and offset.

    0 is nothing, about 2 is unusual, 6 is all but impossible, and infinity is impossible. Where there is land only
    the land counts, since water may be negative and cloud may be anything.
    """
    if np.median(reflectance) > 1.6 or np.percentile(reflectance, 99) < 0.01:
        return np.inf
    band = dict(zip(roles, reflectance, strict=True))
    if "nir" not in band or "red" not in band:
        return _too_dark(np.percentile(reflectance.min(axis=0), 50)) + _too_bright(float(np.percentile(reflectance, 1)))
    is_land = band["nir"] - band["red"] > 0.03
    if is_land.sum() < max(LEAST_PIXELS, 0.02 * is_land.size):
        return 2 + _too_dark(np.median(reflectance.min(axis=0)) + 0.02)
    land = {role: values[is_land] for role, values in band.items() if role != "coastal"}
    darkest = np.percentile(np.min(list(land.values()), axis=0), 5)
    return _too_dark(darkest) + _too_bright(darkest) + _pale_canopy(land) + _soil_without_blue(land)


def _too_dark(darkest: float) -> float:
    return float(np.clip((-darkest - 0.005) / 0.004, 0, 15))


def _too_bright(darkest: float) -> float:
    """Only haze and desert have nothing darker than 0.1."""
    return float(np.interp(darkest, [0.09, 0.16, 0.45, 0.7], [0, 2, 2.5, 9]))


def _pale_canopy(land: dict[str, Floats]) -> float:
    """A green canopy takes up nearly all red light. Haze also makes it pale, but then hides its peak in green."""
    is_canopy = land["nir"] - land["red"] > 0.18
    if is_canopy.sum() < LEAST_PIXELS or not {"blue", "green"} <= set(land):
        return 0.0
    blue, green, red = (land[role][is_canopy] for role in ("blue", "green", "red"))
    is_leaf = (green - blue > 0.018) & (green - blue < 0.07) & (green - red > 0.008) & (green - red < 0.07)
    if is_leaf.sum() < max(LEAST_PIXELS, 0.1 * is_leaf.size):
        return 0.0
    return 4.0 if np.percentile(red[is_leaf], 2) > 0.1 else 0.0


def _soil_without_blue(land: dict[str, Floats]) -> float:
    """Even red soil reflects a quarter as much blue as red."""
    is_soil = land["red"] > 0.05
    if is_soil.sum() < LEAST_PIXELS or "blue" not in land:
        return 0.0
    return 2.0 if np.median(land["blue"][is_soil] / land["red"][is_soil]) < 0.25 else 0.0
