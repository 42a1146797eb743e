"""The one-click field: the region around a seed, bounded by the edges that GRAD finds on all dates together."""

from typing import cast

import numpy as np
import scipy
import shapely

from workstation.core.arrays import Booleans, Floats
from workstation.core.geometry.edges import Edges
from workstation.core.geometry.regions import Regions
from workstation.core.geometry.tracing import SPECK_PIXELS, outlines

_LEAST_CORE_PIXELS = 16


class FieldGrower:
    """Grows fields in `pixels` (rows, cols, channels), in counts, which are NaN where they are not clear.

    The work is done once, here. Nothing changes afterwards, so any number of threads may grow fields at a time.
    """

    def __init__(self, pixels: Floats) -> None:
        self._edges = Edges.of(pixels)
        self._regions = Regions(pixels, self._edges)

    def grow(self, row: int, col: int, tolerance: float = 1.0) -> shapely.Polygon | None:
        """The field around a pixel, or None if the pixel has no data or lies outside the image.

        The polygon is valid and holds the pixel's centre. Its x is the column and its y the row, from the image's
        top-left corner. A larger `tolerance` crosses stronger edges: its region holds all of a smaller one's, though
        the two outlines are tidied each on its own.
        """
        height, width = self._edges.seen.shape
        if not (0 <= row < height and 0 <= col < width and self._edges.seen[row, col]):
            return None
        regions = self._regions.at(tolerance)
        region = regions == regions[row, col]
        rows, cols = np.flatnonzero(region.any(axis=1)), np.flatnonzero(region.any(axis=0))
        left, top, right, bottom = map(int, (cols[0], rows[0], cols[-1] + 1, rows[-1] + 1))
        cropped = _without_specks(_up_to_necks(region[top:bottom, left:right], row - top, col - left))
        fields = outlines(cropped.astype(np.uint8), self._edges, top, left)
        if not fields:  # too few pixels to have a shape
            return shapely.box(left, top, right, bottom)
        return _reaching(fields[0], shapely.Point(col + 0.5, row + 0.5))


def _up_to_necks(region: Booleans, row: int, col: int) -> Booleans:
    """The part around a pixel. Like fields that touch at a corner leak into each other through a pixel or two."""
    cores, _ = scipy.ndimage.label(scipy.ndimage.binary_erosion(region, np.ones((3, 3), bool)))
    cores[np.bincount(cores.ravel())[cores] < _LEAST_CORE_PIXELS] = 0
    if len(np.unique(cores)) < 3:
        return region
    owners = cores[tuple(scipy.ndimage.distance_transform_edt(cores == 0, return_distances=False, return_indices=True))]
    parts, _ = scipy.ndimage.label(region & (owners == owners[row, col]))
    return np.asarray(parts == parts[row, col])


def _without_specks(region: Booleans) -> Booleans:
    gaps, _ = scipy.ndimage.label(~np.pad(region, 1))
    filled: Booleans = np.bincount(gaps.ravel()) <= SPECK_PIXELS
    filled[0], filled[gaps[0, 0]] = True, False
    return filled[gaps[1:-1, 1:-1]]


def _reaching(field: shapely.Polygon, seed: shapely.Point) -> shapely.Polygon:
    """The field, with a spur out to the seed if tidying has cut that off."""
    if field.contains(seed):
        return field
    shore = field.intersection(seed.buffer(field.distance(seed) + 1, quad_segs=2))
    spur = shore.union(seed.buffer(0.25, cap_style="square")).convex_hull
    return cast(shapely.Polygon, max(shapely.get_parts(field.union(spur)), key=shapely.area))
