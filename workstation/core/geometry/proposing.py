"""Proposing every field of an image."""

import numpy as np
import rasterio.features
import shapely

from workstation.core.arrays import Floats
from workstation.core.imagery.gradient import field_centres, grad


def propose_fields(pixels: Floats, least_pixels: int, tolerance: float = 1.0) -> list[shapely.Polygon]:
    """The fields of `pixels` (rows, cols, channels), largest first."""
    calm = field_centres(grad(pixels), 0.5**tolerance)
    shapes = [shape["coordinates"] for shape, _ in rasterio.features.shapes(calm.astype(np.uint8), calm)]
    fields = [shapely.Polygon(rings[0], rings[1:]) for rings in shapes]
    return sorted((field for field in fields if field.area >= least_pixels), key=lambda field: -field.area)
