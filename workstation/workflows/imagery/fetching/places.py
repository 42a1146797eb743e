"""The place and the season of a fetch, in the forms in which callers may give them."""

import datetime
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.antimeridian import TURN, wrapped
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, reproject
from workstation.core.geometry.shapes import Shape
from workstation.core.options import Option
from workstation.workflows.imagery.framing import Area, Bounds
from workstation.workflows.imagery.margins import MARGIN
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_dates

Place = Shape | Bounds | AnyPath | Grid


def as_area(place: Shape | Bounds | AnyPath | Area) -> Area:
    """A box is taken as bounds: the segment is the whole grid around it."""
    if isinstance(place, Area):
        return place
    if isinstance(place, str | PathLike):
        return Area.from_file(Path(place))
    if not isinstance(place, shapely.Geometry):
        return Area.within(place)
    if not place.area > 0:
        raise InputError("The place has no area.", "Give a polygon.")
    return Area.within(place.bounds) if place.equals(place.envelope) else Area(place, LONGITUDE_LATITUDE)


def in_degrees(place: Area | Grid) -> Shape:
    """The box around a place, in longitude and latitude. Across the 180th meridian it runs on past 180."""
    if isinstance(place, Grid):
        if place.crs is None:
            cause = "The segment has no coordinate system, so nothing says where it lies."
            raise InputError(cause, "Fetch into a new segment.", [Option.SEGMENT])
        xs, ys = place.to_map(*place.outline(), LONGITUDE_LATITUDE)
    else:
        xs, ys = shapely.get_coordinates(place.shape).T
        xs, ys = reproject(place.crs, LONGITUDE_LATITUDE, xs, ys) if place.crs else (xs, ys)
    if not (np.abs(xs).max() <= TURN and np.abs(ys).max() <= 90):
        remedy = "Give longitude and then latitude, in degrees."
        raise InputError("The place does not lie on the Earth.", remedy, [Option.BOUNDS])
    xs = wrapped(xs, xs[0])
    return shapely.box(float(xs.min()), float(ys.min()), float(xs.max()), float(ys.max()))


def with_margin(grid: Grid) -> Grid:
    return grid.cut(grid.whole.grown(MARGIN))


def as_season(season: Iterable[AnyDate]) -> tuple[datetime.date, datetime.date]:
    dates = as_dates(season)
    if len(dates) != 2 or dates[0] > dates[1]:
        cause = f"The season {' to '.join(map(str, dates))} holds no day."
        raise InputError(cause, "Give its first date and then its last.", [Option.SEASON])
    return dates[0], dates[1]
