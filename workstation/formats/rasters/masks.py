"""The quality masks that come with images."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Bytes, Integers
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Quality
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.clues import band_number_in
from workstation.formats.rasters.files import RasterFile

Flags = dict[Quality, Booleans]


def _any_bit(codes: Integers, *bits: int) -> Booleans:
    flagged: Booleans = codes & sum(1 << bit for bit in bits) != 0
    return flagged


def _scene_classification(codes: Integers) -> Flags:
    return {
        Quality.SNOW: codes == 11,
        Quality.SHADOW: codes == 3,
        Quality.CLOUD: np.isin(codes, (8, 9, 10)),
        Quality.NO_DATA: codes <= 1,
    }


def _fmask(codes: Integers) -> Flags:
    return {
        Quality.SNOW: _any_bit(codes, 4),
        Quality.SHADOW: _any_bit(codes, 3),
        Quality.CLOUD: _any_bit(codes, 1, 2),
        Quality.NO_DATA: codes == 255,
    }


def _landsat_pixel_quality(codes: Integers) -> Flags:
    # MSS never sets the clear bit, so it is not tested.
    return {
        Quality.SNOW: _any_bit(codes, 5),
        Quality.SHADOW: _any_bit(codes, 4),
        Quality.CLOUD: _any_bit(codes, 1, 2, 3),
        Quality.NO_DATA: _any_bit(codes, 0),
    }


def _collection_1_quality(codes: Integers) -> Flags:
    def highly_likely(first_bit: int) -> Booleans:
        return _any_bit(codes, first_bit) & _any_bit(codes, first_bit + 1)

    return {
        Quality.SNOW: highly_likely(9),
        Quality.SHADOW: highly_likely(7),
        Quality.CLOUD: _any_bit(codes, 4) | highly_likely(11),
        Quality.NO_DATA: _any_bit(codes, 0),
    }


def _level_1c_classification(codes: Integers) -> Flags:
    """Bits 0 to 2 are the file's three layers: opaque cloud, cirrus and snow."""
    return {Quality.SNOW: _any_bit(codes, 2), Quality.CLOUD: _any_bit(codes, 0, 1)}


_DECODERS: dict[str, Callable[[Integers], Flags]] = {
    "SCL": _scene_classification,
    "FMASK": _fmask,
    "QA_PIXEL": _landsat_pixel_quality,
    "BQA": _collection_1_quality,
    "CLASSI": _level_1c_classification,
}
MASK_KINDS = ("SCL", "FMASK", "QA_PIXEL")
"""Those that their names alone tell. BQA has had several layouts."""

_KIND = re.compile(rf"(?<![A-Z0-9])({'|'.join(MASK_KINDS)})(?![A-Z0-9])")


@dataclass(frozen=True)
class Mask:
    """Where there are several `layers`, each is one bit of the codes."""

    kind: str
    raster: RasterFile
    layers: tuple[int, ...]

    def read(self, grid: Grid, window: Window) -> Bytes:
        """The `Quality` of each pixel. Where the mask has no data, it finds no fault."""
        layers = read_aligned(self.raster, list(self.layers), grid, window, measurements=False)
        known, quality = np.isfinite(layers).all(axis=0), np.zeros(window.shape, np.uint8)
        codes = np.where(known, layers, 0).astype(np.int32)
        joined = codes[0] if len(codes) == 1 else np.packbits(codes > 0, axis=0, bitorder="little")[0]
        for fault, flagged in _DECODERS[self.kind.upper()](joined).items():
            quality[flagged & known] = fault
        return quality


def kind_in(name: str) -> str | None:
    return match[1] if (match := _KIND.search(name.upper())) else None


def without_kind(name: str) -> str:
    return _KIND.sub("", name.upper()).strip("._- ")


def mask_kind(raster: RasterFile) -> str | None:
    """A file of several layers is a mask only if its name ends as one and it holds no band."""
    is_stack = raster.name.upper().endswith(MASK_KINDS) and all(
        kind_in(layer.description) or not band_number_in(layer.description) for layer in raster.layers
    )
    return raster.mask_kind or (kind_in(raster.name) if len(raster.layers) == 1 or is_stack else None)
