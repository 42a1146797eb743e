import numpy as np
import pytest
import rasterio.warp
from rasterio.transform import Affine

from tests.scenes import UTM, write_raster
from workstation.core.geometry import Grid
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.files import open_rasters


@pytest.mark.parametrize("times", [2, 3, 6])
def test_coarser_pixels_on_the_same_lines_equal_gdals_warp(tmp_path, times):
    random = np.random.default_rng(times)
    coarse = random.integers(1, 9000, (20, 30), np.uint16)
    (raster,) = open_rasters(write_raster(tmp_path / "coarse.tif", coarse, transform=UTM * Affine.scale(times)))
    for left, top in random.integers(-4, 20, (10, 2)):
        placed = UTM * Affine.translation(left, top)
        grid = Grid(25, 31, placed[:6], raster.grid.crs)
        warped = np.zeros(grid.shape, np.uint16)
        where = {"src_crs": grid.crs, "dst_crs": grid.crs, "src_transform": raster.grid.transform}
        rasterio.warp.reproject(coarse, warped, dst_transform=placed, **where)
        np.testing.assert_array_equal(np.nan_to_num(read_aligned(raster, [0], grid, grid.whole)[0]), warped)
