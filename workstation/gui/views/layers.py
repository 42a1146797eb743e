"""What a map over the imagery is made of."""

import datetime
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Bytes, Integers
from workstation.core.geometry import Window
from workstation.core.imagery import Quality
from workstation.core.imagery.composites import Colouring
from workstation.gui.views.pictures import PictureSource
from workstation.workflows.imagery.colouring import colour_pixels
from workstation.workflows.imagery.margins import image_with_margin
from workstation.workflows.project.segment import Segment

Key = dict[str, str]
"""The colour that stands for each name."""

UNKNOWN = "#000000"
MASK_COLOURS = {Quality.CLOUD: "#f0e442", Quality.SHADOW: "#56b4e9", Quality.SNOW: "#cc79a7"}


@dataclass(frozen=True)
class Layer:
    source: PictureSource
    key: Key


def film(segment: Segment, date: datetime.date, colouring: Colouring, margin: int = 0) -> PictureSource:
    return PictureSource(
        (segment.id, date, colouring),
        lambda window: colour_pixels(segment, date, image_with_margin(segment, date, window), colouring),
        margin,
    )


def coloured(codes: Integers | Booleans, colours: Mapping[int, str]) -> Bytes:
    """The picture (rows, cols, 4) of `codes`, clear where they have no colour."""
    palette = np.zeros((max(colours, default=0) + 3, 4), np.uint8)
    for code, colour in colours.items():
        palette[code + 1] = [*bytes.fromhex(colour[1:]), 255]
    return palette.take(codes.astype(np.int32) + 1, axis=0, mode="clip")


def keyed(identity: Hashable, key: Key, indexes_in: Callable[[Window], Integers]) -> Layer:
    """A layer of indexes into its key."""
    return Layer(
        PictureSource(identity, lambda window: coloured(indexes_in(window), dict(enumerate(key.values())))), key
    )


def stored(segment: Segment, file: str | None, entries: Mapping[int, tuple[str, str]]) -> Layer | None:
    """A layer from a raster of the project, and the name and colour of its codes."""
    if file is None:
        return None
    colours = {code: colour for code, (_, colour) in entries.items()}
    source = PictureSource(
        (file, tuple(colours.items())),
        lambda window: coloured(segment.project.rasters.read_codes(file, window), colours),
    )
    return Layer(source, {name: colour for name, colour in entries.values() if name})


def legend_entries(segment: Segment, class_ids: list[int]) -> dict[int, tuple[str, str]]:
    crops = map(segment.project.legend.get, class_ids)
    return {index: (crop.name, crop.colour) if crop else ("", UNKNOWN) for index, crop in enumerate(crops)}
