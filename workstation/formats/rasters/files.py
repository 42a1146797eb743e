"""Reading raster files, and what they say about themselves."""

import datetime
from collections.abc import Callable, Container, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import MaskFlags
from rasterio.errors import RasterioError

from workstation.core.arrays import Booleans, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.parallel import thread_count
from workstation.formats.rasters.cubes import CubeLayout, CubeVariable, cube_variables
from workstation.formats.rasters.cubes.containers import cube_errors, opened_groups
from workstation.formats.rasters.network import OFFLINE_SETTINGS, check_local, is_network_allowed

Stored = tuple[NDArray[Any], Booleans | None]
"""Values (layers, rows, cols) in a file's own type, and which of them are no data, or None if none is."""

MOST_LAYERS = 10_000
RASTER_SUFFIXES = (
    *(".tif", ".tiff", ".gtiff", ".jp2", ".img", ".vrt", ".nc", ".nc4", ".hdf", ".h5"),
    *(".dat", ".bsq", ".bil", ".bip", ".envi", ".pix", ".rst", ".asc"),
)
_UNDECLARED_FILLS = (-9999, -10_000, -28_672, -32_767, -32_768, 65_535)
_LARGEST_REAL_VALUE = 1e30
_SETTINGS = {"GDAL_CACHEMAX": 128 << 20, "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO"}
SEALING = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_MOST_HELD = 48
_held: ContextVar[dict[str, tuple[Any, ExitStack]] | None] = ContextVar("files held open", default=None)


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
class RasterFile:
    """A raster's header. `location` is what GDAL opens: the path, a variable inside the file, or an archive's member.

    A `sealed` one came in a product or an archive, and may not lead GDAL to any other file. Only a `remote` one may
    reach the network. A variable of a `cube` is read without GDAL, and its `location` only tells it from others.
    """

    path: Path
    location: str
    name: str
    grid: Grid
    dtype: str
    tags: dict[str, str]
    layers: tuple[LayerInfo, ...]
    sealed: bool = False
    fills: tuple[float, ...] = _UNDECLARED_FILLS
    remote: bool = False
    cube: CubeLayout | None = None

    def with_valid(self, values: Container[float]) -> "RasterFile":
        """The same raster, in which none of `values` means no data."""
        layers = (
            replace(layer, nodata=None) if layer.nodata is not None and layer.nodata in values else layer
            for layer in self.layers
        )
        return replace(self, layers=tuple(layers))

    def read(self, indexes: list[int], window: Window, *, measurements: bool = True) -> Floats:
        """The layers (layers, rows, cols), counted from 0, with NaN for no data.

        Among `measurements`, the `fills` are no data even where the file forgets to say so.
        """
        raw, missing = self.read_stored(indexes, window, measurements=measurements)
        with np.errstate(over="ignore", invalid="ignore"):  # What does not fit is missing.
            values: Floats = np.array(raw, np.float32 if measurements else np.float64)
        if missing is not None:
            np.copyto(values, np.nan, where=missing)
        return values

    def read_stored(self, indexes: list[int], window: Window, *, measurements: bool = True) -> Stored:
        """As `read`, with the values in the file's own type."""
        raw, missing = self._stored(indexes, window)
        if raw.dtype.kind == "f":
            unreal = ~(np.abs(raw) < np.float64(_LARGEST_REAL_VALUE))
            missing = unreal if missing is None else missing | unreal
        fills = [*self.fills, *([np.iinfo(np.int16).max] if raw.dtype == np.int16 else [])] if measurements else []
        for place, (layer, index) in enumerate(zip(raw, indexes, strict=True)):
            for fill in _possible_fills(layer, self.layers[index].nodata, fills):
                missing = np.zeros(raw.shape, bool) if missing is None else missing
                missing[place] |= layer == fill
        return raw, missing

    def _stored(self, indexes: list[int], window: Window) -> Stored:
        """The values as they are stored, and which of them the file masks."""
        return self._from_cube(self.cube, indexes, window) if self.cube else self._from_gdal(indexes, window)

    def _from_gdal(self, indexes: list[int], window: Window) -> Stored:
        bands = [index + 1 for index in indexes]
        with opened(self.location, self.path, sealed=self.sealed, remote=self.remote) as dataset:
            raw = dataset.read(bands, window=window.ranges, out_shape=(len(bands), *window.shape))
            missing = None
            flags = dataset.mask_flag_enums[indexes[0]]
            # GDAL takes the fourth band of any 8-bit file for transparency, even if it holds near infrared.
            if MaskFlags.per_dataset in flags and not (MaskFlags.alpha in flags and dataset.count in bands):
                masked = dataset.read_masks(bands[0], window=window.ranges, out_shape=window.shape) == 0
                missing = np.repeat(masked[None], len(bands), axis=0)
        return raw, missing

    def _from_cube(self, cube: CubeLayout, indexes: list[int], window: Window) -> Stored:
        with cube_errors(self.path), _kept(f"cube {self.path}", lambda: opened_groups(self.path)) as groups:
            raw = cube.read(groups, indexes, window)
        # The first fill is the layers' nodata.
        return raw, np.isin(raw, cube.fills[1:]) if cube.fills[1:] else None


def _possible_fills(layer: NDArray[Any], nodata: float | None, fills: list[float]) -> list[Any]:
    """Those that are worth a search. Most lie outside the range of the values, which is quick to find."""
    declared = [] if nodata is None else [np.float64(nodata)]
    if layer.dtype.kind not in "iu" or not layer.size or not (declared or fills):
        return [*declared, *fills]
    least = int(layer.min())
    most = int(layer.max())
    return [int(fill) for fill in {*declared, *fills} if least <= fill <= most and fill == int(fill)]


@contextmanager
def opened(location: str, path: Path, *, sealed: bool = False, remote: bool = False) -> Iterator[Any]:
    """The rasterio dataset at `location`, which errors call `path`. Unless `remote`, it reaches no network."""
    settings = _SETTINGS | (SEALING if sealed else {}) | ({} if remote else OFFLINE_SETTINGS)
    settings["GDAL_NUM_THREADS"] = str(thread_count())
    try:
        with (
            rasterio.Env(**settings),
            _kept(f"{remote} {location}", lambda: _open(location, path, sealed, remote)) as dataset,
        ):
            yield dataset
    except RasterioError as error:
        name = f"{PurePath(location).name} of {path}" if sealed and PurePath(location).name != path.name else path
        raise InputError(
            f"{name} cannot be read as a raster: {str(error.__cause__ or error).rstrip('.')}.",
            "Check that it is an image and that its download or copy is complete.",
        ) from error


@contextmanager
def _kept(key: str, open_file: Callable[[], AbstractContextManager[Any]]) -> Iterator[Any]:
    """An open file, which within `files_held_open` stays open for the next read."""
    held = _held.get()
    if held is None:
        with open_file() as file:
            yield file
        return
    if key in held:
        held[key] = held.pop(key)
    else:
        closer = ExitStack()
        held[key] = closer.enter_context(open_file()), closer
    if len(held) > _MOST_HELD:
        held.pop(next(iter(held)))[1].close()
    yield held[key][0]


@contextmanager
def files_held_open() -> Iterator[None]:
    """Keep what GDAL has decoded from one read to the next."""
    held: dict[str, tuple[Any, ExitStack]] = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        for _, closer in held.values():
            closer.close()


def open_sealed(location: str, path: Path) -> RasterFile:
    """A GeoTIFF or JPEG 2000 file of the product or archive at `path`."""
    with opened(location, path, sealed=True) as dataset:
        return replace(described(path, location, PurePath(location).stem, dataset), sealed=True)


def open_rasters(path: Path) -> list[RasterFile]:
    """The raster in a file, or each of its variables if it is a container such as NetCDF or Zarr.

    A file that leads to the network is refused, unless this is called within `network_allowed`.
    """
    if not path.exists():
        raise InputError(f"{path} does not exist.", "Check the name and the folder.")
    variables = cube_variables(path, MOST_LAYERS)
    if variables:
        return [_describe_variable(path, variable) for variable in variables]
    location = str(path.resolve())
    remote = is_network_allowed()
    with opened(location, path, remote=remote) as dataset:
        if dataset.count:
            return [replace(described(path, location, path.stem, dataset), remote=remote)]
        parts = dataset.subdatasets
    if not parts:
        raise InputError(f"{path} holds no image.", "Choose a raster file.")
    rasters = []
    for part in parts:
        with opened(part, path, remote=remote) as dataset:
            raster = described(path, part, f"{path.stem} {part.rpartition(':')[2]}", dataset)
        rasters.append(replace(raster, remote=remote))
    return rasters


@contextmanager
def _open(location: str, path: Path, sealed: bool, remote: bool) -> Iterator[Any]:
    if not remote:
        check_local(location, path, follow=not sealed)
    dataset = None
    if sealed:
        with suppress(RasterioError):
            dataset = rasterio.open(location, driver="JP2OpenJPEG")
    # A dataset's own `with` would tie rasterio's settings to it, and held ones close in any order.
    with closing(dataset or rasterio.open(location, driver="GTiff" if sealed else None)) as dataset:
        if not remote:
            # A TIFF can name its overviews, which are opened by the first thinned read.
            for overviews in dataset.tags(ns="OVERVIEWS").values():
                check_local(overviews, path)
        yield dataset


def _describe_variable(path: Path, variable: CubeVariable) -> RasterFile:
    cube = variable.layout
    nodata = next(iter(cube.fills), None)
    layers = tuple(
        LayerInfo(layer.name, layer.tags, variable.scale, variable.offset, "undefined", nodata, layer.date)
        for layer in variable.layers
    )
    location = f"{path.resolve()}:{cube.variable}"
    name = f"{path.stem.removesuffix('.zarr')} {cube.variable}"
    return RasterFile(path, location, name, cube.placement.grid, cube.dtype, variable.tags, layers, cube=cube)


def described(path: Path, location: str, name: str, dataset: Any) -> RasterFile:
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
