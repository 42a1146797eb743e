"""The place and the season of a fetch, in the forms in which callers may give them."""

import datetime
from collections.abc import Iterable, Sequence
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
from workstation.formats.rasters.aligned import footprint
from workstation.workflows.imagery.checking import MOST_PIXELS
from workstation.workflows.imagery.fetching.offers import NoImageryError
from workstation.workflows.imagery.framing import Area, Bounds, enclosing
from workstation.workflows.imagery.margins import MARGIN
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_dates

Place = Shape | Bounds | AnyPath | Grid

_POINTS_AROUND_A_BOX = 80
_KILOMETRES_A_DEGREE = 111.2
_MOST_SQUARE_KILOMETRES = 50_000
_SMALLER = "Choose a smaller place, or survey the region by a sample of segments."


def as_area(place: Shape | Bounds | AnyPath | Area) -> Area:
    """A box is taken as bounds: the segment is the whole grid around it."""
    if isinstance(place, Area):
        return place
    if isinstance(place, str | PathLike):
        return Area.from_file(Path(place))
    shape = place if isinstance(place, shapely.Geometry) else Area.within(place).shape
    if not shape.area > 0:
        raise InputError("The place has no area.", "Give a polygon.")
    if shape.is_valid and shape.equals(shape.envelope):
        # Its sides are curves on the imagery.
        return Area(shape.segmentize(shape.length / _POINTS_AROUND_A_BOX), LONGITUDE_LATITUDE, marks_outside=False)
    return Area(shape, LONGITUDE_LATITUDE)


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


def check_size(outline: Shape) -> None:
    """Refuse a box in degrees that is far too large for a segment, before a catalogue is asked about it."""
    size = outline.area * _KILOMETRES_A_DEGREE**2 * np.cos(np.radians(outline.centroid.y))
    if size > _MOST_SQUARE_KILOMETRES:
        cause = f"The place covers {size:,.0f} km², and a segment at most {_MOST_SQUARE_KILOMETRES:,}."
        raise InputError(cause, _SMALLER, [Option.BOUNDS])


def share_shown(area: Area, grid: Grid) -> float:
    """The share of the box around `area` that lies on `grid`."""
    shown = area.window_on(grid, grid.whole)
    whole = area.window_on(grid, grid.whole.grown(MOST_PIXELS))
    return 0 if shown.is_empty else shown.height * shown.width / (whole.height * whole.width)


def grid_over(area: Area, pixels: Grid, tiles: Sequence[Grid]) -> Grid:
    """The grid around `area` that has the same `pixels`, as far as any of the `tiles` reaches."""
    window = area.window_on(pixels, enclosing([footprint(tile, pixels) for tile in tiles]))
    if window.is_empty:
        raise NoImageryError(
            "The catalogue's images all miss this place.", "Check the place, or choose a longer season."
        )
    if window.height * window.width > MOST_PIXELS:
        raise InputError(f"The segment would have more than {MOST_PIXELS:,} pixels.", _SMALLER, [Option.BOUNDS])
    return pixels.cut(window)


def with_margin(grid: Grid) -> Grid:
    return grid.cut(grid.whole.grown(MARGIN))


def as_season(season: Iterable[AnyDate]) -> tuple[datetime.date, datetime.date]:
    dates = as_dates(season)
    if len(dates) != 2 or dates[0] > dates[1]:
        cause = f"The season {' to '.join(map(str, dates))} holds no day."
        raise InputError(cause, "Give its first date and then its last.", [Option.SEASON])
    return dates[0], dates[1]
