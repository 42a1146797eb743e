"""Data cubes in NetCDF and Zarr.

GDAL is not used for them. As rasterio ships it, it cannot read Zarr 3, loses the names along a band dimension, and
takes the last two dimensions for rows and columns whatever they are.
"""

from workstation.formats.rasters.cubes.containers import is_zarr
from workstation.formats.rasters.cubes.variables import CubeLayout, CubeVariable, cube_variables

__all__ = ["CubeLayout", "CubeVariable", "cube_variables", "is_zarr"]
