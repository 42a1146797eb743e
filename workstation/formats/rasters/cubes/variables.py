"""A cube's variables as stacks of named and dated layers."""

import datetime
import math
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.formats.products.holdings import base_name, folder_of
from workstation.formats.rasters.cubes.containers import ArrayGroup, StoredArray, cube_errors, opened_groups, text_of
from workstation.formats.rasters.cubes.placing import Placement, UnevenGridError, place, spatial_dimensions
from workstation.formats.rasters.cubes.times import TIME_NAMES, dates_of, is_time

_UNNAMED = re.compile(r"__xarray_dataarray_variable__|band_data|stackstac-\w+|Band\d+")
_COORDINATE_NAMES = ("lat", "lon", "latitude", "longitude", "xc", "yc")
_BAND_NAMES = ("band", "bands", "variable", "band_name", "common_name", "polarization", "polarisation")
_FILL_ATTRIBUTES = ("_FillValue", "missing_value", "nodata", "nodatavals")
# Layers that are read together share the work of unpacking their chunks, which is worth some that are not wanted.
_MOST_LAYERS_READ_FOR_ONE = 4


@dataclass(frozen=True)
class CubeLayout:
    """How to read a variable. `axes` are those of its array, in the order dates, bands, rows, columns."""

    variable: str
    axes: tuple[int, ...]
    placement: Placement
    dtype: str
    fills: tuple[float, ...]

    def read(self, groups: dict[str, ArrayGroup], indexes: list[int], window: Window) -> np.ndarray[Any, Any]:
        """The stored values (layers, rows, cols) of the layers `indexes`, from the cube's open `groups`."""
        array = groups[folder_of(self.variable)].arrays[base_name(self.variable)]
        counts = [array.shape[axis] for axis in self.axes[:-2]]
        places = np.array([np.unravel_index(index, counts) for index in indexes], int).reshape(len(indexes), -1)
        first, last = places.min(axis=0), places.max(axis=0)
        if math.prod(last - first + 1) > _MOST_LAYERS_READ_FOR_ONE * len(indexes):
            return np.concatenate([self.read(groups, [index], window) for index in indexes])
        grid = self.placement.grid
        slices = [slice(int(start), int(end) + 1) for start, end in zip(first, last, strict=True)]
        slices.append(_stored_slice(window.rows, grid.height, self.placement.flips_rows))
        slices.append(_stored_slice(window.cols, grid.width, self.placement.flips_cols))
        block = np.asarray(array.data[tuple(slices[place] for place in np.argsort(self.axes))]).transpose(self.axes)
        layers = np.stack([block[tuple(place)] for place in places - first]).astype(self.dtype)
        return layers[:, :: -1 if self.placement.flips_rows else 1, :: -1 if self.placement.flips_cols else 1]


@dataclass(frozen=True)
class CubeLayer:
    name: str
    date: datetime.date | None
    tags: dict[str, str]


@dataclass(frozen=True)
class CubeVariable:
    """Its layers run date by date, and band by band within a date."""

    layout: CubeLayout
    layers: tuple[CubeLayer, ...]
    tags: dict[str, str]
    scale: float
    offset: float


def cube_variables(path: Path, most_layers: int) -> list[CubeVariable]:
    """The variables with rows and columns in a NetCDF or Zarr cube. Any other file has none.

    Of a variable that comes at several resolutions, in groups of their own, only the finest is given.
    """
    found: dict[object, CubeVariable] = {}
    with ExitStack() as stack, cube_errors(path):
        for prefix, group in stack.enter_context(opened_groups(path)).items():
            for variable in _variables_in(path, prefix, group, most_layers):
                layers = tuple((layer.name, layer.date) for layer in variable.layers)
                key: object = base_name(variable.layout.variable), layers
                if key in found and _pixels(found[key]) == _pixels(variable):
                    key = variable.layout.variable
                found[key] = max(found.get(key, variable), variable, key=_pixels)
    return list(found.values())


def _pixels(variable: CubeVariable) -> int:
    return math.prod(variable.layout.placement.grid.shape)


def _stored_slice(wanted: range, length: int, is_flipped: bool) -> slice:
    if is_flipped:
        return slice(length - 1 - wanted[-1], length - wanted[0], wanted.step)
    return slice(wanted.start, wanted.stop, wanted.step)


def _variables_in(path: Path, prefix: str, group: ArrayGroup, most_layers: int) -> list[CubeVariable]:
    listed = " ".join(array.attribute("coordinates") for array in group.arrays.values()).split()
    images = {
        name: dimensions
        for name, array in group.arrays.items()
        if array.dtype.kind in "biuf" and all(array.shape) and name not in (*listed, *_COORDINATE_NAMES)
        if (dimensions := spatial_dimensions(array, group))
    }
    if not images:
        return []
    spatial = {dimension for dimensions in images.values() for dimension in dimensions}
    labels = {
        name: array for name, array in group.arrays.items() if len(array.axes) < 2 and not spatial & {*array.axes}
    }
    coordinates = _Coordinates(labels, is_of_one_variable=len(images) == 1)
    variables = []
    for name, dimensions in images.items():
        array = group.arrays[name]
        count = math.prod(size for axis, size in zip(array.axes, array.shape, strict=True) if axis not in dimensions)
        if count > most_layers:
            raise InputError(f"{path} has {count:,} layers.", f"Split it into files of {most_layers:,} or fewer.")
        try:
            placement = place(array, group, *dimensions)
        except UnevenGridError as error:
            cause = f"The {error} coordinates of {path} are not evenly spaced."
            raise InputError(cause, "Resample the cube to a regular grid.") from error
        variables.append(_variable(prefix + name, array, dimensions, placement, coordinates, group))
    return variables


class _Coordinates:
    """What a group's scalars, and its arrays along time or bands, say of the layers."""

    def __init__(self, arrays: dict[str, StoredArray], *, is_of_one_variable: bool) -> None:
        self._arrays = arrays
        self._texts = {name: list(map(text_of, array.values().ravel())) for name, array in arrays.items()}
        self._dates = {name: dates_of(array) for name, array in arrays.items() if is_time(name, array)}
        self._is_of_one_variable = is_of_one_variable

    def time_for(self, dimensions: Sequence[str]) -> str | None:
        """The coordinate that dates an array with these dimensions, rather than one such as a time of processing."""
        dated = [name for name, dates in self._dates.items() if any(dates) and self._lies_along(name, dimensions)]
        own = [name for name in dated if name in dimensions]
        named = [
            name
            for name in dated
            if name.lower() in TIME_NAMES or self._arrays[name].attribute("standard_name") == "time"
        ]
        return next(iter(own + named), dated[0] if len(dated) == 1 else None)

    def axes_of(self, name: str | None) -> tuple[str, ...]:
        return self._arrays[name].axes if name else ()

    def date_at(self, time: str | None, position: dict[str, int]) -> datetime.date | None:
        return self._dates[time][self._index(time, position)] if time else None

    def tags_at(self, position: dict[str, int]) -> dict[str, str]:
        names = [name for name in self._texts if name not in self._dates and self._lies_along(name, list(position))]
        return {name: self._texts[name][self._index(name, position)] for name in names}

    def band_at(self, position: dict[str, int], band_dimensions: Sequence[str]) -> str:
        """The text that labels a band. A scalar one is what is left of selecting one band."""
        for name in (*band_dimensions, *_BAND_NAMES):
            array = self._arrays.get(name)
            is_text = array is not None and array.dtype.kind in "OSTU" and self._lies_along(name, band_dimensions)
            if is_text and (self.axes_of(name) or self._is_of_one_variable):
                return self._texts[name][self._index(name, position)]
        return ""

    def _lies_along(self, name: str, dimensions: Sequence[str]) -> bool:
        return set(self._arrays[name].axes) <= set(dimensions)

    def _index(self, name: str, position: dict[str, int]) -> int:
        return next((position[axis] for axis in self._arrays[name].axes), 0)


def _variable(
    variable: str,
    array: StoredArray,
    spatial: tuple[str, str],
    placement: Placement,
    coordinates: _Coordinates,
    group: ArrayGroup,
) -> CubeVariable:
    others = [name for name in array.dimensions if name not in spatial]
    time = coordinates.time_for(others)
    bands = [name for name in others if name not in coordinates.axes_of(time) and name.lower() not in TIME_NAMES]
    order = [name for name in others if name not in bands] + bands
    axes = tuple(array.dimensions.index(name) for name in (*order, *spatial))
    sizes = dict(zip(array.dimensions, array.shape, strict=True))
    names = _names_without_coordinate(base_name(variable), array, math.prod(sizes[name] for name in bands))
    own_tags = {key: text_of(value) for key, value in array.attributes.items()}
    layers = []
    for number, indexes in enumerate(np.ndindex(*(sizes[name] for name in order))):
        position = dict(zip(order, indexes, strict=True))
        name = coordinates.band_at(position, bands) or names[number % len(names)]
        date = coordinates.date_at(time, position)
        tags = own_tags | coordinates.tags_at(position) | ({"date": date.isoformat()} if date else {})
        layers.append(CubeLayer(name, date, tags))
    dtype = _dtype(array)
    return CubeVariable(
        CubeLayout(variable, axes, placement, dtype.name, _fills(array, dtype)),
        tuple(layers),
        {key: text_of(value) for key, value in group.attributes.items()},
        scale=float(array.attribute("scale_factor") or 1),
        offset=float(array.attribute("add_offset") or 0),
    )


def _names_without_coordinate(variable: str, array: StoredArray, band_count: int) -> list[str]:
    """rioxarray numbers the bands, and keeps their descriptions in `long_name`."""
    if band_count == 1 and not _UNNAMED.fullmatch(variable):
        return [variable]
    described = array.attribute("long_name").split(",")
    return described if len(described) == band_count and not described[0].startswith("GDAL Band") else [""]


def _dtype(array: StoredArray) -> np.dtype[Any]:
    """NetCDF 3 has no unsigned integers, and marks those that stand for them."""
    is_unsigned = array.dtype.kind == "i" and array.attribute("_Unsigned").lower() == "true"
    return np.dtype(f"u{array.dtype.itemsize}") if is_unsigned or array.dtype.kind == "b" else array.dtype


def _fills(array: StoredArray, dtype: np.dtype[Any]) -> tuple[float, ...]:
    """The finite values that mean no data, as they are once stored."""
    texts = [text for name in _FILL_ATTRIBUTES for text in array.attribute(name).split(",")]
    fills = [float(text) for text in texts if re.fullmatch(r"-?\d[\d.e+-]*", text)]
    if dtype.kind == "f":
        fills = [float(dtype.type(fill)) for fill in fills if abs(fill) <= float(np.finfo(dtype).max)]
    elif dtype.kind == "u" and array.dtype.kind == "i":
        fills = [fill % 256**dtype.itemsize for fill in fills]
    return tuple(dict.fromkeys(fills))
