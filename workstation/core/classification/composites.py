"""Reducing any number of dates, with their gaps and missed clouds, to a few composites that have none."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.series import MOST_KNOTS, SeriesDescription, choose_knots
from workstation.core.imagery.image import COUNT, INDEXES, SPECTRAL_ROLES
from workstation.core.imagery.radar import POLARISATIONS, band_and_days
from workstation.core.imagery.sightings import sighting_weights
from workstation.core.signature import UNDATED, Channel

_MOST_COMPOSITES_A_SERIES = 200
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class _Series:
    """Bands that share their dates. `columns` (bands, dates) says which channel each is, or -1 if none."""

    description: SeriesDescription
    days: Floats
    columns: Integers

    def at_knots(self, planes: Floats) -> Floats:
        """The composites (composites, pixels) of `planes` (channels, pixels), which are in counts."""
        values = planes[self.columns].astype(np.float32, copy=False)
        values *= np.float32(COUNT)
        values[self.columns < 0] = np.nan
        weights = None
        # A sighting that has a knot to itself has no other to be weighed against.
        if len(self.days) > len(self.description.knots):
            weights = sighting_weights(self.days, np.moveaxis(values, 0, -1), self.description.bands)
        return self.description.at_knots(self.days, values, weights).reshape(-1, planes.shape[1])


@dataclass(frozen=True, eq=False)
class Compositor:
    """Makes composites of `channels`. Optical bands, radar and other layers are each a series with its own knots."""

    channels: tuple[Channel, ...]
    series: tuple[_Series, ...]

    @classmethod
    def of(cls, channels: Sequence[Channel], scene: Floats) -> Self:
        """From a sample (..., channels) of the scene, NaN where unusable, which tells how clear each date is."""
        cover = np.isfinite(scene.reshape(-1, len(channels))).mean(axis=0)
        kinds: dict[str, dict[tuple[str, int], int]] = {}
        for column, channel in enumerate(channels):
            band = band_and_days(channel)[0]
            kinds.setdefault(_kind_of(band, channel.date), {})[band, channel.date.toordinal()] = column
        return cls(tuple(channels), tuple(_series_of(columns, cover) for columns in kinds.values()))

    @cached_property
    def composites(self) -> tuple[Channel, ...]:
        """Each composite's band, and the date of its knot."""
        return tuple(
            Channel(datetime.date.fromordinal(round(knot)), band)
            for series in self.series
            for band in series.description.bands
            for knot in series.description.knots
        )

    @property
    def knots(self) -> int:
        """How many there are, in all the series together."""
        return sum(len(series.description.knots) for series in self.series)

    def compose(self, pixels: Floats) -> Floats:
        """The composites (..., composites) of `pixels` (..., channels), which are in counts and NaN where unusable.

        Reflectances come as logarithms. A composite is NaN only where its band was never seen.
        """
        planes = np.moveaxis(pixels, -1, 0).reshape(len(self.channels), -1)
        found = np.empty((len(self.composites), planes.shape[1]), np.float32)
        step = max(_VALUES_AT_ONCE // len(self.channels), 1024)
        for start in range(0, planes.shape[1], step):
            part = slice(start, start + step)
            for series, rows in self._rows():
                found[rows, part] = series.at_knots(planes[:, part])
        return np.moveaxis(found.reshape(len(found), *pixels.shape[:-1]), 0, -1)

    def expand(self, composites: Floats) -> Floats:
        """The features (features, pixels) of every series that follow from `composites` (composites, pixels)."""
        features = [
            series.description.expand(composites[rows].reshape(len(series.columns), len(series.description.knots), -1))
            for series, rows in self._rows()
        ]
        return features[0] if len(features) == 1 else np.vstack(features)

    def _rows(self) -> Iterator[tuple[_Series, slice]]:
        start = 0
        for series in self.series:
            end = start + len(series.description.bands) * len(series.description.knots)
            yield series, slice(start, end)
            start = end


def _kind_of(band: str, date: datetime.date) -> str:
    if date == UNDATED:
        return "undated"
    if band in POLARISATIONS:
        return "radar"
    return "optical" if band in (*SPECTRAL_ROLES, *INDEXES) else "other"


def _series_of(columns: dict[tuple[str, int], int], cover: Floats) -> _Series:
    """`columns` gives the channel of each band and day, and `cover` (channels,) the share that it shows."""
    bands = tuple(dict.fromkeys(band for band, _ in columns))
    days = sorted({day for _, day in columns})
    table = np.array([[columns.get((band, day), -1) for day in days] for band in bands])
    most = min(max(_MOST_COMPOSITES_A_SERIES // len(bands), 2), MOST_KNOTS)
    knots = choose_knots(np.array(days), np.append(cover, 0)[table].max(axis=0), most)
    return _Series(SeriesDescription(knots, bands), np.array(days, float), table)
