import numpy as np
import pytest
import rasterio.warp
from hypothesis import given
from hypothesis import strategies as st

from workstation.core.geometry import Grid, Window


@pytest.mark.parametrize("crs", ["EPSG:32614", "EPSG:4326", "EPSG:3857", "EPSG:2265", "EPSG:5070"])
def test_area_equals_that_in_an_equal_area_projection(crs):
    (west, east), (north, south) = rasterio.warp.transform("EPSG:4326", crs, [-100.3, -100.0], [47.8, 47.4])
    grid = Grid(300, 200, ((east - west) / 200, 0, west, 0, (south - north) / 300, north), crs)
    side = np.linspace(0, 1, 50)
    rows = 300 * np.concatenate([0 * side, side, 0 * side + 1, 1 - side])
    cols = 200 * np.concatenate([side, 0 * side + 1, 1 - side, 0 * side])
    x, y = grid.to_map(rows, cols, "EPSG:6933")
    expected = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 / 10_000
    assert grid.hectares == pytest.approx(expected, rel=1e-5)
    assert grid.pixel_hectares(range(300), range(200)).sum() == pytest.approx(expected, rel=1e-5)


def test_pixels_in_degrees_shrink_toward_the_pole():
    areas = Grid(100, 1, (0.1, 0, 0, 0, -0.1, 60), "EPSG:4326").pixel_hectares([0, 99], [0]).ravel()
    assert areas[0] / areas[1] == pytest.approx(np.cos(np.radians(59.95)) / np.cos(np.radians(50.05)), rel=0.004)


def test_without_a_crs_the_stated_pixel_size_gives_the_area():
    assert Grid(10, 20, pixel_size=30).hectares == pytest.approx(18)
    assert Grid(10, 20).hectares is None


def test_a_point_outside_the_projection_spoils_no_other():
    grid = Grid(10, 10, (30, 0, 500_000, 0, -30, 5_000_000), "EPSG:32614")
    rows, cols = grid.to_pixel([-99, -99, -99], [45.153, 450, 45.153], "EPSG:4326")
    assert grid.contains(rows, cols).tolist() == [True, False, True]


@given(st.integers(1, 90), st.integers(1, 90), st.integers(1, 40))
def test_blocks_cover_each_pixel_once(height, width, side):
    visits = np.zeros((height, width), int)
    for block in Window(0, 0, height, width).blocks(side):
        visits[block.slices] += 1
    assert (visits == 1).all()
