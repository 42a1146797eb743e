"""A simulated county on the northern Great Plains: four segments, a season of imagery of each, and their truth."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Bytes, Floats
from workstation.demo.covers import BANDS, CLASSES, class_of
from workstation.demo.landscape import cut_into_fragments, lay_out, majority_class
from workstation.demo.phenology import STAGE_DATES, YEAR
from workstation.demo.sensor import observe
from workstation.demo.sites import SITES, Locale
from workstation.demo.surface import Surface
from workstation.demo.survey import PIXEL_SIZE

__all__ = [
    "BANDS",
    "CLASSES",
    "CRS",
    "PIXEL_SIZE",
    "STAGE_DATES",
    "SimulatedField",
    "SimulatedSegment",
    "simulate_county",
]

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


def simulate_county(seed: int = 1978) -> tuple[SimulatedSegment, ...]:
    """The county's segments, the same every time for the same seed."""
    generators = np.random.default_rng(seed).spawn(len(SITES))
    return tuple(_simulate_segment(rng, site) for rng, site in zip(generators, SITES, strict=True))


def _simulate_segment(rng: np.random.Generator, site: Locale) -> SimulatedSegment:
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
