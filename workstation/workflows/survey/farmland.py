"""How much of each cell of a survey's grid is farmed."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.estimation.survey.placement import Frame
from workstation.core.geometry import Grid
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.formats.rasters.aligned import footprint, read_aligned
from workstation.formats.rasters.files import open_rasters
from workstation.formats.vectors import VECTOR_SUFFIXES
from workstation.workflows.imagery.fetching.maps import download_map
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.map_shapes import polygons_as_saved

_POINTS_ALONG_A_CELL = 64
_NOTABLY_BEYOND = 0.01


def is_published_map(farmland: AnyPath) -> bool:
    """Whether it names a map of the list of catalogues, and not a file."""
    if not isinstance(farmland, str) or Path(farmland).suffix or Path(farmland).exists():
        return False
    return known_sources().collection(farmland).kind is Kind.MAP


def fetched_farmland_shares(
    frame: Frame, collection: str, codes: Sequence[int], catalogue: str | None
) -> tuple[Floats, str]:
    """As `farmland_shares`, by the latest year of a published map. Also returns the map's credit."""
    region = Area(shapely.union_all(frame.outlines), frame.grid.crs)
    with tempfile.TemporaryDirectory() as folder:
        fetched = download_map(region, Path(folder), collection, catalogue=catalogue)
        return farmland_shares(frame, fetched.path, codes or fetched.farmland_codes), fetched.credit


def farmland_shares(frame: Frame, path: Path, codes: Sequence[int] = ()) -> Floats:
    """The share (cells,) of each whole cell that is farmland of the region, by polygons or by a raster."""
    shares = _under_polygons(frame, path) if path.suffix.lower() in VECTOR_SUFFIXES else _in_mask(frame, path, codes)
    if not shares.any():
        remedy = "Check that it is of this place, and which of its values mean farmland."
        raise InputError(f"{path.name} shows no farmland in the region.", remedy, [Option.FARMLAND_CODES])
    return np.asarray(np.minimum(shares, frame.inside))


def _under_polygons(frame: Frame, path: Path) -> Floats:
    farms, _ = polygons_as_saved(path, str(frame.grid.crs))
    tree = shapely.STRtree(farms)
    shares = []
    for outline in tracked(list(frame.outlines), "Measuring the farmland"):
        near = shapely.intersection(farms[tree.query(outline, "intersects")], outline)
        shares.append(shapely.union_all(near).area / abs(frame.grid.transform.determinant))
    return np.array(shares)


def _in_mask(frame: Frame, path: Path, codes: Sequence[int]) -> Floats:
    """Farmland is any of `codes`, or else any value above 0. Ground beyond the raster may be farmed, so it counts."""
    mask = open_rasters(path)[0]
    side = _POINTS_ALONG_A_CELL
    if mask.grid.crs is None:
        raise InputError(f"{path.name} has no coordinate system.", "Georeference the farmland mask.")
    width, _, west, _, height, north = frame.grid.coefficients
    shares, beyond = np.zeros((2, len(frame.cells)))
    for index, cell in enumerate(tracked(frame.cells.tolist(), "Measuring the farmland")):
        row, col = divmod(cell, frame.grid.width)
        corner = (width / side, 0, west + col * width, 0, height / side, north + row * height)
        points = Grid(side, side, corner, frame.grid.crs)
        rows, cols = np.indices(points.shape).reshape(2, -1) + 0.5
        xs, ys = points.to_map(rows, cols)
        inside = shapely.contains_xy(frame.outlines[index], xs, ys)
        window = footprint(points, mask.grid)
        off = np.zeros(len(xs), bool)
        if window.is_empty or window != window.within(mask.grid.whole):
            off = ~mask.grid.contains(*mask.grid.to_pixel(xs, ys, points.crs))
        values = read_aligned(mask, [0], points, points.whole, measurements=False).ravel()
        farmed = np.isin(values, codes) if codes else values > 0
        shares[index] = np.mean(inside & farmed & ~off)
        beyond[index] = np.mean(inside & off)
    if not shares.any():
        return np.asarray(shares)
    missed = beyond.sum() / frame.inside.sum()
    if missed > _NOTABLY_BEYOND:
        notify(f"{missed:.0%} of the region lies beyond {path.name}, and was taken for farmland.")
    return np.asarray(shares + beyond)
