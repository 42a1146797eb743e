"""Colours for radar, elevation and other layers."""

import numpy as np

from workstation.core.arrays import Bytes, Floats

CO_POLAR = (-20.0, -3.0)
CROSS_POLAR = (-27.0, -10.0)
RATIO = (2.0, 14.0)
"""The dB shown from dark to bright. They are fixed, so that one colour means the same on every date."""

TERRAIN = ("#3f7f5f", "#c9c27a", "#a9744f", "#f4f0ea")
GREYS = ("#000000", "#ffffff")
_SUN_ELEVATION = np.radians(45)


def limits_of(polarisation: str) -> tuple[float, float]:
    return CO_POLAR if polarisation[0] == polarisation[-1] else CROSS_POLAR


def tinted(values: Floats, limits: tuple[float, float], ramp: tuple[str, ...] = GREYS) -> Bytes:
    """The picture (rows, cols, 4) of `values` (rows, cols), clear where they are NaN."""
    colours = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]) / 255
    along = _between(values, limits)
    stops = np.linspace(0, 1, len(ramp))
    return _picture(np.dstack([np.interp(along, stops, part) for part in colours.T]))


def radar_colours(co_polar: Floats, cross_polar: Floats) -> Bytes:
    """VV, VH and their ratio, from arrays (rows, cols) in dB, as red, green and blue."""
    parts = (co_polar, CO_POLAR), (cross_polar, CROSS_POLAR), (co_polar - cross_polar, RATIO)
    return _picture(np.dstack([_between(values, limits) for values, limits in parts]))


def hillshade(heights: Floats, spacing: tuple[float, float]) -> Floats:
    """How much of a north-western sun falls on `heights` (rows, cols), whose rows and columns are `spacing` apart."""
    south, east = (
        np.nan_to_num(np.gradient(heights, spacing[axis], axis=axis)) if size > 1 else np.zeros(heights.shape)
        for axis, size in enumerate(heights.shape)
    )
    facing = np.sin(_SUN_ELEVATION) + np.cos(_SUN_ELEVATION) * (south + east) / np.sqrt(2)
    return np.asarray((facing / np.sqrt(1 + south**2 + east**2)).clip(0))


def relief(heights: Floats, limits: tuple[float, float], spacing: tuple[float, float]) -> Bytes:
    """Heights in the colours of `TERRAIN`, shaded so that level ground keeps its colour."""
    picture = tinted(heights, limits, TERRAIN)
    light = 0.35 + 0.65 * hillshade(heights, spacing) / np.sin(_SUN_ELEVATION)
    picture[..., :3] = (picture[..., :3] * light[..., None]).clip(0, 255)
    return picture


def _between(values: Floats, limits: tuple[float, float]) -> Floats:
    return np.asarray(((values - limits[0]) / max(limits[1] - limits[0], 1e-12)).clip(0, 1))


def _picture(colours: Floats) -> Bytes:
    opaque = np.isfinite(colours).all(axis=-1)
    return (255 * np.dstack([np.nan_to_num(colours), opaque])).round().astype(np.uint8)
