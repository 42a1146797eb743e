"""A simulated county on the northern Great Plains: four segments, a season of imagery of each, and their truth."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Bytes, Floats
from workstation.demo.covers import BANDS, class_of
from workstation.demo.landscape import cut_into_fragments, lay_out, majority_class
from workstation.demo.phenology import YEAR
from workstation.demo.sensor import observe
from workstation.demo.sites import SITES
from workstation.demo.surface import Surface

__all__ = [
    "BANDS",
    "CRS",
    "DEFAULT_SEED",
    "SimulatedField",
    "SimulatedSegment",
    "simulate_county",
    "simulate_segment",
]

DEFAULT_SEED = 1978
CRS = "EPSG:32614"
OVERPASSES = tuple(date(YEAR, month, day) for month, day in ((5, 7), (6, 8), (7, 2), (7, 26), (8, 19), (9, 12)))


@dataclass(frozen=True)
class SimulatedField:
    """A farmed field or a pasture.

    The outline is in pixels, x along the columns and y down the rows from the segment's top-left corner. It has a
    hole wherever the field surrounds a pond.
    """

    outline: shapely.Polygon
    cover: str
    class_name: str


@dataclass(frozen=True)
class SimulatedSegment:
    """A segment, which lies wherever the survey draws its cell."""

    name: str
    dates: tuple[date, ...]
    reflectance: Floats  # (dates, bands, rows, columns)
    cloud: Booleans  # (dates, rows, columns)
    shadow: Booleans  # (dates, rows, columns)
    truth: Bytes  # (rows, columns): one more than the index in CLASSES of the pixel's majority class
    fields: tuple[SimulatedField, ...]


def simulate_county(seed: int = DEFAULT_SEED) -> tuple[SimulatedSegment, ...]:
    """The county's segments, the same every time for the same seed."""
    return tuple(simulate_segment(number, seed) for number in range(len(SITES)))


def simulate_segment(number: int, seed: int = DEFAULT_SEED) -> SimulatedSegment:
    """One of the county's segments, counted from 0."""
    site = SITES[number]
    rng = np.random.default_rng(seed).spawn(len(SITES))[number]
    landscape = lay_out(rng, site.farming, site.ponds, site.town_radius)
    fragments = cut_into_fragments(landscape.patches)
    surface = Surface(rng, landscape.patches, fragments, site.season_delay)
    dates = tuple(overpass + timedelta(days=site.overpass_delay) for overpass in OVERPASSES)
    observations = [
        observe(rng, surface.reflectance(when), site.haze * rng.uniform(0.6, 1.4), cloudy=index == site.cloudy_overpass)
        for index, when in enumerate(dates)
    ]
    return SimulatedSegment(
        name=site.name,
        dates=dates,
        reflectance=np.stack([observation.reflectance for observation in observations]),
        cloud=np.stack([observation.cloud for observation in observations]),
        shadow=np.stack([observation.shadow for observation in observations]),
        truth=majority_class(landscape.patches, fragments),
        fields=tuple(
            SimulatedField(cast(shapely.Polygon, field.outline), field.cover, class_of(field.cover))
            for field in landscape.fields
        ),
    )
