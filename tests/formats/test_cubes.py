import datetime

import numcodecs
import numpy as np
import pyproj
import pytest
import rasterio.shutil
import zarr

import workstation as ws
from tests.formats.cube_files import FORMATS, WKT, write_cube
from tests.scenes import write_raster
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.formats.rasters.discovery import find_rasters
from workstation.formats.rasters.files import files_held_open, open_rasters

X, Y = 500_005 + 10.0 * np.arange(7), 4_499_995 - 10.0 * np.arange(5)
PLACE = {"x": (("x",), X, {}), "y": (("y",), Y, {}), "spatial_ref": ((), 0, {"crs_wkt": WKT})}
TRANSFORM = (10, 0, 500_000, 0, -10, 4_500_000)
IMAGE = np.arange(35, dtype=np.int16).reshape(5, 7)
TIME = {"time": (("time",), [0, 51 * 86_400 - 602], {"units": "seconds since 2023-05-11 17:19:01"})}
DATES = [datetime.date(2023, 5, 11), datetime.date(2023, 7, 1)]


def only_raster(tmp_path, variables, kind="netcdf4"):
    (raster,) = open_rasters(write_cube(tmp_path, kind, variables))
    return raster


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("seed", range(3))
def test_any_order_and_direction_of_dimensions_reads_the_same(tmp_path, kind, seed):
    random = np.random.default_rng([seed, FORMATS.index(kind)])
    values = random.integers(0, 9000, (2, 3, 5, 7)).astype(np.int16)
    values[1, 2, 3, 4] = -1
    down, across = random.choice([1, -1], 2)
    order = random.permutation(4)
    stored = values[..., ::down, ::across].transpose(order)
    packing = {"scale_factor": 1e-4, "add_offset": -0.1, "_FillValue": -1}
    variables = PLACE | TIME | {"x": (("x",), X[::across], {}), "y": (("y",), Y[::down], {})}
    variables["bands"] = (("bands",), ["B04", "B8A", "SCL"], {})
    variables["data"] = (tuple(("time", "bands", "y", "x")[axis] for axis in order), stored, packing)
    write_cube(tmp_path, kind, variables)
    (raster,) = find_rasters([tmp_path])
    assert (raster.grid.coefficients, raster.grid.crs) == (TRANSFORM, WKT)
    named = [(layer.date, layer.description) for layer in raster.layers]
    assert named == [(date, band) for date in DATES for band in ("B04", "B8A", "SCL")]
    assert (raster.layers[0].scale, raster.layers[0].offset) == pytest.approx((1e-4, -0.1))
    expected = np.where(values < 0, np.nan, values).reshape(6, 5, 7)
    with files_held_open():
        for window in (raster.grid.whole, Window(1, 2, 4, 5, 2)):
            for indexes in ([5, 0, 3], [5]):
                np.testing.assert_array_equal(raster.read(indexes, window), expected[indexes][:, *window.slices])


@pytest.mark.parametrize(
    ("value", "units", "calendar", "date"),
    [
        (12183, "days since 1990-01-01", "", "2023-05-11"),
        (1_683_825_541_024_000_000, "nanoseconds since 1970-01-01", "proleptic_gregorian", "2023-05-11"),
        (7, "hours since 2023-05-11T17:19:01.024000123", "", "2023-05-12"),
        (0, "minutes since 2023-05-11 22:00:00 -05:00", "", "2023-05-12"),
        (0.9999999, "days since 2023-5-1", "", "2023-05-02"),
        (59, "days since 2024-01-01", "noleap", "2024-03-01"),
        (59, "days since 2023-01-01", "360_day", "2023-02-28"),
        (13, "months since 2022-04-15", "", "2023-05-15"),
        (2, "weeks since 2023-05-01", "", "2023-05-15"),
        ("20230511", "", "", "2023-05-11"),
        (np.iinfo(np.int64).min, "seconds since 2023-05-01", "", "None"),
        (1e300, "days since 2023-05-01", "", "None"),
        (3, "days since the flood", "", "None"),
    ],
)
@pytest.mark.parametrize("is_scalar", [False, True])
def test_times(tmp_path, value, units, calendar, date, is_scalar):
    dims = () if is_scalar else ("t",)
    shape = (1,) * len(dims)
    time = (dims, np.full(shape, value), {"units": units, "calendar": calendar})
    raster = only_raster(tmp_path, PLACE | {"t": time, "B04": ((*dims, "y", "x"), IMAGE.reshape(*shape, 5, 7), {})})
    assert [(layer.description, str(layer.date)) for layer in raster.layers] == [("B04", date)]


@pytest.mark.parametrize("kind", FORMATS[:4])
def test_a_float_fill_is_no_data(tmp_path, kind):
    values = np.where(IMAGE == 3, -999.9, IMAGE).astype(np.float32)
    raster = only_raster(tmp_path, PLACE | {"red": (("y", "x"), values, {"_FillValue": -999.9})}, kind)
    assert np.argwhere(np.isnan(raster.read([0], raster.grid.whole))).tolist() == [[0, 0, 3]]


def test_unsigned_values_in_netcdf_3(tmp_path):
    values = np.where(IMAGE == 3, 65_000, 40_000).astype(np.uint16).view(np.int16)
    red = (("y", "x"), values, {"_Unsigned": "true", "_FillValue": 65_000 - 65_536})
    raster = only_raster(tmp_path, PLACE | {"red": red}, "netcdf3")
    np.testing.assert_array_equal(raster.read([0], raster.grid.whole)[0, 0, 2:4], [40_000, np.nan])


def test_stackstac_labels_corners(tmp_path):
    place = {"x": (("x",), X - 5, {}), "y": (("y",), Y + 5, {}), "epsg": ((), 32614, {})}
    raster = only_raster(tmp_path, place | {"band": ((), "red", {}), "stackstac-0a": (("y", "x"), IMAGE, {})})
    assert (raster.grid.coefficients, raster.grid.crs, raster.layers[0].description) == (TRANSFORM, WKT, "red")


def test_coordinates_count_for_more_than_a_stale_transform_and_a_crs_may_be_parameters(tmp_path):
    parameters = {key: value for key, value in pyproj.CRS(32614).to_cf().items() if key != "crs_wkt"}
    variables = {
        "across": (("across",), X, {"axis": "X"}),
        "down": (("down",), Y, {"standard_name": "projection_y_coordinate"}),
        "utm": ((), 0, parameters | {"GeoTransform": "400000 10 0 4600000 0 -10"}),
        "red": (("down", "across"), IMAGE, {"grid_mapping": "utm"}),
    }
    grid = only_raster(tmp_path, variables).grid
    assert grid.coefficients == TRANSFORM
    assert pyproj.Transformer.from_crs(grid.crs, 32614).transform(X[0], Y[0]) == pytest.approx((X[0], Y[0]))


def test_longitudes_from_0_to_360(tmp_path):
    place = {"lon": (("lon",), 260.5 + np.arange(7), {}), "lat": (("lat",), 30.5 + np.arange(5), {})}
    grid = only_raster(tmp_path, place | {"ndvi": (("lat", "lon"), IMAGE, {})}).grid
    assert (grid.coefficients, pyproj.CRS(grid.crs).to_epsg()) == ((1, 0, -100, 0, -1, 35), 4326)


def test_what_gdal_writes_reads_as_its_source(tmp_path):
    (source,) = open_rasters(write_raster(tmp_path / "a.tif", IMAGE.astype(np.uint8) + 200))
    rasterio.shutil.copy(source.path, tmp_path / "a.nc", driver="netCDF")
    (copy,) = open_rasters(tmp_path / "a.nc")
    assert copy.grid == source.grid
    np.testing.assert_array_equal(copy.read([0], copy.grid.whole)[0], IMAGE + 200)


@pytest.mark.parametrize("kind", ["netcdf3", "netcdf4", "zarr3.zip"])
def test_a_cube_that_is_cut_short_is_refused(tmp_path, kind):
    path = write_cube(tmp_path, kind, PLACE | {"red": (("y", "x"), IMAGE, {})})
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="download or copy"):
        find_rasters([path])


def test_uneven_coordinates_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"x coordinates .* not evenly spaced"):
        only_raster(tmp_path, PLACE | {"x": (("x",), X + 10 * (np.arange(7) > 3), {}), "red": (("y", "x"), IMAGE, {})})


def test_pickles_are_never_loaded(tmp_path):
    group = zarr.open_group(tmp_path / "cube.zarr", mode="w", zarr_format=2)
    group.create_array("time", shape=(1,), dtype=str, compressors=numcodecs.Pickle())
    with pytest.raises(InputError, match="pickled"):
        open_rasters(tmp_path / "cube.zarr")


@pytest.mark.parametrize("kind", ["netcdf4", "zarr3.zip"])
def test_a_cube_is_imported_with_its_dates(project, tmp_path, kind):
    stored = {"blue": 300, "green": 600, "red": 400, "nir": 4500, "swir16": 2000, "swir22": 1000}
    bands = {name: (("time", "y", "x"), np.stack([IMAGE + value] * 2), {}) for name, value in stored.items()}
    segment = ws.import_imagery(project, write_cube(tmp_path, kind, PLACE | TIME | bands))
    assert list(segment.dates) == DATES
    assert segment.image(DATES[1]).band("nir") == pytest.approx((IMAGE + 4500) / 10_000)


def test_radar_passes_of_one_day_are_joined_and_other_variables_left_out(segment, tmp_path):
    grid = segment.grid
    x, _ = grid.to_map(np.zeros(grid.width), np.arange(grid.width) + 0.5)
    _, y = grid.to_map(np.arange(grid.height) + 0.5, np.zeros(grid.height))
    power = np.full((3, *grid.shape), 0.1, np.float32)
    power[0, :30] = power[1, 30:] = np.nan
    variables = PLACE | {"x": (("x",), x, {}), "y": (("y",), y, {})}
    variables["time"] = (("time",), [0, 25, 6 * 86_400], {"units": "seconds since 2023-05-11 17:19:01"})
    for name, factor in (("vv", 1), ("vh", 0.1), ("angle", 350)):
        variables[name] = (("time", "y", "x"), power * factor, {})
    ws.import_imagery(segment.project, write_cube(tmp_path, "zarr3", variables).rename(tmp_path / "S1_vv_vh.zarr"))
    assert [(layer.date.day, layer.bands, layer.usable) for layer in segment.layers] == [
        (11, ("VV", "VH"), 1),
        (17, ("VV", "VH"), 1),
    ]
    assert segment.layer_image(segment.layers[0]).reflectance[:, 5, 5] == pytest.approx([-10, -20], abs=1e-4)
