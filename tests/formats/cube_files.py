"""Cubes laid out as xarray lays them out. A variable is (dimensions, values, attributes)."""

import base64
import shutil
import struct

import h5netcdf
import h5py
import numpy as np
import rasterio
import zarr
from scipy.io import netcdf_file

WKT = rasterio.CRS.from_epsg(32614).to_wkt()
FORMATS = ("netcdf3", "netcdf4", "zarr2", "zarr3", "zarr2.zip", "zarr3.zip")


def write_cube(folder, kind, variables):
    variables = {name: (dims, np.asarray(values), dict(attrs)) for name, (dims, values, attrs) in variables.items()}
    if kind.startswith("netcdf"):
        (_netcdf_3 if kind == "netcdf3" else _netcdf_4)(folder / "cube.nc", variables)
        return folder / "cube.nc"
    path = folder / "cube.zarr"
    _zarr(path, int(kind[4]), variables)
    if not kind.endswith(".zip"):
        return path
    # One is zipped from within, as ZipStore does, and the other as a folder.
    shutil.make_archive(path, "zip", *((path,) if kind == "zarr3.zip" else (folder, path.name)))
    shutil.rmtree(path)
    return folder / "cube.zarr.zip"


def _sizes(variables):
    return {name: size for dims, values, _ in variables.values() for name, size in zip(dims, values.shape, strict=True)}


def _netcdf_3(path, variables):
    with netcdf_file(path, "w") as file:
        for name, size in (_sizes(variables) | {"string8": 8}).items():
            file.createDimension(name, size)
        for name, (dims, values, attrs) in variables.items():
            if values.dtype.kind == "U":
                values = values.astype("S8").reshape(*values.shape, 1).view("S1")
                dims = (*dims, "string8")
            variable = file.createVariable(name, "d" if values.dtype == np.int64 else values.dtype, dims)
            variable[...] = values
            variable._attributes.update(attrs)


def _netcdf_4(path, variables):
    with h5netcdf.File(path, "w") as file:
        file.dimensions = _sizes(variables)
        for name, (dims, values, attrs) in variables.items():
            is_text = values.dtype.kind == "U"
            data = values.astype(object) if is_text else values
            dtype = h5py.string_dtype() if is_text else None
            file.create_variable(name, dims, dtype, data, attrs.pop("_FillValue", None)).attrs.update(attrs)


def _zarr(path, version, variables):
    group = zarr.open_group(path, mode="w", zarr_format=version)
    for name, (dims, values, attrs) in variables.items():
        if version == 2:
            options = {"fill_value": attrs.pop("_FillValue", None)}
            attrs["_ARRAY_DIMENSIONS"] = dims
        else:
            options = {"dimension_names": dims}
            if values.dtype.kind == "f" and "_FillValue" in attrs:
                attrs["_FillValue"] = base64.b64encode(struct.pack("<d", attrs["_FillValue"])).decode()
        dtype = str if values.dtype.kind == "U" else values.dtype
        group.create_array(name, shape=values.shape, dtype=dtype, attributes=attrs, **options)[...] = values
