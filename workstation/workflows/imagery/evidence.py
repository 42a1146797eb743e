"""What the analyst looks at: readings of pixels, the classes' curves, and the clusters' ellipses."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.imagery import COUNT, Quality
from workstation.core.imagery.sightings import DOUBTFUL_BELOW
from workstation.core.progress import tracked
from workstation.core.signature import Channel
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.project.sightings import weigh_images

Pixel = tuple[int, int]


@dataclass(frozen=True)
class Reading:
    """One date's values, in counts but for `reflectance`; NaN where there is no data.

    `weight` is how much a pixel's sighting counts, and `doubt` what it looks like if the mask passed it wrongly.
    """

    date: datetime.date
    sensor: str
    usable: float
    quality: Quality
    reflectance: dict[str, float]
    cap: dict[str, float]
    green_number: float
    sun_elevation: float | None = None
    weight: float = 1.0
    doubt: str = ""

    @property
    def counts(self) -> dict[str, float]:
        return {band: value / COUNT for band, value in self.reflectance.items()} | self.cap


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean and standard deviation (dates,) of some pixels' values; NaN on dates where most are clouded."""

    mean: Floats
    deviation: Floats

    @classmethod
    def of(cls, values: Floats) -> "Curve":
        clouded = np.isnan(values)
        clear = np.ma.masked_array(np.nan_to_num(values), clouded | (clouded.mean(axis=1, keepdims=True) > 0.5))
        return cls(np.ma.filled(clear.mean(axis=1), np.nan), np.ma.filled(clear.std(axis=1), np.nan))


def readings(segment: Segment, pixel: Pixel | None = None) -> list[Reading]:
    """Each date's values at a pixel, clouded or not; without one, the means over a sample of the usable pixels."""
    if pixel is not None and not segment.grid.contains(*pixel):
        limits = f"Rows run from 0 to {segment.grid.height - 1}, columns from 0 to {segment.grid.width - 1}."
        raise InputError(f"Row {pixel[0]}, column {pixel[1]} is outside {segment.name}.", limits)
    found = []
    images = []
    cap = segment.cap
    for acquisition in tracked(segment.acquisitions, "Reading the dates"):
        calibration = segment.calibration(acquisition.date)
        if pixel is None:
            image = calibration.scene.mean()
            usable = acquisition.usable
        else:
            image = segment.image(acquisition.date, Window(*pixel, 1, 1))
            usable = float(image.usable.item())
        images.append(image)
        reflectance = dict(zip(image.bands, image.reflectance.ravel().tolist(), strict=True))
        axes = dict(zip(cap.axes, cap.apply(image).ravel().tolist(), strict=True))
        quality = Quality(image.quality.item())
        green_number = axes["greenness"] - calibration.soil
        values = usable, quality, reflectance, axes, green_number, acquisition.sun_elevation
        found.append(Reading(acquisition.date, acquisition.sensor, *values))
    if pixel is None:
        return found
    weights, shaded = weigh_images(segment, images)
    return list(map(_weighed, found, weights.ravel().tolist(), shaded.ravel().tolist()))


def _weighed(reading: Reading, weight: float, is_shaded: bool) -> Reading:
    if reading.usable and weight < DOUBTFUL_BELOW:
        return replace(reading, weight=weight, doubt="shadow" if is_shaded else "cloud or haze")
    return replace(reading, weight=weight)


def cap_channels(date: datetime.date) -> tuple[Channel, Channel]:
    return Channel(date, "brightness"), Channel(date, "greenness")


@derived()
def cap_extent(segment: Segment) -> Floats:
    """Limits (low, high) by (brightness, greenness) that hold nearly every clear pixel of every date."""
    return extent_of(np.vstack([scatter(segment, cap_channels(date))[::7] for date in segment.dates]))


def extent_of(pixels: Floats) -> Floats:
    """Limits (low, high) by channel that hold nearly all the clear `pixels` (pixels, 2)."""
    clear = pixels[np.isfinite(pixels).all(axis=1)]
    low, high = np.percentile(clear, [0.3, 99.7], axis=0) if len(clear) else np.zeros((2, 2))
    margin = np.maximum(0.08 * (high - low), 1)
    return np.array([low - margin, high + margin])


def green_number_range(segment: Segment) -> tuple[float, float]:
    """Limits that hold zero and nearly every green number."""
    top = cap_extent(segment)[1, 1] - np.median([segment.calibration(date).soil for date in segment.dates])
    return -5.0, max(float(top), 10.0)


def scatter(segment: Segment, channels: tuple[Channel, Channel]) -> Floats:
    """A sample (pixels, 2) of the segment in two channels, NaN where unusable."""
    return segment.pixels(channels, segment.sample).reshape(-1, 2)
