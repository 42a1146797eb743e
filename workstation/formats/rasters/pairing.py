"""Giving each image its quality mask."""

import math
from collections import defaultdict
from collections.abc import Sequence

from workstation.core.errors import InputError
from workstation.formats.rasters.clues import file_date
from workstation.formats.rasters.files import RasterFile
from workstation.formats.rasters.masks import mask_kind, without_kind


def pair_masks(rasters: Sequence[RasterFile]) -> list[tuple[RasterFile, RasterFile | None]]:
    """Its product's; or the one whose name is the image's with a suffix; or else the nearest one of its date."""
    masks = [raster for raster in rasters if mask_kind(raster)]
    images = [raster for raster in rasters if not mask_kind(raster)]
    if not images:
        raise InputError("No image is among the files, only quality masks.", "Add the images that they belong to.")
    by_name, by_date = {without_kind(mask.name): mask for mask in masks}, defaultdict(list)
    names = {image.name.upper() for image in images}
    for mask in masks:
        if without_kind(mask.name) not in names:
            by_date[file_date(mask)].append(mask)

    def mask_of(image: RasterFile) -> RasterFile | None:
        if image.told:
            return image.told.mask
        date = file_date(image)
        # A stack of masks, with a layer for each date, serves the stacks beside it.
        of_its_date = [mask for mask in by_date[date] if date or len(mask.layers) > 1]
        nearest = min(of_its_date, key=lambda mask: _distance(image, mask), default=None)
        return by_name.get(image.name.upper()) or nearest

    return [(image, mask_of(image)) for image in images]


def _distance(one: RasterFile, other: RasterFile) -> tuple[bool, float]:
    corners = (it.grid.transform * (0, 0) for it in (one, other))
    return one.grid.crs != other.grid.crs, math.dist(*corners)
