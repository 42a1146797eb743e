"""Putting points on a segment's grid, and noticing coordinates that have been exchanged."""

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, known_crs
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.formats.points.reader import PointTable
from workstation.formats.tables.cells import quoted


def locate(points: PointTable, grid: Grid, name: str) -> tuple[Floats, Floats]:
    """The fractional rows and columns (points,) on `grid` of `points.table.rows`, of which at least one is inside.

    A place without a coordinate system is in the grid's own, or else in degrees. `name` is the segment's, for messages.
    """
    table = points.table
    places = [points.places[row] for row in table.rows]
    xs, ys = np.array([(place.x, place.y) for place in places], float).T
    if points.is_in_pixels:
        is_outside = ~grid.contains(ys, xs)
        if is_outside.any():
            index = int(is_outside.argmax())
            cause = f"Row {ys[index]:.0f}, column {xs[index]:.0f} is outside the segment."
            remedy = f"Rows run from 0 to {grid.height - 1}, columns from 0 to {grid.width - 1}."
            raise table.rows[index].error(cause, remedy)
        return ys, xs
    stated = [place.crs for place in places]
    if not (grid.crs if any(stated) else grid.has_coordinates):
        raise InputError(f"{table.path.name} gives coordinates, but {name} is not georeferenced.", "Give row and col.")
    _check_systems(points, stated)
    # QGIS calls longitude and latitude X and Y.
    for assumed in [None, LONGITUDE_LATITUDE] if grid.crs and not all(stated) else [None]:
        systems = [crs or assumed for crs in stated]
        rows, cols = _to_pixel(grid, xs, ys, systems)
        inside = grid.contains(rows, cols)
        if_swapped = grid.contains(*_to_pixel(grid, ys, xs, systems))
        if if_swapped.any() and not inside.any():
            raise _all_swapped(points)
        is_swapped = if_swapped & ~inside
        if is_swapped.any():
            row = table.rows[int(is_swapped.argmax())]
            raise row.error(f"{_axes(points)} seem to be swapped.", "Exchange the two values.")
        if inside.any():
            if assumed and table.has("x", "y") and (if_swapped == inside).all():
                notify(f"In {table.path.name}, x and y fit either way round. x was taken for the longitude.")
            return rows, cols
    cause = f"Every dot of {table.path.name} lies outside {name}."
    raise InputError(cause, "Check the segment, the coordinates and their coordinate system.", [Option.CRS])


def _check_systems(points: PointTable, stated: list[str | None]) -> None:
    for crs in dict.fromkeys(filter(None, stated)):
        try:
            known_crs(crs)
        except InputError as error:
            raise points.table.rows[stated.index(crs)].error(error.cause, error.remedy) from error


def _to_pixel(grid: Grid, xs: Floats, ys: Floats, systems: list[str | None]) -> tuple[Floats, Floats]:
    rows, cols = np.empty((2, len(xs)))
    for crs in set(systems):
        chosen = np.array([system == crs for system in systems])
        rows[chosen], cols[chosen] = grid.to_pixel(xs[chosen], ys[chosen], crs)
    return rows, cols


def _axes(points: PointTable) -> str:
    table = points.table
    for pair in (("lon", "lat"), ("x", "y")):
        if table.has(*pair):
            return " and ".join(map(table.header, pair))
    return f"the coordinates in {quoted(table.header('place'))}" if table.has("place") else "x and y"


def _all_swapped(points: PointTable) -> InputError:
    remedy = "Exchange the two headers."
    if points.is_layer:
        remedy = 'Exchange them, with "Swap X and Y coordinates" in QGIS for example.'
    elif points.table.has("place"):
        remedy = 'Exchange them. If they are plain numbers with longitude first, call the column "lon lat" instead.'
    return InputError(f"In {points.table.path.name}, {_axes(points)} seem to be swapped.", remedy)
