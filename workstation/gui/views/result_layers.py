"""Clusters and class maps as layers. They are asked for on every refresh, so all reading waits for `render`."""

import datetime
from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from workstation.core.arrays import Booleans, Bytes, Integers
from workstation.core.geometry import Window
from workstation.core.imagery.composites import Colouring
from workstation.gui.state import Selection
from workstation.gui.views.layers import UNKNOWN, Layer, coloured, film, keyed, legend_entries, stored
from workstation.gui.views.pictures import PictureSource
from workstation.workflows import results
from workstation.workflows.classification.scoring import ERROR_CLASSES, error_map, missed_class_map, missed_classes
from workstation.workflows.classification.state import UNCLASSIFIED, ClassMap
from workstation.workflows.clusters.evidence import lit_pixels
from workstation.workflows.clusters.state import Clusters, cluster_colour
from workstation.workflows.project.records import Truth
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_CONFIDENCE_BREAKS = (0.5, 0.7, 0.9, 0.99)
_CONFIDENCE_COLOURS = {
    "under 50 %": "#fde725",
    "50 to 70": "#5ec962",
    "70 to 90": "#21918c",
    "90 to 99": "#3b528b",
    "over 99": "#2a1446",
}
_SHADE = (24, 24, 24, 195)


def clusters(segment: Segment, *_: object) -> Layer | None:
    result = results.latest(segment, Kind.CLUSTERS)
    if result is None:
        return None

    def render(window: Window) -> Bytes:
        found = Clusters.of(segment, result)
        return coloured(found.ids_at(window), {number: cluster_colour(number) for number in found.signatures})

    return Layer(PictureSource(result, render), {})


def mean_image(segment: Segment, date: datetime.date, _: object) -> Layer | None:
    """Each pixel in its cluster's mean colour on the date, and black where it is too far from that to be pure."""
    result = results.latest(segment, Kind.CLUSTERS)
    if result is None:
        return None
    imagery = film(segment, date, Colouring())

    def render(window: Window) -> Bytes:
        found = Clusters.of(segment, result)
        colours = imagery.render(segment.sample)
        ids = found.ids_at(segment.sample)
        clear = segment.image(date, segment.sample).usable
        members = {number: colours[clear & (ids == number), :3] for number in found.signatures}
        means = {number: _mean_colour(pixels) for number, pixels in members.items() if len(pixels)}
        is_pure = np.isfinite(found.means_at(window)[..., 0]) if found.is_readable else True
        return coloured(found.ids_at(window) * is_pure, means | {0: UNKNOWN})

    return Layer(PictureSource((result, imagery.key), render), {"mixed pixels": UNKNOWN})


def _mean_colour(colours: Bytes) -> str:
    return "#" + bytes(colours.mean(axis=0).astype(np.uint8)).hex()


def classes(segment: Segment, *_: object) -> Layer | None:
    result = results.latest(segment, Kind.CLASSES)
    if result is None:
        return None
    class_map = ClassMap(result)
    entries = legend_entries(segment, class_map.classes)
    if class_map.areas[class_map.unclassified]:
        entries[class_map.unclassified] = UNCLASSIFIED, UNKNOWN
    return stored(segment, result.file, entries)


def confidence(segment: Segment, *_: object) -> Layer | None:
    result = results.latest(segment, Kind.CLASSES)
    if result is None:
        return None

    def grades(window: Window) -> Integers:
        sureness = ClassMap(result).confidence_at(segment, window)
        return np.where(np.isnan(sureness), -1, np.digitize(sureness, _CONFIDENCE_BREAKS))

    return keyed((result.file, "confidence"), _CONFIDENCE_COLOURS, grades)


def errors(segment: Segment, *_: object) -> Layer | None:
    result = results.latest(segment, Kind.CLASSES)
    truth = segment.rows(Truth)
    if result is None or not truth:
        return None
    return keyed((result.file, truth[0].file), ERROR_CLASSES, lambda window: error_map(segment, result, window))


def missed(segment: Segment, *_: object) -> Layer | None:
    result = results.latest(segment, Kind.CLASSES)
    truth = segment.rows(Truth)
    if result is None or not truth:
        return None
    key = missed_classes(segment)
    return keyed((result.file, truth[0].file, *key.items()), key, partial(missed_class_map, segment, result))


def spotlight(segment: Segment, selection: Selection) -> PictureSource | None:
    """Dims all but the pixels of the selected clusters, or those within the lasso."""
    lit = selection.lit
    return None if lit is None else lighting(("lit", lit), lambda window: lit_pixels(segment, lit, window))


def lighting(key: Hashable, lit_in: Callable[[Window], Booleans]) -> PictureSource:
    return PictureSource(
        key, lambda window: np.where(lit_in(window)[..., None], np.uint8(0), np.array(_SHADE, np.uint8))
    )
