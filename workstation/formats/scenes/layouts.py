"""The layers of one file, and how they fall into scenes."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from workstation.core.imagery.image import INDEXES
from workstation.formats.rasters.dates import layer_date
from workstation.formats.rasters.files import RasterFile
from workstation.formats.scenes.bundles import Layer, Row
from workstation.formats.scenes.labels import Label, label_of_layer, numbers_in, split_name


def layers_of(raster: RasterFile, *, has_siblings: bool = False) -> list[Layer]:
    """The layers, labelled by their own names or else by the file's.

    With `has_siblings`, other files differ from this one's name only in the band.
    """
    # GDAL and other programs call unnamed layers Band 1, Band 2 and so on.
    is_counted = all(
        layer.description.lower().replace("_", "").replace(" ", "") in (f"band{number}", f"band{number:02}")
        for number, layer in enumerate(raster.layers, start=1)
    )
    labels = [label_of_layer(layer) for layer in raster.layers]
    if is_counted:
        labels = [Label(role=label.role) for label in labels]
    is_variable = raster.cube and raster.layers[0].description and not is_counted
    if not (any(labels) or is_variable):
        labels = _labels_from_name(raster, has_siblings)
    return [Layer(raster, index, label, layer_date(raster.layers[index])) for index, label in enumerate(labels)]


def is_photograph(raster: RasterFile) -> bool:
    """Whether the file says that it is red, green and blue, with or without transparency."""
    colours = [layer.colour for layer in raster.layers]
    if colours[:3] != ["red", "green", "blue"] or len(colours) > 4:
        return False
    # GDAL takes the fourth band of any 8-bit file for transparency, even if it holds near infrared.
    return len(colours) == 3 or set(raster.read([3], raster.grid.whole.thinned(1000)).ravel().tolist()) <= {0, 255}


def rows_in_stack(layers: Sequence[Layer]) -> list[Row]:
    """The layers of each scene, by their dates and by where their labels repeat."""
    bands = [layer for layer in layers if layer.label.is_spectral] or layers
    if not all(layer.date for layer in bands):
        return _repeats([replace(layer, date=None) for layer in layers])
    by_date: dict[datetime.date, list[Layer]] = defaultdict(list)
    for layer in layers:
        if layer.date:
            by_date[layer.date].append(layer)
    return [row for own in by_date.values() for row in _repeats(own)]


def _repeats(layers: Sequence[Layer]) -> list[Row]:
    labels = [layer.label for layer in layers]
    counts = Counter(filter(None, labels))
    count = min(counts.values(), default=1)
    if max(counts.values(), default=1) == 1:
        return [tuple(layers)]
    width = len(layers) // count
    if labels == labels[:width] * count:
        return [tuple(layers[start : start + width]) for start in range(0, len(layers), width)]
    if labels == [label for label in labels[::count] for _ in range(count)]:
        return [tuple(layers[start::count]) for start in range(count)]
    # Granules may differ in their other layers, but each starts with the same band.
    first = next(filter(None, labels))
    starts = [0, *[place for place, label in enumerate(labels) if label == first][1:]]
    return [tuple(layers[start:end]) for start, end in zip(starts, [*starts[1:], len(layers)], strict=True)]


def _labels_from_name(raster: RasterFile, has_siblings: bool) -> list[Label]:
    count = len(raster.layers)
    listed = numbers_in(raster.name)
    if len(listed) == count > 1:
        return listed
    label, _, is_whole = split_name(raster.name)
    # A stack is of one band only if more says so than a word, as in "Red River".
    if label and (count == 1 or has_siblings or label.role in INDEXES or (is_whole and label.role)):
        return [label] * count
    folder, rest, _ = split_name(PurePath(raster.location).parent.name)
    return [folder if count == 1 and not rest else Label()] * count
