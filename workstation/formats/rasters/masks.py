"""The quality masks that come beside images."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from workstation.core.arrays import Booleans, Bytes, Floats, Integers
from workstation.core.errors import InputError
from workstation.core.imagery import Quality
from workstation.formats.rasters.clues import file_date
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


_DECODERS: dict[str, Callable[[Integers], Flags]] = {
    "SCL": _scene_classification,
    "FMASK": _fmask,
    "QA_PIXEL": _landsat_pixel_quality,
}
_KIND = re.compile(rf"(?<![A-Z0-9])({'|'.join(_DECODERS)})(?![A-Z0-9])")


def mask_kind(raster: RasterFile) -> str | None:
    match = _KIND.search(raster.name.upper())
    return match[1] if match and len(raster.layers) == 1 else None


def decode_mask(kind: str, codes: Floats) -> Bytes:
    """The `Quality` of each pixel. Where the mask has no data, it finds no fault."""
    quality = np.zeros(codes.shape, np.uint8)
    known = np.isfinite(codes)
    for fault, flagged in _DECODERS[kind](np.where(known, codes, 0).astype(np.int32)).items():
        quality[flagged & known] = fault
    return quality


def pair_masks(rasters: Sequence[RasterFile]) -> list[tuple[RasterFile, RasterFile | None]]:
    """Each image with its mask: the one whose name is the image's with a suffix, or else the one of its date."""
    masks = [raster for raster in rasters if mask_kind(raster)]
    images = [raster for raster in rasters if not mask_kind(raster)]
    if not images:
        raise InputError("No image is among the files, only quality masks.", "Add the images that they belong to.")
    by_name = {_KIND.sub("", mask.name.upper()).strip("._- "): mask for mask in masks}
    by_date = {date: mask for mask in masks if (date := file_date(mask))}

    def mask_of(image: RasterFile) -> RasterFile | None:
        date = file_date(image)
        return by_name.get(image.name.upper()) or (by_date.get(date) if date else None)

    return [(image, mask_of(image)) for image in images]


def masks_beside(image: RasterFile) -> list[str]:
    """The names that a mask in the same folder as `image` would have."""
    suffixes = ("_SCL", "_Fmask", ".Fmask", "_QA_PIXEL")
    return [f"{image.path.stem}{suffix}{image.path.suffix}" for suffix in suffixes]
