"""A project's rasters: tiled GeoTIFFs that are written once, under a new name, and never changed."""

import re
import shutil
import threading
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import cachetools
import numpy as np
import rasterio
from numpy.typing import DTypeLike, NDArray
from rasterio.errors import RasterioError

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.errors import ProjectError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Image, Quality
from workstation.core.parallel import in_parallel, thread_count
from workstation.store.damage import DamagedProjectError
from workstation.store.geotiff import TILE, Encoding, is_large, write_geotiff
from workstation.system.paths import is_link

Points = tuple[Integers, Integers]
"""Rows and columns."""

DRAWS = "draws"
OWN_MAPS = "maps"
FOLDERS = ("imagery", "truth", "results", DRAWS, OWN_MAPS)
BLOCKS = "blocks"
"""The folder in which a batch keeps the finished blocks of an unfinished map."""
FILE_NAME = re.compile(r"[a-z]+/[0-9a-f]{32}\.tif")
_CACHE_BYTES = 192 << 20
_FEW_POINTS = 10_000
_POINTS_CACHE_BYTES = 16 << 20
_TILES_AN_OPENING = 24


@dataclass(frozen=True)
class _Header:
    whole: Window
    dtype: str
    encodings: tuple[Encoding, ...]

    @property
    def is_large(self) -> bool:
        return is_large(self.whole)


class Rasters:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._has_sidecars: dict[str, bool] = {}
        self._headers: dict[str, _Header] = {}
        self._tiles: cachetools.LRUCache[tuple[str, int, int], NDArray[Any]] = cachetools.LRUCache(
            _CACHE_BYTES, lambda it: it.nbytes
        )
        self._points: cachetools.LRUCache[tuple[str, bytes], NDArray[Any]] = cachetools.LRUCache(
            _POINTS_CACHE_BYTES, lambda values: values.nbytes + 16 * values.shape[-1] + 500
        )
        self._lock = threading.Lock()

    def write_image(
        self, grid: Grid, bands: Sequence[Encoding], dtype: DTypeLike, blocks: Iterable[tuple[Window, Floats, Bytes]]
    ) -> str:
        """Store blocks of values and quality, the latter as the last band. Returns the file's name."""

        def layers(values: Floats, quality: Bytes) -> NDArray[Any]:
            stacked = np.zeros((len(values) + 1, *quality.shape), dtype)
            for layer, target in zip(values, stacked, strict=False):
                np.copyto(target, layer if stacked.dtype.kind == "f" else layer.round(), "unsafe", np.isfinite(layer))
            stacked[-1] = quality
            return stacked

        stacked = ((window, layers(values, quality)) for window, values, quality in blocks)
        return self._write("imagery", grid, [*bands, Encoding("quality")], dtype, stacked)

    def write_codes(self, kind: str, grid: Grid, *layers: Integers) -> str:
        """Store layers (rows, cols) in the subfolder `kind`. Returns the file's name."""
        blocks = ((block, np.stack([layer[block.slices] for layer in layers])) for block in grid.whole.blocks(1024))
        return self._write(kind, grid, [Encoding(kind)] * len(layers), np.result_type(*layers), blocks)

    def read_image(self, file: str, where: Window | Points) -> Image:
        layers = self._read(file, where)
        *bands, _ = self._header(file).encodings
        quality = layers[-1].astype(np.uint8)
        reflectance = np.empty((len(bands), *quality.shape), np.float32)
        for band, stored, target in zip(bands, layers, reflectance, strict=False):
            np.multiply(stored, np.float32(band.scale), out=target)
            if band.offset:
                target += np.float32(band.offset)
        if (missing := quality == Quality.NO_DATA.value).any():
            np.copyto(reflectance, np.nan, where=missing)
        return Image(tuple(band.name for band in bands), reflectance, quality)

    def read_codes(self, file: str, where: Window | Points) -> Integers:
        """The last layer: the codes of a map, or the quality of an image. The array is read-only."""
        codes: Integers = self._read(file, where, last_only=True)[-1]
        return codes

    def read_layer(self, file: str, index: int, where: Window | Points) -> Integers:
        layer: Integers = self._read(file, where)[index]
        return layer

    def borrow(self, file: str, owner: "Rasters") -> None:
        """Take another project's file into a scratch project, without copying it where the disk allows."""
        source, target = owner.path_of(file), self.path_of(file)
        owner._header(file)
        target.parent.mkdir(exist_ok=True)
        try:
            target.hardlink_to(source)
        except OSError:
            shutil.copyfile(source, target)

    def remove(self, file: str) -> None:
        with suppress(OSError, ProjectError):  # What stays is swept up later, unless it is not ours.
            self.path_of(file).unlink()

    def is_sound(self, file: str) -> bool:
        """Whether every pixel of the file can be read."""
        try:
            with self._opened(file) as dataset:
                for block in Window(0, 0, *dataset.shape).blocks(1024):
                    dataset.read(window=block.ranges)
        except ProjectError:
            return False
        return True

    def path_of(self, file: str) -> Path:
        # The name comes from the database, which may be a stranger's.
        if not FILE_NAME.fullmatch(file):
            raise DamagedProjectError(self._folder, f"it names a file outside itself, {file!r}", in_database=False)
        path = self._folder / file
        for part in (path.parent, path):
            if is_link(part):
                remedy = "Replace the link with a copy of what it points to."
                raise ProjectError(f"{part} is a link, which may lead outside the project.", remedy)
        return path

    def _write(
        self, kind: str, grid: Grid, bands: list[Encoding], dtype: DTypeLike, blocks: Iterable[tuple[Window, Any]]
    ) -> str:
        file = f"{kind}/{uuid.uuid4().hex}.tif"
        path = self.path_of(file)
        try:
            write_geotiff(path, grid, bands, dtype, blocks)
        except BaseException as error:
            with suppress(OSError):
                path.unlink()
            if isinstance(error, OSError | RasterioError):
                remedy = "Check that the folder can be written and that the disk is not full."
                raise ProjectError(f"A raster cannot be written into {self._folder}.", remedy) from error
            raise
        return file

    def _read(self, file: str, where: Window | Points, *, last_only: bool = False) -> NDArray[Any]:
        """Small reads come from cached tiles, and a small raster is one tile. Large ones go straight to the file."""
        header = self._header(file)
        if not header.is_large:
            (whole,) = self._unpacked(file, [(0, 0)], max(header.whole.shape))
            return whole[:, *where.slices] if isinstance(where, Window) else whole[:, *where]
        if not isinstance(where, Window):
            return (self._at_few_points if len(where[0]) <= _FEW_POINTS else self._at_points)(file, where)
        if where.step == 1 and max(where.shape) <= TILE:
            return self._from_tiles(file, where)
        with self._opened(file) as dataset:
            bands = [dataset.count] if last_only else list(dataset.indexes)
            return np.asarray(dataset.read(bands, window=where.ranges, out_shape=(len(bands), *where.shape)))

    def _from_tiles(self, file: str, window: Window) -> NDArray[Any]:
        header = self._header(file)
        values = np.empty((len(header.encodings), *window.shape), header.dtype)
        touched = Window.spanning(window.top // TILE * TILE, window.left // TILE * TILE, window.bottom, window.right)
        tiles = touched.blocks(TILE)
        for tile, stored in zip(tiles, self._unpacked(file, [(tile.top, tile.left) for tile in tiles]), strict=True):
            part = tile.within(window)
            values[:, *part.relative_to(window).slices] = stored[:, *part.relative_to(tile).slices]
        return values

    def _at_few_points(self, file: str, points: Points) -> NDArray[Any]:
        """Many kinds of work read the dots, which lie in more tiles than can be kept. Their values are kept instead."""
        key = file, np.asarray(points, np.int64).tobytes()
        with self._lock:
            values = self._points.get(key)
        if values is None:
            values = self._at_points(file, points)
            values.flags.writeable = False
            with self._lock:
                self._points[key] = values
        return values

    def _at_points(self, file: str, points: Points) -> NDArray[Any]:
        header = self._header(file)
        rows, cols = points
        values = np.empty((len(header.encodings), len(rows)), header.dtype)
        tiles = rows // TILE * header.whole.width + cols // TILE
        order = np.argsort(tiles)
        groups: Sequence[Integers] = np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(rows) else []

        def fill(run: Sequence[Integers]) -> None:
            corners = [(int(rows[own[0]]) // TILE * TILE, int(cols[own[0]]) // TILE * TILE) for own in run]
            for own, (top, left), tile in zip(run, corners, self._unpacked(file, corners), strict=True):
                values[:, own] = tile[:, rows[own] - top, cols[own] - left]

        size = min(len(groups) // thread_count() + 1, _TILES_AN_OPENING)
        list(in_parallel(fill, [groups[start : start + size] for start in range(0, len(groups), size)]))
        return values

    def _header(self, file: str) -> _Header:
        if file not in self._headers:
            with self._opened(file) as dataset:
                encodings = tuple(map(Encoding, dataset.descriptions, dataset.scales, dataset.offsets))
                self._headers[file] = _Header(Window(0, 0, *dataset.shape), dataset.dtypes[0], encodings)
        return self._headers[file]

    def _unpacked(self, file: str, corners: Sequence[tuple[int, int]], side: int = TILE) -> list[NDArray[Any]]:
        """The tiles with these top left corners. Opening the file costs as much as a tile, so it is done once."""
        with self._lock:
            tiles = {corner: self._tiles.get((file, *corner)) for corner in corners}
        found = {corner: tile for corner, tile in tiles.items() if tile is not None}
        if len(found) < len(tiles):
            whole = self._header(file).whole
            with self._opened(file) as dataset:
                for corner in tiles.keys() - found.keys():
                    tile = np.asarray(dataset.read(window=Window(*corner, side, side).within(whole).ranges))
                    tile.flags.writeable = False
                    with self._lock:
                        found[corner] = self._tiles[file, *corner] = tile
        return [found[corner] for corner in corners]

    @contextmanager
    def _opened(self, file: str) -> Iterator[Any]:
        path = self.path_of(file)
        damage = DamagedProjectError(self._folder, f"its file {file} is missing or damaged", in_database=False)
        try:
            if not path.is_file():
                raise damage
            if file not in self._has_sidecars:
                self._has_sidecars[file] = (
                    sum(it.name.lower().startswith(path.stem) for it in path.parent.iterdir()) > 1
                )
            # Sidecars (.aux.xml, .ovr, .msk) can change the values or name any address, so GDAL is not shown them.
            # Its own switches for that hold for the whole process, and would blind an import on another thread.
            opener = partial(_open_only, path) if self._has_sidecars[file] else None
            with rasterio.open(path, driver="GTiff", georef_sources="NONE", opener=opener) as dataset:
                if dataset.tags(ns="OVERVIEWS"):  # These, too, name another file.
                    raise damage
                yield dataset
        except (OSError, RasterioError) as error:
            raise damage from error


def _open_only(path: Path, wanted: str, mode: str = "rb") -> IO[bytes]:
    if Path(wanted).name != path.name:
        raise FileNotFoundError(wanted)
    return path.open("rb")
