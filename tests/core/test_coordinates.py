import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyproj
import pytest
import rasterio.warp
import shapely
from rasterio.crs import CRS

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.coordinates import as_wkt, is_in_metres, known_crs, reproject

DEGREES = "EPSG:4326"
PLACES = [
    ("EPSG:32614", 300_000, 4_200_000, 30),
    ("EPSG:3857", 1_000_000, 9_000_000, 100),
    ("EPSG:2277", 2_000_000, 10_000_000, 100),  # in feet
    ("EPSG:31467", 3_500_000, 5_500_000, 10),  # northing first, on another datum
    ("EPSG:3031", -10_000, 10_000, 200),  # around a pole
    ("+proj=sinu +R=6371007.181 +units=m", 7_000_000, 5_000_000, 463),
    (DEGREES, 179.95, -17, 0.001),
]


@pytest.mark.parametrize(("crs", "west", "north", "size"), PLACES)
def test_the_area_is_that_of_a_geodesic_polygon(crs, west, north, size):
    grid = Grid(80, 120, (size, 0, west, 0, -size, north), crs)
    edge = shapely.box(west, north - 80 * size, west + 120 * size, north).segmentize(size)
    longitudes, latitudes = rasterio.warp.transform(crs, DEGREES, *shapely.get_coordinates(edge).T)
    square_metres, _ = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(longitudes, latitudes)
    assert grid.hectares == pytest.approx(abs(square_metres) / 10_000, rel=1e-6)


def test_a_grid_from_pole_to_pole_has_the_area_of_the_earth():
    # Between the lattice's nodes, 11 degrees apart, the areas are interpolated.
    assert Grid(180, 360, (1, 0, -180, 0, -1, 90), DEGREES).hectares == pytest.approx(51_006_562_172, rel=0.004)


@pytest.mark.parametrize("crs", [place[0] for place in PLACES])
def test_a_system_is_written_as_gdal_writes_it(crs):
    assert as_wkt(known_crs(crs)) == CRS.from_user_input(crs).to_wkt()


def test_a_system_that_the_first_wkt_cannot_express_is_written_in_the_second():
    # The text lists the realizations of WGS 84, which differ between the libraries' copies of the EPSG database.
    equal_earth = as_wkt(known_crs("EPSG:8857"))
    assert equal_earth.startswith("PROJCRS[")
    assert CRS.from_wkt(equal_earth) == CRS.from_epsg(8857)


def test_only_the_points_outside_a_projection_are_lost():
    xs, ys = reproject(DEGREES, "EPSG:32614", [-99, -99, np.nan], [0, 95, 0])
    np.testing.assert_allclose([xs, ys], [[500_000, np.nan, np.nan], [0, np.nan, np.nan]], atol=1e-6)
    assert np.isnan(reproject('LOCAL_CS["site",UNIT["metre",1]]', DEGREES, 1, 2)).all()


def test_systems_are_told_apart_and_nonsense_is_refused():
    in_metres = [is_in_metres(known_crs(text)) for text in ("+init=epsg:32614", "EPSG:2277", DEGREES)]
    assert in_metres == [True, False, False]
    assert known_crs("wgs84").to_epsg() == 4326
    for text in ("EPSG:1", "foo", "Lambert", ""):
        with pytest.raises(InputError, match="no known coordinate system"):
            known_crs(text)


def test_threads_share_a_transformer():
    batches = np.random.default_rng(0).uniform([[-101], [30]], [[-97], [45]], (32, 2, 2000))
    with ThreadPoolExecutor(4) as pool:
        moved = list(pool.map(lambda points: reproject(DEGREES, "EPSG:32614", *points), batches))
    expected = [rasterio.warp.transform(DEGREES, "EPSG:32614", *points) for points in batches]
    np.testing.assert_allclose(moved, expected, rtol=0, atol=1e-4)


def test_pyproj_loads_on_first_use_and_stays_off_the_network():
    program = """
import sys
from workstation.api import Project
from workstation.core.geometry.coordinates import reproject
assert "pyproj" not in sys.modules
reproject("EPSG:4326", "EPSG:32614", -99, 38)
assert not sys.modules["pyproj"].network.is_network_enabled()
"""
    environment = os.environ | {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": "http://127.0.0.1:0"}
    assert subprocess.run([sys.executable, "-c", program], env=environment, check=False).returncode == 0
