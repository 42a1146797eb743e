"""Finding raster files, and reading what they say about themselves."""

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.errors import RasterioError

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window

MOST_LAYERS = 10_000
RASTER_SUFFIXES = (
    *(".tif", ".tiff", ".gtiff", ".jp2", ".img", ".vrt", ".nc", ".hdf", ".h5"),
    *(".dat", ".bsq", ".bil", ".bip", ".envi", ".pix", ".rst", ".asc"),
)
_UNDECLARED_FILLS = (-9999, -32768, 65535)
_LARGEST_REAL_VALUE = 1e30


@dataclass(frozen=True)
class LayerInfo:
    description: str
    tags: dict[str, str]
    scale: float
    offset: float
    colour: str
    nodata: float | None


@dataclass(frozen=True)
class RasterFile:
    """A raster's header. `location` is what GDAL opens: the path, or a variable inside the file."""

    path: Path
    location: str
    name: str
    grid: Grid
    dtype: str
    tags: dict[str, str]
    layers: tuple[LayerInfo, ...]

    def with_valid(self, values: Container[float]) -> "RasterFile":
        """The same raster, in which none of `values` means no data."""
        layers = (
            replace(it, nodata=None) if it.nodata is not None and it.nodata in values else it for it in self.layers
        )
        return replace(self, layers=tuple(layers))

    def read(self, indexes: list[int], window: Window, *, measurements: bool = True) -> Floats:
        """The layers (layers, rows, cols), counted from 0, with NaN for no data.

        Among `measurements`, the usual fill values are no data even where the file forgets to say so.
        """
        bands = [index + 1 for index in indexes]
        with opened(self.location, self.path) as dataset:
            raw = dataset.read(bands, window=window.ranges, out_shape=(len(bands), *window.shape))
            missing = ~(np.abs(raw) < _LARGEST_REAL_VALUE) if raw.dtype.kind == "f" else np.zeros(raw.shape, bool)
            for layer, index in enumerate(indexes):
                if (nodata := self.layers[index].nodata) is not None:
                    missing[layer] |= raw[layer] == np.float64(nodata)
            flags = dataset.mask_flag_enums[indexes[0]]
            # GDAL takes the fourth band of any 8-bit file for transparency, even if it holds near infrared.
            if MaskFlags.per_dataset in flags and not (MaskFlags.alpha in flags and dataset.count in bands):
                missing |= dataset.read_masks(bands[0], window=window.ranges, out_shape=window.shape) == 0
        if measurements:
            for fill in _UNDECLARED_FILLS:
                missing |= raw == fill
        values: Floats = np.where(missing, np.nan, raw).astype(np.float32 if measurements else np.float64)
        return values


@contextmanager
def opened(location: str, path: Path) -> Iterator[Any]:
    try:
        with rasterio.open(location) as dataset:
            yield dataset
    except RasterioError as error:
        raise InputError(
            f"{path} cannot be read as a raster: {str(error.__cause__ or error).rstrip('.')}.",
            "Check that it is an image and that its download or copy is complete.",
        ) from error


def find_rasters(sources: Iterable[Path]) -> list[RasterFile]:
    """The rasters among `sources`, in order; a folder gives those in it, by name."""
    paths: list[Path] = []
    for source in sources:
        paths += _rasters_in(source) if source.is_dir() else [source]
    return [raster for path in dict.fromkeys(paths) for raster in open_rasters(path)]


def open_rasters(path: Path) -> list[RasterFile]:
    """The raster in a file, or each of its variables if it is a container such as NetCDF."""
    if not path.exists():
        raise InputError(f"{path} does not exist.", "Check the name and the folder.")
    location = str(path.resolve())
    with opened(location, path) as dataset:
        if dataset.count:
            return [_describe(path, location, path.stem, dataset)]
        variables = dataset.subdatasets
    if not variables:
        raise InputError(f"{path} holds no image.", "Choose a raster file.")
    rasters = []
    for variable in variables:
        with opened(variable, path) as dataset:
            rasters.append(_describe(path, variable, f"{path.stem} {variable.rpartition(':')[2]}", dataset))
    return rasters


def _rasters_in(folder: Path) -> list[Path]:
    found = [
        path
        for path in sorted(folder.iterdir())
        if not path.name.startswith(".") and path.is_file()
        if path.suffix.lower() in RASTER_SUFFIXES or (not path.suffix and path.with_suffix(".hdr").exists())
    ]
    if not found:
        raise InputError(f"The folder {folder} holds no raster files.", "Choose the folder that holds the images.")
    return found


def _describe(path: Path, location: str, name: str, dataset: Any) -> RasterFile:
    if dataset.count > MOST_LAYERS:
        raise InputError(f"{path} has {dataset.count:,} layers.", f"Split it into files of {MOST_LAYERS:,} or fewer.")
    if "complex" in dataset.dtypes[0]:
        raise InputError(f"{path} holds complex numbers.", "Convert it to reflectance or amplitude first.")
    on_earth = dataset.crs and (dataset.crs.is_projected or dataset.crs.is_geographic)
    crs = dataset.crs.to_wkt() if on_earth and not dataset.transform.is_identity else None
    about = zip(dataset.descriptions, dataset.scales, dataset.offsets, dataset.colorinterp, strict=True)
    layers = tuple(
        LayerInfo(description or "", dataset.tags(band), scale, offset, colour.name, dataset.nodatavals[band - 1])
        for band, (description, scale, offset, colour) in enumerate(about, start=1)
    )
    grid = Grid(dataset.height, dataset.width, tuple(dataset.transform)[:6], crs)
    return RasterFile(path, location, name, grid, dataset.dtypes[0], dataset.tags(), layers)
