"""The colours in which a segment's pixels are shown."""

import datetime
import math
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Bytes
from workstation.core.imagery import Image
from workstation.core.imagery.composites import PRODUCTS, Colouring, Stretch, fit_stretch, with_opacity
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.project.sightings import HAZY_FROM, doubtful_shares

_SEASON_PIXELS = 100_000


def colour_pixels(segment: Segment, date: datetime.date, image: Image, colouring: Colouring) -> Bytes:
    """The colours (..., 4) of any pixels of one date, such as a chip, exactly as they look in the whole date.

    `image` is what `segment.image(date, ...)` gave. The result is RGBA, transparent where there is no data. The
    stretch comes from the segment's sample, and is fitted once.
    """
    return with_opacity(_stretch(segment, date, colouring)(image), image)


@derived(keep=2000)
def _stretch(segment: Segment, date: datetime.date, colouring: Colouring) -> Stretch:
    known = segment.calibration(date)
    bands = known.scene.bands
    is_held = colouring.held and PRODUCTS[colouring.shown_for(bands)].can_be_held
    return (_season_stretch(segment, bands, colouring) if is_held else None) or fit_stretch(colouring, known)


@derived(keep=16)
def _season_stretch(segment: Segment, bands: tuple[str, ...], colouring: Colouring) -> Stretch | None:
    """Fitted to the usable pixels of all dates that have `bands` and are not hazy; None if there are no such pixels."""
    clean = [segment.calibration(date) for date, share in doubtful_shares(segment).items() if share < HAZY_FROM]
    scenes = [known.scene for known in clean if known.scene.has(*bands)]
    count = sum(int(scene.usable.sum()) for scene in scenes)
    if not count:
        return None
    step = math.ceil(count / _SEASON_PIXELS)
    reflectance = np.hstack([scene.select(bands)[:, scene.usable][:, ::step] for scene in scenes])
    season = Image(bands, reflectance, np.zeros(reflectance.shape[1], np.uint8))
    return fit_stretch(colouring, replace(clean[0], scene=season))
