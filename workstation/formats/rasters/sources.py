"""An acquisition as it lies in the user's files."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import COUNT, Quality
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.band_guess import SKIPPED
from workstation.formats.rasters.files import RasterFile
from workstation.formats.rasters.guess import Guess
from workstation.formats.rasters.masks import decode_mask, mask_kind
from workstation.formats.sensors import sensor_named


@dataclass(frozen=True)
class SourceBand:
    name: str
    raster: RasterFile
    index: int
    scale: float
    offset: float


@dataclass(frozen=True)
class Source:
    date: datetime.date
    sensor: str
    bands: tuple[SourceBand, ...]
    mask: RasterFile | None

    @property
    def rasters(self) -> list[RasterFile]:
        return list({band.raster.location: band.raster for band in self.bands}.values())

    def read(self, grid: Grid, window: Window) -> tuple[Floats, Bytes]:
        """The stored values (bands, rows, cols) and the quality (rows, cols) in `window` of `grid`."""
        by_file = groupby(self.bands, lambda band: band.raster)
        values = np.vstack([read_aligned(file, [it.index for it in bands], grid, window) for file, bands in by_file])
        quality = np.zeros(window.shape, np.uint8)
        if self.mask and (kind := mask_kind(self.mask)):
            quality = decode_mask(kind, read_aligned(self.mask, [0], grid, window, measurements=False)[0])
        quality[np.isnan(values).any(axis=0)] = Quality.NO_DATA
        if len(values) > 1:
            # No ground is black in every band, but the corners of many scenes are.
            quality[(values == 0).all(axis=0)] = Quality.NO_DATA
        return values, quality


def sources_of(guesses: Sequence[Guess]) -> list[Source]:
    """Gather the files' layers by date. Raises the first question that a guess leaves open."""
    found: dict[datetime.date, list[tuple[Guess, SourceBand]]] = defaultdict(list)
    for guess in guesses:
        if question := guess.question():
            raise question
        for index in range(len(guess.raster.layers)):
            band, date = divmod(index, len(guess.dates)) if guess.by_band else divmod(index, len(guess.bands))[::-1]
            if guess.bands[band] != SKIPPED:
                found[guess.dates[date]].append((guess, _source_band(guess, guess.bands[band], index)))
    if not found:
        raise InputError(f"No band of {guesses[0].raster.path.name} is of a known role.", "Name its bands (--bands).")
    return [_source(date, layers) for date, layers in sorted(found.items())]


def _source_band(guess: Guess, name: str, index: int) -> SourceBand:
    scale, offset = guess.scale or 1.0, guess.offset
    first, own = guess.raster.layers[0], guess.raster.layers[index]
    if (scale, offset) == (first.scale, first.offset):
        scale, offset = own.scale, own.offset
    elif scale == COUNT:
        scale = sensor_named(guess.sensor).counts.get(name, COUNT)
    return SourceBand(name, guess.raster, index, scale, offset)


def _source(date: datetime.date, layers: list[tuple[Guess, SourceBand]]) -> Source:
    seen: dict[str, SourceBand] = {}
    for _, band in layers:
        if (twin := seen.setdefault(band.name, band)) is not band:
            files = " and ".join(dict.fromkeys([twin.raster.path.name, band.raster.path.name]))
            raise InputError(f"The band {band.name} of {date} comes twice, in {files}.", "Correct the dates or bands.")
    first = layers[0][0]
    return Source(date, first.sensor, tuple(seen.values()), first.mask)
