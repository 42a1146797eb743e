"""Propose fields: what one click would give, everywhere at once and with shared borders."""

import numpy as np
import scipy
import shapely

from workstation.core.arrays import Floats, Integers
from workstation.core.geometry.edges import Edges
from workstation.core.geometry.regions import Regions
from workstation.core.geometry.tracing import SPECK_PIXELS, outlines
from workstation.core.progress import tracked


def propose_fields(pixels: Floats, least_pixels: int, tolerance: float = 1.0) -> list[shapely.Polygon]:
    """The fields of `pixels` (rows, cols, channels) with an area of `least_pixels` or more, largest first.

    They are valid and do not overlap, and neighbours have the same vertices along their border. Units, coordinates and
    `tolerance` are those of `FieldGrower.grow`.
    """
    stages = tracked(range(3), "Proposing fields")
    next(stages)
    edges = Edges.of(pixels)
    next(stages)
    regions = Regions(pixels, edges).at(tolerance)
    next(stages)
    kept = edges.seen & (np.bincount(regions.ravel())[regions] >= least_pixels)
    if not kept.any():
        return []
    fields = outlines(_without_specks(np.where(kept, regions + 1, 0)), edges)
    return sorted((field for field in fields if field.area >= least_pixels), key=lambda field: -field.area)


def _without_specks(labels: Integers) -> Integers:
    """Give the pixels of each tiny gap, labelled 0, to the nearest field."""
    gaps, _ = scipy.ndimage.label(labels == 0)
    nearest = scipy.ndimage.distance_transform_cdt(gaps, "taxicab", return_distances=False, return_indices=True)
    return np.where(np.bincount(gaps.ravel())[gaps] <= SPECK_PIXELS, labels[tuple(nearest)], labels)
