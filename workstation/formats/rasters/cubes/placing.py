"""Where a cube's pixels lie: its spatial dimensions, its grid and its coordinate system."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import rasterio

from workstation.core.geometry import Grid
from workstation.formats.rasters.cubes.containers import ArrayGroup, StoredArray, text_of

_LONGITUDE = ("lon", "long", "longitude", "degrees_east", "degree_east")
_LATITUDE = ("lat", "latitude", "degrees_north", "degree_north")
_X = (*_LONGITUDE, "x", "xdim", "easting", "projection_x_coordinate", "col", "cols", "column", "columns", "sample")
_Y = (*_LATITUDE, "y", "ydim", "northing", "projection_y_coordinate", "row", "rows", "line")
_MAPPING_NAMES = ("spatial_ref", "crs", "projection")
_CRS_ATTRIBUTES = ("crs_wkt", "spatial_ref", "_CRS", "crs", "proj:wkt2", "proj:code", "proj:epsg", "epsg_code", "epsg")
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?", re.IGNORECASE)
_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
_UNEVENNESS = 0.05  # of a pixel


class UnevenGridError(ValueError):
    """The coordinates along a dimension are not evenly spaced."""


@dataclass(frozen=True)
class Placement:
    """`grid` has north at the top and west at the left, so the stored rows or columns may run the other way."""

    grid: Grid
    flips_rows: bool = False
    flips_cols: bool = False


def spatial_dimensions(array: StoredArray, group: ArrayGroup) -> tuple[str, str] | None:
    """The names of the dimensions of the rows and of the columns, if the array has both."""
    rows = [name for name in array.dimensions if _clues(name, group).intersection(_Y)]
    cols = [name for name in array.dimensions if _clues(name, group).intersection(_X)]
    return (rows[-1], cols[-1]) if rows and cols and rows[-1] != cols[-1] else None


def place(array: StoredArray, group: ArrayGroup, y_name: str, x_name: str) -> Placement:
    """The grid of an array. Its coordinates count for more than a stated transform, which slicing leaves stale."""
    height, width = (array.shape[array.dimensions.index(name)] for name in (y_name, x_name))
    crs = _crs(array, group)
    stated = _stated_transform(array, group)
    if not all(name in group.arrays and group.arrays[name].axes == (name,) for name in (y_name, x_name)):
        return Placement(Grid(height, width, stated or _IDENTITY, crs if stated else None))
    west, across, flips_cols = _spacing(x_name, group.arrays[x_name])
    south, down, descends = _spacing(y_name, group.arrays[y_name])
    across = across or (abs(stated[0]) if stated else down) or 1.0
    down = down or (abs(stated[4]) if stated else across)
    north = south + down * (height - 1)
    if _clues(x_name, group).intersection(_LONGITUDE):
        crs = crs or rasterio.CRS.from_epsg(4326).to_wkt()
        west -= 360 * (west > 180)
    if crs is None and across == down == 1 and max(abs(west), abs(south)) <= 1 and not descends:
        return Placement(Grid(height, width, _IDENTITY, None))  # only the numbers of rows and columns
    if not _names_corners(array, group, (west, north), (across, down)):
        west -= across / 2
        north += down / 2
    return Placement(Grid(height, width, (across, 0.0, west, 0.0, -down, north), crs), not descends, flips_cols)


def _clues(dimension: str, group: ArrayGroup) -> set[str]:
    coordinate = group.arrays.get(dimension)
    told = [coordinate.attribute(key) for key in ("axis", "standard_name", "units")] if coordinate else []
    return {text.lower() for text in (dimension, *told)}


def _spacing(name: str, coordinate: StoredArray) -> tuple[float, float, bool]:
    """The least value, the distance between two (0 if there is only one), and whether they descend."""
    stored = coordinate.values()
    unit = 1000 if coordinate.attribute("units") == "km" else 1
    scale = float(coordinate.attribute("scale_factor") or 1)
    values = (stored.astype(float) * scale + float(coordinate.attribute("add_offset") or 0)) * unit
    step = float(values[-1] - values[0]) / max(len(values) - 1, 1)
    rounding = float(np.spacing(np.abs(stored).max())) * unit if stored.dtype.kind == "f" else 0
    errors = np.abs(values - values[0] - step * np.arange(len(values)))
    if not errors.max() <= _UNEVENNESS * abs(step) + rounding:
        raise UnevenGridError(name)
    return float(values.min()), abs(step), step < 0


def _mappings(array: StoredArray, group: ArrayGroup) -> list[StoredArray]:
    """xarray drops the `grid_mapping` attribute in most arithmetic, but keeps the variable that it names."""
    names = (array.attribute("grid_mapping").partition(":")[0], *_MAPPING_NAMES)
    named = [group.arrays[name] for name in names if name in group.arrays]
    return named + [other for other in group.arrays.values() if {"crs_wkt", "grid_mapping_name"} & {*other.attributes}]


def _crs(array: StoredArray, group: ArrayGroup) -> str | None:
    import pyproj

    for description in _crs_descriptions(array, group):
        with suppress(pyproj.exceptions.CRSError, KeyError, ValueError):
            crs = pyproj.CRS.from_cf(description) if isinstance(description, dict) else pyproj.CRS(description)
            if crs.is_projected or crs.is_geographic:
                # Worded as GDAL words it, so that a GeoTIFF on the same grid compares as equal.
                code = crs.to_epsg(min_confidence=100)
                return str((rasterio.CRS.from_epsg(code) if code else rasterio.CRS.from_wkt(crs.to_wkt())).to_wkt())
    return None


def _crs_descriptions(array: StoredArray, group: ArrayGroup) -> Iterator[str | dict[str, Any]]:
    for attributes in (
        *(mapping.attributes for mapping in _mappings(array, group)),
        array.attributes,
        group.attributes,
    ):
        for value in (attributes[key] for key in _CRS_ATTRIBUTES if key in attributes):
            yield text_of(value.get("wkt", "") if isinstance(value, dict) else value)
        if "grid_mapping_name" in attributes:
            yield {key: text_of(value) if isinstance(value, bytes) else value for key, value in attributes.items()}
    for name in ("epsg", "proj:epsg", "proj:code", "spatial_ref"):
        if name in group.arrays and not group.arrays[name].axes:
            yield text_of(group.arrays[name].values())


def _numbers(value: Any) -> list[float]:
    return [float(number) for number in _NUMBER.findall(text_of(value))]


def _affine_attribute(array: StoredArray, group: ArrayGroup) -> tuple[float, ...] | None:
    attributes = group.attributes | array.attributes
    numbers = _numbers(attributes.get("transform", attributes.get("spatial:transform", "")))
    return tuple(numbers[:6]) if len(numbers) in (6, 9) else None


def _stated_transform(array: StoredArray, group: ArrayGroup) -> tuple[float, ...] | None:
    for mapping in _mappings(array, group):
        numbers = _numbers(mapping.attribute("GeoTransform"))
        if len(numbers) == 6:
            return tuple(numbers[index] for index in (1, 2, 0, 4, 5, 3))
    return _affine_attribute(array, group)


def _names_corners(
    array: StoredArray, group: ArrayGroup, first: tuple[float, float], size: tuple[float, float]
) -> bool:
    """stackstac labels pixels by their top left corners, on whole multiples of their size. CF takes their centres."""
    if "epsg" not in group.arrays:
        return False
    transform = _affine_attribute(array, group)
    origin = (transform[2], transform[5]) if transform else (0, 0)
    pixels = (np.array(first) - origin) / size
    return bool(np.allclose(pixels, pixels.round(), rtol=0, atol=0.01))
