"""Reading raster files, and what they say about themselves."""

import datetime
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.errors import RasterioError

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window

if TYPE_CHECKING:
    from workstation.formats.products import Product, ProductBand

MOST_LAYERS = 10_000
RASTER_SUFFIXES = (
    *(".tif", ".tiff", ".gtiff", ".jp2", ".img", ".vrt", ".nc", ".hdf", ".h5"),
    *(".dat", ".bsq", ".bil", ".bip", ".envi", ".pix", ".rst", ".asc"),
)
_UNDECLARED_FILLS = (-9999, -32768, 65535)
_LARGEST_REAL_VALUE = 1e30
_SETTINGS = {"GDAL_CACHEMAX": 128 << 20, "GDAL_NUM_THREADS": "ALL_CPUS", "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO"}
_SEALING = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_MOST_HELD = 48
_held: ContextVar[dict[str, Any] | None] = ContextVar("files held open", default=None)


@dataclass(frozen=True)
class LayerInfo:
    """A layer's header. In a cube, `description` is the variable's or the band's name, and `date` is its time step."""

    description: str
    tags: dict[str, str]
    scale: float
    offset: float
    colour: str
    nodata: float | None
    date: datetime.date | None = None


@dataclass(frozen=True)
class Told:
    """What its product says of a file."""

    product: "Product"
    band: "ProductBand"
    mask: "RasterFile | None"


@dataclass(frozen=True)
class RasterFile:
    """A raster's header. `location` is what GDAL opens: the path, a variable inside the file, or an archive's member.

    A `sealed` one came in a product or an archive, and may not lead GDAL to any other file.
    """

    path: Path
    location: str
    name: str
    grid: Grid
    dtype: str
    tags: dict[str, str]
    layers: tuple[LayerInfo, ...]
    sealed: bool = False
    told: Told | None = None
    mask_kind: str | None = None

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
        with opened(self.location, self.path, sealed=self.sealed) as dataset:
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
            for fill in (self.told.band.fill,) if self.told else _UNDECLARED_FILLS:
                missing |= raw == fill
        values: Floats = np.where(missing, np.nan, raw).astype(np.float32 if measurements else np.float64)
        return values


@contextmanager
def opened(location: str, path: Path, *, sealed: bool = False) -> Iterator[Any]:
    try:
        with rasterio.Env(**_SETTINGS, **_SEALING if sealed else {}):
            if (held := _held.get()) is None:
                with _open(location, sealed) as dataset:
                    yield dataset
                return
            held[location] = held.pop(location, None) or _open(location, sealed)
            if len(held) > _MOST_HELD:
                held.pop(next(iter(held))).close()
            yield held[location]
    except RasterioError as error:
        name = f"{PurePath(location).name} of {path}" if sealed and PurePath(location).name != path.name else path
        raise InputError(
            f"{name} cannot be read as a raster: {str(error.__cause__ or error).rstrip('.')}.",
            "Check that it is an image and that its download or copy is complete.",
        ) from error


@contextmanager
def files_held_open() -> Iterator[None]:
    """Keep what GDAL has decoded from one read to the next."""
    held: dict[str, Any] = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        for dataset in held.values():
            dataset.close()


def open_sealed(location: str, path: Path) -> RasterFile:
    """A GeoTIFF or JPEG 2000 file of the product or archive at `path`."""
    with opened(location, path, sealed=True) as dataset:
        return replace(_describe(path, location, PurePath(location).stem, dataset), sealed=True)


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


def _open(location: str, sealed: bool) -> Any:
    if sealed:
        with suppress(RasterioError):
            return rasterio.open(location, driver="JP2OpenJPEG")
    return rasterio.open(location, driver="GTiff" if sealed else None)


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
    return RasterFile(path, location, name, grid, dataset.dtypes[0], dataset.tags(ns="ENVI") | dataset.tags(), layers)
