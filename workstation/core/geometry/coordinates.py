"""Coordinate systems, through pyproj, which loads on first use."""

import math
import re
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats
from workstation.core.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LONGITUDE_LATITUDE = "EPSG:4326"
_WITH_HEIGHT = "EPSG:4979"
_EARTH_CENTRED = "EPSG:4978"
_WELL_KNOWN = {"WGS84": LONGITUDE_LATITUDE, "WGS72": "EPSG:4322", "NAD83": "EPSG:4269", "NAD27": "EPSG:4267"}
# PROJ would take any other text for a part of some system's name, and "foo" for Amersfoort.
_DEFINITION = re.compile(r"[:\[=]")


def known_crs(text: str) -> "CRS":
    """The coordinate system that a code such as "EPSG:32614", a WKT or a PROJ string describes."""
    import pyproj

    # pyproj warns of this old way to write a code.
    definition = text.strip().removeprefix("+init=")
    definition = _WELL_KNOWN.get(definition.upper(), definition)
    if _DEFINITION.search(definition):
        with suppress(pyproj.exceptions.CRSError, ValueError):
            return pyproj.CRS.from_user_input(definition)
    raise InputError(f"{text!r} is no known coordinate system.", "Write it like EPSG:32614.")


def as_wkt(crs: "CRS") -> str:
    """The system in the WKT that GDAL writes: the first version wherever that can express it."""
    import pyproj

    try:
        return crs.to_wkt("WKT1_GDAL", output_axis_rule=True) or crs.to_wkt()
    except pyproj.exceptions.CRSError:
        return crs.to_wkt()


def is_in_metres(crs: "CRS") -> bool:
    return crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1


@lru_cache(maxsize=64)
def is_in_degrees(crs: str | None) -> bool:
    """Whether x and y in `crs` are longitude and latitude in degrees, on any datum."""
    if crs is None:
        return False
    try:
        system = known_crs(crs)
    except InputError:
        return False
    return system.is_geographic and math.isclose(system.axis_info[0].unit_conversion_factor, math.radians(1))


def reproject(source: str | None, target: str | None, xs: ArrayLike, ys: ArrayLike) -> tuple[Floats, Floats]:
    """The x and y (points,) in `target` of points in `source`, or NaN where they have none. Longitude is x."""
    xs, ys = np.atleast_1d(np.asarray(xs, float)), np.atleast_1d(np.asarray(ys, float))
    if source == target or not len(xs):
        return xs, ys
    if source is None or target is None:
        raise ValueError("Points cannot be moved between a coordinate system and none.")
    moved = _transformed(source, target, np.array([xs, ys]))
    return moved[0], moved[1]


def earth_centred(longitudes: Floats, latitudes: Floats) -> Floats:
    """Points on the WGS 84 ellipsoid, given in degrees, as vectors (points, 3) in metres from the Earth's centre."""
    # The edge of a pixel may reach over a pole, and so down the opposite meridian.
    is_over_pole = np.abs(latitudes) > 90
    longitudes = np.where(is_over_pole, longitudes - np.copysign(180, longitudes), longitudes)
    latitudes = np.where(is_over_pole, np.copysign(180, latitudes) - latitudes, latitudes)
    return _transformed(_WITH_HEIGHT, _EARTH_CENTRED, np.array([longitudes, latitudes, np.zeros_like(latitudes)])).T


def _transformed(source: str, target: str, points: Floats) -> Floats:
    """`points` are (axes, points), and so is the result."""
    import pyproj.network

    # PROJ would fetch datum grids if the environment allowed it. Each thread has a switch of its own.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    transformer = _transformer(source, target)
    if transformer is None:
        return np.full_like(points, np.nan)
    moved = np.array(transformer.transform(*points), float).reshape(points.shape)
    return np.where(np.isfinite(moved).all(axis=0), moved, np.nan)


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> "Transformer | None":
    """None where nothing relates the two, as with a local grid. pyproj gives each thread its own copy to work with."""
    import pyproj

    try:
        return pyproj.Transformer.from_crs(known_crs(source), known_crs(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
