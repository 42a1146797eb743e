"""Polygons in map coordinates."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.estimation.survey.placement import Shapes
from workstation.core.geometry import Grid
from workstation.core.geometry.antimeridian import TURN, rejoined, turns_towards
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, as_wkt, is_in_degrees, known_crs, reproject
from workstation.core.geometry.shapes import Shape, repaired
from workstation.core.options import Option
from workstation.formats.vectors import Features, read_features

_POINTS_ALONG_AN_EDGE = 20
_MARGIN = 0.002  # of the perimeter, for edges that bend between those points


def source_crs(found: Features, stated: str | None = None) -> str:
    text = stated or found.crs
    if not text:
        remedy = "Save it with one, or say which it is, such as EPSG:4326 for degrees."
        raise InputError(
            f"{found.path.name} does not say which coordinate system (CRS) it is in.", remedy, [Option.CRS]
        )
    return as_wkt(known_crs(text))


def polygons_in(found: Features, source: str, target: str) -> Shapes:
    """The valid polygons of those features that have any."""
    drawn = np.array([feature.geometry for feature in found.features if feature.geometry is not None], object)
    shapes = moved(drawn, source, target)
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        cause = f"Some coordinates of {found.path.name} lie off the Earth or outside the projection in use."
        raise InputError(cause, "Check its coordinate system.", [Option.CRS])
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = [repaired(shape) for shape in shapes[broken]]
    return np.asarray(shapes)


def polygons_as_saved(path: Path, target: str | None = None) -> tuple[Shapes, str]:
    """The polygons of a file for which the user can state neither a layer nor a coordinate system.

    They come in `target`, or else in the file's own system, and with the system that they are in.
    """
    try:
        found = read_features(path)
        source = source_crs(found)
        return polygons_in(found, source, target or source), target or source
    except InputError as error:
        if not error.options:
            raise
        remedy = "Save the polygons as a file of one layer with their true coordinate system, in QGIS for example."
        raise InputError(error.cause, remedy) from error


def equal_area_crs(found: Features, source: str) -> str:
    """Lambert's azimuthal projection about the polygons' middle, to the nearest degree."""
    longitudes, latitudes = shapely.get_coordinates(polygons_in(found, source, LONGITUDE_LATITUDE)).T
    if np.abs(latitudes).max() > 90:
        raise InputError(f"The coordinates of {found.path.name} are no degrees.", "Say what they are.", [Option.CRS])
    # A mean of directions, since a region may lie across the 180th meridian.
    longitude = np.angle(np.exp(1j * np.radians(longitudes)).mean(), deg=True)
    latitude = (latitudes.min() + latitudes.max()) / 2
    return f"+proj=laea +lat_0={round(latitude)} +lon_0={round(longitude)} +datum=WGS84 +units=m"


def moved(shapes: Any, source: str | None, target: str | None) -> Any:
    """One shape, or an array of them, in `target`. One that lies across the 180th meridian stays in one piece."""

    def move(points: Floats) -> Any:
        return np.column_stack(reproject(source, target or source, points[:, 0], points[:, 1]))

    return _in_one_piece(shapely.transform(_in_one_piece(shapes, source), move), target or source)


def on_grid(shapes: Sequence[shapely.Geometry], crs: str | None, grid: Grid) -> Shapes:
    """Shapes in `crs`, or else in the grid's own, as columns and rows. Coordinates are NaN where there are none."""
    on_map = moved(np.array(shapes, object), crs or grid.crs, grid.crs)
    points, owners = shapely.get_coordinates(on_map, return_index=True)
    if is_in_degrees(grid.crs):
        # Each shape turns as a whole, or one on the far side of the Earth would be stretched across the grid.
        (centre,), _ = grid.to_map([grid.height / 2], [grid.width / 2])
        middles = shapely.bounds(on_map)[:, ::2].mean(axis=1)
        points[:, 0] += turns_towards(middles, centre)[owners]
    to_pixels = np.reshape(~grid.transform, (3, 3))[:2]
    return np.asarray(shapely.transform(on_map, lambda _: points @ to_pixels[:, :2].T + to_pixels[:, 2]))


def in_pixels(shape: Shape, crs: str | None, grid: Grid) -> Shape:
    """The valid shape as columns and rows. Empty where the grid's projection does not reach."""
    (placed,) = on_grid([shape], crs, grid)
    return repaired(placed) if np.isfinite(shapely.get_coordinates(placed)).all() else shapely.Polygon()


def ground_of(grid: Grid, crs: str | None) -> Shape:
    """What a raster covers. Empty where the projection does not reach."""
    edge = shapely.box(0, 0, grid.width, grid.height).segmentize(max(grid.shape) / _POINTS_ALONG_AN_EDGE)
    cols, rows = shapely.get_coordinates(edge).T
    points = np.column_stack(grid.to_map(rows, cols))
    ground = moved(shapely.Polygon(points), grid.crs, crs)
    return repaired(ground) if np.isfinite(shapely.get_coordinates(ground)).all() else shapely.Polygon()


def boxes_around(grid: Grid, crs: str | None) -> Floats | None:
    """Bounds (boxes, 4) that hold a raster's ground in `crs`, in each numbering of longitudes. None if unknown."""
    system = as_wkt(known_crs(crs)) if crs and grid.crs else None
    ground = ground_of(grid, system)
    if ground.is_empty or (grid.crs and not crs):
        return None
    bounds = np.array(ground.buffer(_MARGIN * ground.length).bounds)
    turns = (-TURN, 0, TURN) if is_in_degrees(system) else (0,)
    return np.asarray(bounds + np.outer(turns, (1, 0, 1, 0)))


def _in_one_piece(shapes: Any, crs: str | None) -> Any:
    if not is_in_degrees(crs):
        return shapes
    if isinstance(shapes, Shape):
        return rejoined(shapes)
    shapes = np.array(shapes, object)
    west, _, east, _ = shapely.bounds(shapes).T
    for index in np.flatnonzero(east - west > TURN / 2):
        shapes[index] = rejoined(shapes[index])
    return shapes
