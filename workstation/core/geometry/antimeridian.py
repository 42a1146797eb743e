"""Longitudes and polygons across the 180th meridian. All coordinates here are degrees, with longitude as x."""

from typing import cast

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate

from workstation.core.arrays import Floats
from workstation.core.geometry.shapes import Shape, parts, repaired, together

TURN = 360.0
_HAIR = 1e-9
# A shape is taken to lie across the meridian only if that makes it narrower than this. A box around the world does not.
_WIDEST_CROSSING = 90


def turns_towards(longitudes: ArrayLike, centre: float) -> Floats:
    """What to add to each longitude (points,) to bring it within 180 degrees of `centre`: -360, 0 or 360."""
    offsets = np.asarray(longitudes, float) - centre
    return np.where(np.abs(offsets) > TURN / 2 + _HAIR, -np.copysign(TURN, offsets), 0.0)


def wrapped(longitudes: Floats, centre: float = 0.0) -> Floats:
    """The same meridians (points,), numbered within 180 degrees of `centre`."""
    return longitudes + turns_towards(longitudes, centre)


def rejoined(shape: Shape) -> Shape:
    """A shape that was cut at the meridian, or that jumps across it, as one that runs on past 180 degrees.

    Any other shape comes back as it is.
    """
    points = shapely.get_coordinates(shape)
    if not len(points) or not np.ptp(points[:, 0]) > TURN / 2:
        return shape
    points[:, 0] = wrapped(points[:, 0], points[:, 0].max())
    if not 0 < np.ptp(points[:, 0]) < _WIDEST_CROSSING:
        return shape
    whole = shapely.transform(shape, lambda _: points)
    pieces = parts(whole)
    return shapely.union_all(pieces) if len(pieces) > 1 and shapely.is_valid(pieces).all() else whole


def cut_at_antimeridian(polygon: shapely.Geometry) -> Shape:
    """The polygon with longitudes from -180 to 180, in parts where it crosses (RFC 7946, section 3.1.9)."""
    shape = rejoined(cast(Shape, polygon))
    west, south, east, north = shape.bounds
    shifts = [shift for shift in (0, TURN, -TURN) if west + shift < 180 and east + shift > -180]
    if len(shifts) < 2:
        return translate(shape, shifts[0]) if any(shifts) else shape
    world = shapely.box(-180, south - 1, 180, north + 1)
    return together(piece for shift in shifts for piece in parts(repaired(translate(shape, shift)) & world))
