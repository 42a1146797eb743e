"""Rasters in any format that GDAL reads, and maps for QGIS."""

import warnings

from rasterio.errors import NotGeoreferencedWarning

# Images without georeferencing are welcome here, and the user is told what follows from it.
warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)
