"""The one-click field."""

import numpy as np
import rasterio.features
import scipy
import shapely

from workstation.core.arrays import Floats
from workstation.core.imagery.gradient import field_centres, grad


class FieldGrower:
    """Grows fields in `pixels` (rows, cols, channels)."""

    def __init__(self, pixels: Floats) -> None:
        self._gradient = grad(pixels)

    def grow(self, row: int, col: int, tolerance: float = 1.0) -> shapely.Polygon | None:
        """The field around a pixel, or None where it has no data."""
        if np.isnan(self._gradient[row, col]):
            return None
        calm = field_centres(self._gradient, 0.5**tolerance)
        calm[row, col] = True
        labels, _ = scipy.ndimage.label(calm)
        region = labels == labels[row, col]
        shape, _ = next(rasterio.features.shapes(region.astype(np.uint8), region))
        return shapely.Polygon(shape["coordinates"][0])
