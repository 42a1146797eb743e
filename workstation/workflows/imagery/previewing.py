"""A first look at imagery, before it is imported."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Bytes
from workstation.core.geometry import Grid
from workstation.core.imagery import Image, product_1
from workstation.core.imagery.composites import false_colour_bands, with_opacity
from workstation.formats.scenes.deciding import decide
from workstation.formats.scenes.decisions import Decision, Doubt, Hints
from workstation.formats.scenes.scene import Scene, Source, sources_of
from workstation.workflows.imagery.framing import frame

_PREVIEW_PIXELS = 160_000
_DATES_PREVIEWED = 6
_CLEAR_ENOUGH = 0.9
# Readings are compared under one stretch, since one fitted to each would hide a wrong scale or offset.
_WHITE_IN_NEAR_INFRARED = 0.5
_WHITE_IN_OTHER_BANDS = 0.3


@dataclass(frozen=True)
class ReadingPicture:
    """One answer to a doubt. `colours` are (rows, cols, 4), and `values` say in words what reflectance it gives."""

    name: str
    title: str
    colours: Bytes | None
    values: str


def preview(scenes: Sequence[Scene]) -> tuple[Bytes, Grid]:
    """A small Product 1 (rows, cols, 4) of the clearest of a few dates, and the grid that it shows."""
    sources = sources_of(scenes)
    grid = frame(sources)
    shown = [source for source in (source.on(grid) for source in sources) if source.scenes]
    images = []
    for source in shown[len(shown) // 2 :: max(len(shown) // 8, 1)][:_DATES_PREVIEWED]:
        images.append(_false_colour(source, grid))
        if images[-1].usable.mean() > _CLEAR_ENOUGH:
            break
    image = max(images, key=lambda image: image.usable.mean())
    return with_opacity(product_1(image), image), grid


def reading_pictures(decision: Decision, doubt: Doubt, hints: Hints) -> list[ReadingPicture]:
    """A picture of the doubted scene under each reading, given the `hints` with which the decision was made."""
    pictures = []
    for name, reading in doubt.readings.items():
        stated = reading.stated_in(hints)
        (read,) = decide([(decision.subject, stated)])
        if not read.scenes:
            # The dates may be asked for next, and a picture needs none.
            (read,) = decide([(decision.subject, replace(stated, dates=(datetime.date.max,) * read.scene_count))])
        if not read.scenes:
            pictures.append(ReadingPicture(name, reading.title, None, ""))
            continue
        scene = read.scenes[doubt.place]
        image = _false_colour(Source(scene.date, (scene,)), scene.grid)
        bands = false_colour_bands(image)
        whites = [_WHITE_IN_NEAR_INFRARED if band == "nir" else _WHITE_IN_OTHER_BANDS for band in bands]
        levels = np.clip(np.nan_to_num(np.moveaxis(image.select(bands), 0, -1)) / whites, 0, 1)
        colours = with_opacity((255 * levels).astype(np.uint8), image)
        pictures.append(ReadingPicture(name, reading.title, colours, _ranges(image)))
    return pictures


def _false_colour(source: Source, grid: Grid) -> Image:
    blank = Image(tuple(band.name for band in source.bands), np.empty(0), np.empty(0, np.uint8))
    wanted = tuple(dict.fromkeys(false_colour_bands(blank)))
    source = replace(source, scenes=tuple(scene.with_bands(wanted) for scene in source.scenes))
    values, quality = source.read(grid, grid.whole.thinned(_PREVIEW_PIXELS))
    reflectance = [layer * band.scale + band.offset for layer, band in zip(values, source.bands, strict=True)]
    return Image(wanted, np.array(reflectance), quality)


def _ranges(image: Image) -> str:
    if not image.usable.any():
        return ""
    ranges = {band: np.percentile(image.band(band)[image.usable], [2, 98]) for band in image.bands[:2]}
    return "; ".join(f"{band} {low:.2f} to {high:.2f}" for band, (low, high) in ranges.items())
