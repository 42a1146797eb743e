"""How far a segment's sightings can be trusted, where its masks let cloud, haze or shadow through."""

import datetime
from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.imagery import Image
from workstation.core.imagery.date_choice import choose_dates
from workstation.core.imagery.sightings import DOUBTFUL_BELOW, WEIGHED_BANDS, weigh_sightings
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

HAZY_FROM = 0.3
"""A date is marked as hazy when this share of its usable pixels is doubtful."""


def weigh_images(segment: Segment, images: Sequence[Image]) -> tuple[Floats, Booleans]:
    """The weights (dates, pixels) of the same pixels on each of the segment's dates, and which of them are shaded."""
    bands = [band for band in segment.bands if band in WEIGHED_BANDS]
    usable = np.array([image.usable.ravel() for image in images])
    if not bands:
        return usable.astype(np.float32), np.zeros_like(usable)
    reflectance = np.empty((*usable.shape, len(bands)), np.float32)
    for layer, image in zip(reflectance, images, strict=True):
        layer[...] = image.select(bands).reshape(len(bands), -1).T
    reflectance[~usable] = np.nan
    return weigh_sightings([date.toordinal() for date in segment.dates], reflectance, bands)


@derived()
def doubtful_shares(segment: Segment) -> dict[datetime.date, float]:
    """The share of each date's usable pixels that look like cloud, haze or shadow."""
    if not segment.dates:
        return {}
    return {
        date: float(doubtful.sum() / max(segment.calibration(date).scene.usable.sum(), 1))
        for date, doubtful in zip(segment.dates, _doubtful_sample(segment), strict=True)
    }


@derived(keep=4)
def dates_to_show(segment: Segment, most: int) -> list[datetime.date]:
    """Up to `most` telling dates, of which none is hazy unless all are."""
    dates = segment.dates
    if not dates:
        return []
    green = segment.green_numbers(segment.sample).reshape(len(dates), -1)
    is_hazy = np.array(list(doubtful_shares(segment).values())) >= HAZY_FROM
    clear = np.isfinite(green) & ~_doubtful_sample(segment) & ~is_hazy[:, None]
    return [dates[index] for index in choose_dates(clear if clear.any() else np.isfinite(green), green, most)]


@derived()
def _doubtful_sample(segment: Segment) -> Booleans:
    """Which sightings (dates, pixels) of the segment's sample are usable by the mask, and yet doubtful."""
    scenes = [segment.calibration(date).scene for date in segment.dates]
    weights, _ = weigh_images(segment, scenes)
    return np.array([scene.usable.ravel() for scene in scenes]) & (weights < DOUBTFUL_BELOW)
