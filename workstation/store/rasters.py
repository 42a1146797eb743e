"""A project's rasters: tiled GeoTIFFs that are written once, under a new name, and never changed."""

import math
import re
import shutil
import threading
import uuid
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Any

import cachetools
import numpy as np
from numpy.typing import DTypeLike, NDArray

from workstation.core.arrays import Bytes, Integers
from workstation.core.errors import ProjectError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Image
from workstation.core.parallel import in_parallel, thread_count
from workstation.store.damage import DamagedProjectError
from workstation.store.geotiff import PackedTiff, write_geotiff
from workstation.store.layout import TILE, Encoding, StoredImage, is_large
from workstation.store.layout import Points as Points
from workstation.store.plain_tiff import PlainTiff
from workstation.store.plain_writing import write_plain_tiff
from workstation.system.disk import make_subfolder, sync_file, sync_folder
from workstation.system.paths import is_link

DRAWS = "draws"
OWN_MAPS = "maps"
FOLDERS = ("imagery", "truth", "results", DRAWS, OWN_MAPS)
BLOCKS = "blocks"
"""The folder in which a batch keeps the finished blocks of an unfinished map."""
FILE_NAME = re.compile(r"[a-z]+/[0-9a-f]{32}\.tif")
_CACHE_BYTES = 192 << 20
_HEADERS_BYTES = 128 << 20
_FEW_POINTS = 10_000
_POINTS_CACHE_BYTES = 16 << 20
_TILES_AN_OPENING = 24
_MOST_HELD_PLAIN_PIXELS = 320 * 320
_MOST_SAMPLE_PIXELS = 50_000
_ALL = slice(None)
_LAST = slice(-1, None)


class Rasters:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._headers: cachetools.LRUCache[str, PlainTiff | PackedTiff] = cachetools.LRUCache(
            _HEADERS_BYTES, _header_bytes
        )
        self._tiles: cachetools.LRUCache[Hashable, NDArray[Any]] = cachetools.LRUCache(
            _CACHE_BYTES, lambda tile: tile.nbytes
        )
        self._points: cachetools.LRUCache[Hashable, NDArray[Any]] = cachetools.LRUCache(
            _POINTS_CACHE_BYTES, lambda values: values.nbytes + 16 * values.shape[-1] + 500
        )
        self._lock = threading.Lock()

    def write_image(
        self,
        grid: Grid,
        bands: Sequence[Encoding],
        dtype: DTypeLike,
        blocks: Iterable[tuple[Window, Iterable[NDArray[Any]], Bytes]],
    ) -> str:
        """Store blocks of values and quality, the latter as the last band. Returns the file's name.

        The blocks cover the grid. Several threads may write at once.
        """
        layers = (
            (window, [*(_storable(layer, np.dtype(dtype)) for layer in values), quality])
            for window, values, quality in blocks
        )
        encodings = [*bands, Encoding("quality")]
        return self._write("imagery", lambda path: write_plain_tiff(path, grid, encodings, dtype, layers))

    def write_codes(self, kind: str, grid: Grid, *layers: Integers) -> str:
        """Store layers (rows, cols) in the subfolder `kind`. Returns the file's name."""
        blocks = ((block, np.stack([layer[block.slices] for layer in layers])) for block in grid.whole.blocks(1024))
        encodings = [Encoding(kind)] * len(layers)
        return self._write(kind, lambda path: write_geotiff(path, grid, encodings, np.result_type(*layers), blocks))

    def read_stored(self, file: str, where: Window | Points) -> StoredImage:
        header = self._header(file)
        layers = self._read(file, header, where)
        return StoredImage(header.encodings[:-1], layers[:-1], layers[-1].astype(np.uint8))

    def read_image(self, file: str, where: Window | Points) -> Image:
        return self.read_stored(file, where).decoded()

    def read_codes(self, file: str, where: Window | Points) -> Integers:
        """The last layer: the codes of a map, or the quality of an image. The array may be read-only."""
        codes: Integers = self._read(file, self._header(file), where, _LAST)[-1]
        return codes

    def read_layer(self, file: str, index: int, where: Window | Points) -> Integers:
        layer: Integers = self._read(file, self._header(file), where)[index]
        return layer

    def borrow(self, file: str, owner: "Rasters") -> None:
        """Take another project's file into a scratch project, without copying it where the disk allows."""
        source = owner.path_of(file)
        target = self.path_of(file)
        owner._header(file)  # Any damage is then reported of the owner.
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
            path = self._existing(file)
            header = _header_of(path)
            if isinstance(header, PlainTiff):
                with FileIO(path) as opened:
                    header.check(opened)
            else:
                with header.opened(path) as dataset:
                    for block in header.whole.blocks(1024):
                        dataset.read(window=block.ranges)
        except (OSError, ProjectError):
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

    def _existing(self, file: str) -> Path:
        path = self.path_of(file)
        if not path.is_file():
            raise FileNotFoundError(path)
        return path

    def _damage(self, file: str) -> DamagedProjectError:
        return DamagedProjectError(self._folder, f"its file {file} is missing or damaged", in_database=False)

    def _write(self, kind: str, write: Callable[[Path], None]) -> str:
        file = f"{kind}/{uuid.uuid4().hex}.tif"
        path = self.path_of(file)
        try:
            make_subfolder(path.parent)
            write(path)
            # The database will name this file, so it has to reach the disk first.
            sync_file(path)
            sync_folder(path.parent)
        except BaseException as error:
            with suppress(OSError):
                path.unlink()
            if isinstance(error, OSError):
                remedy = "Check that the folder can be written and that the disk is not full."
                raise ProjectError(f"A raster cannot be written into {self._folder}.", remedy) from error
            raise
        return file

    def _header(self, file: str) -> PlainTiff | PackedTiff:
        with self._lock:
            header = self._headers.get(file)
        if header is None:
            try:
                header = _header_of(self._existing(file))
            except OSError as error:
                raise self._damage(file) from error
            with self._lock, suppress(ValueError):  # It is too large to keep.
                self._headers[file] = header
        return header

    def _read(
        self, file: str, header: PlainTiff | PackedTiff, where: Window | Points, bands: slice = _ALL
    ) -> NDArray[Any]:
        """The values (bands, ...). A small raster is held whole."""
        whole = header.whole
        is_plain = isinstance(header, PlainTiff)
        try:
            if whole.height * whole.width <= _MOST_HELD_PLAIN_PIXELS or not (is_plain or is_large(whole)):
                held = self._kept(self._tiles, file, lambda: self._in_window(file, header, whole, _ALL))
                return held[bands, *where.slices] if isinstance(where, Window) else held[bands, *where]
            if not isinstance(where, Window):
                return self._at_points(file, header, where)[bands]
            if where.step > 1 and math.prod(where.shape) <= _MOST_SAMPLE_PIXELS:  # Many kinds of work read a sample.
                return self._kept(self._tiles, (file, where), lambda: self._in_window(file, header, where, _ALL))[bands]
            if isinstance(header, PackedTiff) and where.step == 1 and max(where.shape) <= TILE:
                return self._from_tiles(file, header, where)[bands]
            return self._in_window(file, header, where, bands)
        except OSError as error:
            raise self._damage(file) from error

    def _kept(
        self, cache: "cachetools.LRUCache[Hashable, NDArray[Any]]", key: Hashable, read: Callable[[], NDArray[Any]]
    ) -> NDArray[Any]:
        with self._lock:
            values = cache.get(key)
        if values is None:
            values = read()
            values.flags.writeable = False
            with self._lock:
                cache[key] = values
        return values

    def _in_window(self, file: str, header: PlainTiff | PackedTiff, window: Window, bands: slice) -> NDArray[Any]:
        if isinstance(header, PlainTiff):
            with FileIO(self._existing(file)) as opened:
                return header.in_window(opened, window, bands)
        with header.opened(self._existing(file)) as dataset:
            indexes = list(dataset.indexes[bands])
            return np.asarray(dataset.read(indexes, window=window.ranges, out_shape=(len(indexes), *window.shape)))

    def _at_points(self, file: str, header: PlainTiff | PackedTiff, points: Points) -> NDArray[Any]:
        """Many kinds of work read the dots, so the values of a few points are kept."""

        def read() -> NDArray[Any]:
            # Indexing refuses a point outside, and counts a negative one from the end, as it does in a held raster.
            inside = np.arange(header.whole.height)[rows.ravel()], np.arange(header.whole.width)[cols.ravel()]
            if isinstance(header, PackedTiff):
                return self._at_packed_points(file, header, inside)
            with FileIO(self._existing(file)) as opened:
                return header.at_points(opened, inside)

        rows, cols = np.broadcast_arrays(*points)
        if not rows.size:
            return np.empty((len(header.encodings), *rows.shape), header.dtype)
        if rows.size > _FEW_POINTS:
            return read().reshape(-1, *rows.shape)
        key = file, np.array([rows, cols], np.int64).tobytes()
        return self._kept(self._points, key, read).reshape(-1, *rows.shape)

    def _from_tiles(self, file: str, header: PackedTiff, window: Window) -> NDArray[Any]:
        values = np.empty((len(header.encodings), *window.shape), header.dtype)
        touched = Window.spanning(window.top // TILE * TILE, window.left // TILE * TILE, window.bottom, window.right)
        tiles = touched.blocks(TILE)
        corners = [(tile.top, tile.left) for tile in tiles]
        for tile, stored in zip(tiles, self._unpacked(file, header, corners), strict=True):
            part = tile.within(window)
            values[:, *part.relative_to(window).slices] = stored[:, *part.relative_to(tile).slices]
        return values

    def _at_packed_points(self, file: str, header: PackedTiff, points: Points) -> NDArray[Any]:
        rows, cols = points
        values = np.empty((len(header.encodings), len(rows)), header.dtype)
        tiles = rows // TILE * header.whole.width + cols // TILE
        order = np.argsort(tiles)
        groups: Sequence[Integers] = np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1)

        def fill(run: Sequence[Integers]) -> None:
            corners = [(int(rows[own[0]]) // TILE * TILE, int(cols[own[0]]) // TILE * TILE) for own in run]
            for own, (top, left), tile in zip(run, corners, self._unpacked(file, header, corners), strict=True):
                values[:, own] = tile[:, rows[own] - top, cols[own] - left]

        size = min(len(groups) // thread_count() + 1, _TILES_AN_OPENING)
        list(in_parallel(fill, [groups[start : start + size] for start in range(0, len(groups), size)]))
        return values

    def _unpacked(self, file: str, header: PackedTiff, corners: Sequence[tuple[int, int]]) -> list[NDArray[Any]]:
        """The tiles with these top left corners. Opening the file costs as much as a tile, so it is done once."""
        with self._lock:
            tiles = {corner: self._tiles.get((file, *corner)) for corner in corners}
        found = {corner: tile for corner, tile in tiles.items() if tile is not None}
        if len(found) < len(tiles):
            with header.opened(self._existing(file)) as dataset:
                for corner in tiles.keys() - found.keys():
                    tile = np.asarray(dataset.read(window=Window(*corner, TILE, TILE).within(header.whole).ranges))
                    tile.flags.writeable = False
                    with self._lock:
                        found[corner] = self._tiles[file, *corner] = tile
        return [found[corner] for corner in corners]


def _header_of(path: Path) -> PlainTiff | PackedTiff:
    with FileIO(path) as opened:
        return PlainTiff.of(opened) or PackedTiff.of(path)


def _header_bytes(header: PlainTiff | PackedTiff) -> int:
    return 2000 + (12 * len(header.checksums) if isinstance(header, PlainTiff) else 0)


def _storable(layer: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """With 0 for NaN, and rounded if it is to be stored as whole numbers."""
    if layer.dtype.kind != "f":
        return layer
    stored = np.zeros(layer.shape, dtype)
    np.copyto(stored, layer if dtype.kind == "f" else layer.round(), "unsafe", np.isfinite(layer))
    return stored
