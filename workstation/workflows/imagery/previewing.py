"""A first look at imagery, before it is imported."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Bytes
from workstation.core.geometry import Grid
from workstation.core.imagery import Image, product_1
from workstation.core.imagery.composites import false_colour_bands, with_opacity
from workstation.formats.rasters.guess import Guess
from workstation.formats.rasters.sources import sources_of
from workstation.workflows.imagery.framing import frame

_PREVIEW_PIXELS, _DATES_PREVIEWED, _CLEAR_ENOUGH = 160_000, 6, 0.9


def preview(guesses: Sequence[Guess]) -> tuple[Bytes, Grid]:
    """A small Product 1 (rows, cols, 4) of the clearest of a few dates, and the grid that it shows."""
    sources = sources_of(guesses)
    grid, images = frame(sources), []
    shown = [seen for source in sources if (seen := source.on(grid)).tiles]
    for source in shown[len(shown) // 2 :: max(len(shown) // 8, 1)][:_DATES_PREVIEWED]:
        blank = Image(tuple(band.name for band in source.bands), np.empty(0), np.empty(0, np.uint8))
        wanted = false_colour_bands(blank)
        tiles = tuple(replace(it, bands=tuple(b for b in it.bands if b.name in wanted)) for it in source.tiles)
        values, quality = replace(source, tiles=tiles).read(grid, grid.whole.thinned(_PREVIEW_PIXELS))
        images.append(Image(tuple(band.name for band in tiles[0].bands), values, quality))
        if images[-1].usable.mean() > _CLEAR_ENOUGH:
            break
    image = max(images, key=lambda it: it.usable.mean())
    return with_opacity(product_1(image), image), grid
