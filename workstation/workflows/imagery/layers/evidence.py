"""What the analyst sees of layers, in their own units."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.geometry import Window
from workstation.core.imagery.radar import POLARISATIONS, to_decibels, to_power
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.store.records import ExtraLayer, LayerKind
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

RATIOS = {"VV/VH": ("VV", "VH"), "HH/HV": ("HH", "HV")}


@dataclass(frozen=True)
class LayerReading:
    """Each band's value in the layer's unit; NaN where there is no data."""

    layer: ExtraLayer
    values: dict[str, float]


@dataclass(frozen=True)
class Scale:
    """How a channel's counts are shown."""

    unit: str = "counts"
    zero: float = 0.0
    step: float = 1.0


def scale_of(segment: Segment, channel: Channel) -> Scale:
    layers = segment.layers_of(channel)
    return Scale(layers[0].unit or layers[0].name, layers[0].zero, layers[0].step) if layers else Scale()


def radar_of(segment: Segment) -> list[ExtraLayer]:
    return [layer for layer in segment.layers if layer.kind is LayerKind.RADAR]


def nearest(layers: Sequence[ExtraLayer], date: datetime.date) -> ExtraLayer:
    return min(layers, key=lambda layer: abs(layer.date - date))


def layer_readings(segment: Segment, pixel: Pixel | None = None) -> list[LayerReading]:
    """Every layer's values at a pixel; without one, their means over a sample, radar's in linear power."""
    found = []
    for layer in segment.layers:
        image = segment.layer_image(layer, Window(*pixel, 1, 1) if pixel else segment.sample)
        values = image.reflectance.ravel() if pixel else _means(layer, image.reflectance[:, image.usable])
        found.append(LayerReading(layer, dict(zip(layer.bands, values.tolist(), strict=True))))
    return found


def _means(layer: ExtraLayer, values: Floats) -> Floats:
    """The means (bands,) of a layer's `values` (bands, pixels)."""
    if not values.size:
        return np.full(len(layer.bands), np.nan)
    if layer.kind is LayerKind.RADAR:
        return to_decibels(to_power(values).mean(axis=1))
    return np.asarray(values.mean(axis=1))


def radar_series(segment: Segment) -> list[str]:
    """The polarisations and ratios that can be followed through the season."""
    bands = [band for band in POLARISATIONS if any(band in layer.bands for layer in radar_of(segment))]
    return bands + [name for name, parts in RATIOS.items() if set(parts) <= set(bands)]


def series_of(values: dict[str, float], series: str) -> float:
    above, *below = (values.get(band, np.nan) for band in RATIOS.get(series, (series,)))
    return above - sum(below)


def backscatter(segment: Segment, series: str, points: Points) -> Floats:
    """One of `radar_series` in dB (radar dates, points)."""
    bands = RATIOS.get(series, (series,))
    dates = []
    for layer in radar_of(segment):
        image = segment.layer_image(layer, points)
        values = np.full(len(points[0]), np.nan)
        if image.has(*bands):
            values = np.where(image.usable, image.band(bands[0]) - image.select(bands[1:]).sum(axis=0), np.nan)
        dates.append(values)
    return np.array(dates)


@derived(keep=8)
def radar_range(segment: Segment, series: str) -> tuple[float, float]:
    """Limits that hold nearly every value."""
    rows, cols = np.broadcast_arrays(*segment.grid.whole.thinned(2000).indexes)
    return value_range(backscatter(segment, series, (rows.ravel(), cols.ravel())))


@derived(keep=8)
def layer_range(segment: Segment, layer: ExtraLayer) -> tuple[float, float]:
    """Limits that hold nearly every value of a thin sample, which is quick to read."""
    return value_range(segment.layer_image(layer, segment.grid.whole.thinned(2500)).reflectance)


def value_range(values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [1, 99]).tolist() if known.size else (0.0, 1.0)
    return low, high
