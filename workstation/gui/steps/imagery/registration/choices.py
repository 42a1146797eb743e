"""The layers that can be compared."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import burn
from workstation.core.imagery.composites import Colouring
from workstation.core.signature import Channel
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.layers import coloured, film
from workstation.gui.views.overlays import OVERLAYS
from workstation.gui.views.pictures import PictureSource
from workstation.workflows import results
from workstation.workflows.classification.state import ClassMap
from workstation.workflows.clusters.state import cluster_colour
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.project.segment import Segment
from workstation.workflows.registration.checking import FIELDS, TRUTH, Subject, movable_fields
from workstation.workflows.results import Kind

_FIELD_COLOURS = 24


@dataclass(frozen=True)
class Comparable:
    """A picture, and the one layer of numbers that stands for it in a correlation."""

    title: str
    source: PictureSource
    values: Callable[[Window], Floats]


def comparables(segment: Segment) -> dict[Subject, Comparable]:
    band = "nir" if "nir" in segment.bands else segment.bands[-1]
    found: dict[Subject, Comparable] = {}
    for date in segment.dates:
        values = partial(_channel, segment, Channel(date, band))
        found[date] = Comparable(date_text(date), film(segment, date, Colouring("product-1")), values)
    for channel in segment.extra_channels:
        values = partial(_channel, segment, channel)
        found[str(channel)] = Comparable(
            str(channel), PictureSource(channel, partial(_grey, values, segment.sample)), values
        )
    layer = OVERLAYS["truth"].layer(segment, datetime.date.min, ())
    if layer:
        found[TRUTH] = Comparable("Truth", layer.source, lambda window: truth_at(segment, window).astype(float))
    result = results.latest(segment, Kind.CLASSES)
    layer = OVERLAYS["classes"].layer(segment, datetime.date.min, ()) if result else None
    if result and layer:
        found["classes"] = Comparable(
            "Class map", layer.source, lambda window: ClassMap(result).ids_at(segment, window) * 1.0
        )
    fields = movable_fields(segment)
    if fields:
        colours = {number: cluster_colour(number + 1) for number in range(_FIELD_COLOURS)}

        def numbers(window: Window) -> Integers:
            burnt = burn([field.shape for field in fields], window)
            return np.where(burnt < 0, -1, burnt % _FIELD_COLOURS)

        source = PictureSource(
            tuple(field.outline for field in fields), lambda window: coloured(numbers(window), colours)
        )
        found[FIELDS] = Comparable("Fields", source, lambda window: numbers(window).astype(float))
    return found


def _channel(segment: Segment, channel: Channel, window: Window) -> Floats:
    return segment.pixels([channel], window)[..., 0]


def _grey(values_in: Callable[[Window], Floats], sample: Window, window: Window) -> Bytes:
    known = values_in(sample)
    values = values_in(window)
    low, high = np.percentile(known[np.isfinite(known)], [2, 98]) if np.isfinite(known).any() else (0, 1)
    levels = np.nan_to_num(255 * (values - low) / max(high - low, 1e-9)).clip(0, 255)
    return np.dstack([levels, levels, levels, 255 * np.isfinite(values)]).astype(np.uint8)
