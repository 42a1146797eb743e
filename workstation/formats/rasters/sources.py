"""An acquisition as it lies in the user's files."""

import datetime
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import COUNT, Quality
from workstation.core.imagery.image import SPECTRAL_ROLES
from workstation.core.options import Option
from workstation.formats.rasters.aligned import overlaps, read_aligned
from workstation.formats.rasters.band_guess import SKIPPED
from workstation.formats.rasters.files import RasterFile
from workstation.formats.rasters.guess import Guess
from workstation.formats.rasters.masks import MASK_KINDS, Mask, mask_kind
from workstation.formats.sensors import sensor_named


@dataclass(frozen=True)
class SourceBand:
    name: str
    raster: RasterFile
    index: int
    scale: float
    offset: float


@dataclass(frozen=True)
class Tile:
    """One scene, or one tile of a date that came in several."""

    sensor: str
    bands: tuple[SourceBand, ...]
    mask: Mask | None

    @property
    def grid(self) -> Grid:
        return max((band.raster.grid for band in self.bands), key=lambda grid: grid.height * grid.width)

    def read(self, grid: Grid, window: Window) -> tuple[Floats, Bytes]:
        by_file = groupby(self.bands, lambda band: band.raster)
        values = np.vstack([read_aligned(file, [it.index for it in bands], grid, window) for file, bands in by_file])
        quality = self.mask.read(grid, window) if self.mask else np.zeros(window.shape, np.uint8)
        quality[np.isnan(values).any(axis=0)] = Quality.NO_DATA
        if len(values) > 1:
            # No ground is black in every band, but the corners of many scenes are.
            quality[(values == 0).all(axis=0)] = Quality.NO_DATA
        return values, quality


@dataclass(frozen=True)
class Source:
    """Its tiles all have the same bands. The first lends its sensor and scales."""

    date: datetime.date
    tiles: tuple[Tile, ...]

    @property
    def bands(self) -> tuple[SourceBand, ...]:
        return self.tiles[0].bands

    @property
    def rasters(self) -> list[RasterFile]:
        return list({band.raster.location: band.raster for tile in self.tiles for band in tile.bands}.values())

    @property
    def has_one_scale(self) -> bool:
        return len({tuple((band.scale, band.offset) for band in tile.bands) for tile in self.tiles}) == 1

    def on(self, grid: Grid) -> "Source":
        """With only those tiles that show some of `grid`."""
        return replace(self, tiles=tuple(tile for tile in self.tiles if overlaps(tile.grid, grid)))

    def read(self, grid: Grid, window: Window) -> tuple[Floats, Bytes]:
        """The values (bands, rows, cols) and the quality (rows, cols). A later tile fills gaps, and replaces cloud."""
        values, quality = self.tiles[0].read(grid, window)
        for tile in self.tiles[1:]:
            if not quality.any():
                break
            more, its_quality = tile.read(grid, window)
            is_gap, is_clear = quality == Quality.NO_DATA.value, quality == Quality.CLEAR.value
            better = is_gap | (~is_clear & (its_quality == Quality.CLEAR.value))
            for target, layer, own, first in zip(values, more, tile.bands, self.bands, strict=True):
                target[better] = layer[better] * (own.scale / first.scale) + (own.offset - first.offset) / first.scale
            quality[better] = its_quality[better]
        return values, quality


def sources_of(guesses: Sequence[Guess]) -> list[Source]:
    """Gather the files' layers by date and tile. Raises the first question that a guess leaves open."""
    found: dict[datetime.date, list[tuple[Guess, SourceBand]]] = defaultdict(list)
    for guess in guesses:
        if question := guess.question():
            raise question
        for index in range(len(guess.raster.layers)):
            band, date = divmod(index, len(guess.dates)) if guess.by_band else divmod(index, len(guess.bands))[::-1]
            if guess.bands[band] != SKIPPED:
                found[guess.dates[date]].append((guess, _source_band(guess, guess.bands[band], index)))
    sources = [source for date, layers in sorted(found.items()) if (source := _source(date, layers))]
    if not sources:
        raise InputError(
            f"No band of {guesses[0].raster.path.name} is of a known role.", "Name its bands.", [Option.BANDS]
        )
    return sources


def _source_band(guess: Guess, name: str, index: int) -> SourceBand:
    scale, offset = guess.scale or 1.0, guess.offset
    first, own = guess.raster.layers[0], guess.raster.layers[index]
    if (scale, offset) == (first.scale, first.offset):
        scale, offset = own.scale, own.offset
    elif scale == COUNT:
        scale = sensor_named(guess.sensor).counts.get(name, COUNT)
    return SourceBand(name, guess.raster, index, scale, offset)


def _source(date: datetime.date, layers: list[tuple[Guess, SourceBand]]) -> Source | None:
    """Files are tiles of their own only where a band comes more than once."""
    names = [band.name for _, band in layers]
    by_tile: dict[Hashable, list[tuple[Guess, SourceBand]]] = defaultdict(list)
    for guess, band in layers:
        by_tile[len(set(names)) < len(names) and _place(guess.raster)].append((guess, band))
    tiles = [tile for own in by_tile.values() if (tile := _tile(date, own)).bands]
    if not tiles:
        return None
    named = [{band.name: band for band in tile.bands} for tile in tiles]
    common = [name for name in named[0] if all(name in bands for bands in named)]
    if not common:
        raise InputError(f"The tiles of {date} have no band in common.", "Give each tile the same bands.")
    alike = (
        replace(tile, bands=tuple(bands[name] for name in common)) for tile, bands in zip(tiles, named, strict=True)
    )
    return Source(date, tuple(alike))


def _place(raster: RasterFile) -> Hashable:
    if raster.told:
        return raster.told.product.name
    grid = raster.grid
    return grid.crs, *(f"{edge:.7g}" for corner in ((0, 0), grid.shape[::-1]) for edge in grid.transform * corner)


def _tile(date: datetime.date, layers: list[tuple[Guess, SourceBand]]) -> Tile:
    seen: dict[str, SourceBand] = {}
    for _, band in layers:
        twin = seen.setdefault(band.name, band)
        # The same product may be there twice, as an archive and unpacked.
        if twin is not band and not band.raster.told:
            files = " and ".join(dict.fromkeys([twin.raster.path.name, band.raster.path.name]))
            raise InputError(f"The band {band.name} of {date} comes twice, in {files}.", "Correct the dates or bands.")
    within = [
        Mask(name.upper(), band.raster, (band.index,)) for name, band in seen.items() if name.upper() in MASK_KINDS
    ]
    by_wavelength = dict.fromkeys([*(role for role in SPECTRAL_ROLES if role in seen), *seen])
    bands = tuple(seen[name] for name in by_wavelength if name.upper() not in MASK_KINDS)
    return Tile(layers[0][0].sensor, bands, next(iter(within), None) or _mask_beside(layers[0][0], date))


def _mask_beside(guess: Guess, date: datetime.date) -> Mask | None:
    if guess.mask is None or not (kind := mask_kind(guess.mask)):
        return None
    count = len(guess.mask.layers)
    if guess.mask.mask_kind:
        return Mask(kind, guess.mask, tuple(range(count)))
    if count != len(guess.dates):
        cause = f"{guess.mask.path.name} has {count} layers, and {guess.raster.path.name} has {len(guess.dates)} dates."
        raise InputError(cause, "Give a mask with one layer for each date, or move it out of the folder.")
    return Mask(kind, guess.mask, (guess.dates.index(date),))
