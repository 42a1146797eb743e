"""Tables of control points."""

from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.tables import Table, read_table

HEADER = ("row", "col", "ref_row", "ref_col")
_OF_THE_IMAGE = ("from", "source", "src", "image", "img", "photo", "scan", "moving", "input", "raw", "date")
_OF_THE_SEGMENT = ("ref", "reference", "to", "target", "dst", "dest", "segment", "fixed", "base", "true", "new")


def _spellings(sides: tuple[str, ...], *names: str) -> tuple[str, ...]:
    return tuple(joined for name in names for side in sides for joined in (f"{side} {name}", f"{name} {side}"))


_ROW = ("row", "line")
_COL = ("col", "column", "sample", "point")
_COLUMNS = {
    "row": ("line", "row 1", *_spellings(_OF_THE_IMAGE, *_ROW)),
    "col": ("column", "sample", "col 1", *_spellings(_OF_THE_IMAGE, *_COL)),
    "ref_row": ("row 2", *_spellings(_OF_THE_SEGMENT, *_ROW)),
    "ref_col": ("col 2", *_spellings(_OF_THE_SEGMENT, *_COL)),
    "source x": ("sourcex", "pixelx", *_spellings(_OF_THE_IMAGE, "x")),
    "source y": ("sourcey", "pixely", *_spellings(_OF_THE_IMAGE, "y")),
    "x": ("mapx", "map x", "easting", *_spellings(_OF_THE_SEGMENT, "x")),
    "y": ("mapy", "map y", "northing", *_spellings(_OF_THE_SEGMENT, "y")),
    "lon": ("longitude", "long", "lng"),
    "lat": ("latitude",),
    "enable": ("enabled", "use"),
}
_SOURCES = (("row", "col"), ("source x", "source y"))
_TARGETS = (("ref_row", "ref_col"), ("lon", "lat"), ("x", "y"))


def read_control_points(path: Path, image: Grid, segment: Grid) -> tuple[Floats, Floats]:
    """The positions (points, 2) in the image and on the segment. A whole row and column mean that pixel's centre.

    The second may be given by lon and lat or by x and y. The files of QGIS's Georeferencer read too.
    """
    table = read_table(path, _COLUMNS, [(*source, *target) for source in _SOURCES for target in _TARGETS])
    sources = _pairs(table, "row", "col") + 0.5 if table.has("row", "col") else _from_xy(table, "source ", image)
    if table.has("ref_row", "ref_col"):
        targets = _pairs(table, "ref_row", "ref_col") + 0.5
    elif not table.has("lon", "lat"):
        targets = _from_xy(table, "", segment)
    elif segment.crs:
        longitudes, latitudes = _pairs(table, "lon", "lat").T
        targets = np.column_stack(segment.to_pixel(longitudes, latitudes, LONGITUDE_LATITUDE))
    else:
        raise InputError(
            f"{path.name} gives degrees, but the segment is not georeferenced.", "Give ref_row and ref_col."
        )
    size = np.array(segment.shape)
    is_near = (np.abs(targets - size / 2) < 2 * size).all(axis=1)
    if not is_near.any():
        raise InputError(f"Every control point of {path.name} lies far from the segment.", "Check its columns' order.")
    return sources, targets


def in_image(points: Floats, grid: Grid) -> Floats:
    """From x and y (points, 2) to rows and columns. Without georeferencing, QGIS counts y down from 0 as negative."""
    rows, cols = grid.to_pixel(*points.T)
    return np.column_stack([-rows if not grid.has_coordinates and np.mean(rows) < 0 else rows, cols])


def _from_xy(table: Table, side: str, grid: Grid) -> Floats:
    points = _pairs(table, f"{side}x", f"{side}y")
    placed = in_image(points, grid)
    is_in_pixels = side and grid.has_coordinates and not grid.contains(*placed.T).any()
    return in_image(points, Grid(*grid.shape)) if is_in_pixels else placed


def _pairs(table: Table, first: str, second: str) -> Floats:
    used = [row for row in table.rows if row.flag("enable") is not False]
    return np.array([(row.number(first), row.number(second)) for row in used], float).reshape(-1, 2)
