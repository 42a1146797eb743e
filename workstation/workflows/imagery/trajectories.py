"""What can be followed through the season: the green number, an index, a band, or radar. Each is called a series."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Floats
from workstation.core.geometry import Window
from workstation.core.imagery import Image
from workstation.core.imagery.sightings import DOUBTFUL_BELOW
from workstation.core.imagery.smoothing import smoothed_line
from workstation.core.progress import tracked
from workstation.store.rasters import Points
from workstation.workflows.imagery.evidence import Curve, Reading, green_number_range
from workstation.workflows.imagery.layers.evidence import (
    LayerReading,
    backscatter,
    radar_of,
    radar_range,
    radar_series,
    series_of,
    value_range,
)
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.derived import derived
from workstation.workflows.project.records import LayerKind
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.project.sightings import weigh_images

GREEN_NUMBER = ""
_NORMALIZED_DIFFERENCES = {"NDVI": ("nir", "red"), "NDMI": ("nir", "swir1")}
_TITLES = {GREEN_NUMBER: "Green number", "NDMI": "Moisture"}
_MOST_FIELDS_READ = 300
_MOST_RADAR_PIXELS = 2000

Sightings = list[tuple[float, float]]
"""Day numbers, each with a value."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One pixel's sightings in one series, and the `line` (vertices, 2) through those that are clear."""

    clear: Sightings
    doubtful: Sightings
    masked: Sightings
    line: Floats


@derived()
def offered_series(segment: Segment) -> dict[str, str]:
    """The title of each series that the segment has."""
    bands = segment.bands
    indexes = [name for name, pair in _NORMALIZED_DIFFERENCES.items() if set(pair) <= set(bands)]
    axes = [axis for axis in segment.cap.axes if axis in ("brightness", "wetness") and len(bands) > 1]
    titles = {name: _TITLES.get(name, name) for name in (GREEN_NUMBER, *indexes)}
    titles |= {axis: axis.capitalize() for axis in axes}
    titles |= {band: f"Band {band}" for band in bands}
    return titles | {name: f"{name}, dB" for name in radar_series(segment)}


def series_days(segment: Segment, series: str) -> Floats:
    """The day numbers (dates,) on which a series has values."""
    dates = [layer.date for layer in radar_of(segment)] if _is_radar(segment, series) else segment.dates
    return np.array([date.toordinal() for date in dates], float)


def series_values(segment: Segment, series: str, points: Points) -> Floats:
    """The values (dates, points) at arrays of rows and columns; NaN where a sighting is masked or doubtful."""
    if _is_radar(segment, series):
        return backscatter(segment, series, points)
    images = {date: segment.image(date, points) for date in segment.dates}
    weights, _ = weigh_images(segment, list(images.values()))
    values = [_of_image(segment, series, date, image) for date, image in images.items()]
    return np.where(weights < DOUBTFUL_BELOW, np.nan, values)


def curve_within(segment: Segment, series: str, window: Window, chosen: Booleans) -> Curve | None:
    """The curve of the `chosen` (rows, cols) pixels of a window; None if there are none."""
    if not chosen.any():
        return None
    if _is_radar(segment, series):
        places = np.argwhere(chosen) * window.step + (window.top, window.left)
        rows, cols = places[:: len(places) // _MOST_RADAR_PIXELS + 1].T
        return Curve.of(backscatter(segment, series, (rows, cols)))
    is_sample = window == segment.sample
    values = []
    for date in tracked(segment.dates, "Reading the dates"):
        image = segment.calibration(date).scene if is_sample else segment.image(date, window)
        values.append(_of_image(segment, series, date, image)[chosen])
    return Curve.of(np.array(values))


@derived(keep=8)
def series_range(segment: Segment, series: str) -> tuple[float, float]:
    """Limits that hold nearly every value."""
    if series == GREEN_NUMBER:
        return green_number_range(segment)
    if _is_radar(segment, series):
        return radar_range(segment, series)
    sampled = [_of_image(segment, series, date, segment.calibration(date).scene).ravel()[::7] for date in segment.dates]
    return value_range(np.concatenate(sampled))


def class_curves(segment: Segment, series: str = GREEN_NUMBER) -> dict[int, Curve]:
    """The curve of each class, by its id: that of its labelled dots or, if it has none, of its fields' middles."""
    classes = verdicts(segment, visible=True)
    of_dots = np.array([classes.get(dot.id, 0) for dot in segment.dots])
    curves = {
        class_id: Curve.of(_dot_values(segment, series)[:, of_dots == class_id]) for class_id in set(classes.values())
    }
    return _field_curves(segment, series) | curves


def trajectory_of(
    series: str, readings: Sequence[Reading], layers: Sequence[LayerReading] = (), *, smoothed: bool = False
) -> Trajectory:
    """A series from one pixel's readings. It is empty if they lack what the series needs."""
    radar = [reading for reading in layers if reading.layer.kind is LayerKind.RADAR]
    sightings = [(float(reading.layer.date.toordinal()), series_of(reading.values, series)) for reading in radar]
    weights = [1.0] * len(sightings)
    doubtful: Sightings = []
    masked: Sightings = []
    for reading in readings:
        value = float(_value(series, {**reading.cap, **reading.reflectance, GREEN_NUMBER: reading.green_number}))
        if not np.isfinite(value):
            continue
        sighting = float(reading.date.toordinal()), value
        if reading.doubt:
            doubtful.append(sighting)
        elif reading.usable:
            sightings.append(sighting)
            weights.append(reading.weight)
        else:
            masked.append(sighting)
    is_known = np.array([np.isfinite(value) for _, value in sightings], bool)
    clear = list(compress(sightings, is_known))
    line = np.reshape(clear, (-1, 2))
    if smoothed:
        line = smoothed_line(line[:, 0], line[:, 1], np.array(weights)[is_known])
    return Trajectory(clear, doubtful, masked, line)


def _is_radar(segment: Segment, series: str) -> bool:
    return series in radar_series(segment)


def _value(series: str, channels: Mapping[str, Any]) -> Any:
    """From the bands, the cap's axes and the green number, each of which is a number or an array."""
    if series not in _NORMALIZED_DIFFERENCES:
        return channels.get(series, np.nan)
    high, low = (channels.get(band, np.nan) for band in _NORMALIZED_DIFFERENCES[series])
    return np.clip((high - low) / np.where(high + low > 0, high + low, np.nan), -1, 1)


def _of_image(segment: Segment, series: str, date: datetime.date, image: Image) -> Floats:
    known = segment.calibration(date)
    channels = dict(zip(known.cap.axes, known.cap.apply(image), strict=True))
    channels[GREEN_NUMBER] = channels["greenness"] - known.soil
    channels.update(zip(image.bands, image.reflectance, strict=True))
    return np.where(image.usable, _value(series, channels), np.nan)


@derived(keep=8)
def _dot_values(segment: Segment, series: str) -> Floats:
    return series_values(segment, series, positions(segment.dots))


@derived(keep=8)
def _field_curves(segment: Segment, series: str) -> dict[int, Curve]:
    fields = segment.classed_fields
    if not fields:
        return {}
    fields = fields[:: len(fields) // _MOST_FIELDS_READ + 1]
    cols, rows = shapely.get_coordinates(shapely.point_on_surface([field.shape for field in fields])).astype(int).T
    points = rows.clip(0, segment.grid.height - 1), cols.clip(0, segment.grid.width - 1)
    values = series_values(segment, series, points)
    classes = np.array([field.class_id for field in fields])
    return {class_id: Curve.of(values[:, classes == class_id]) for class_id in set(classes.tolist())}
