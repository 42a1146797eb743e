"""Choosing the dates and features to cluster and classify on."""

import datetime
from collections.abc import Sequence

import numpy as np

from workstation.core.errors import InputError, NotReadyError
from workstation.core.imagery.date_choice import choose_dates
from workstation.core.progress import notify
from workstation.core.signature import Channel
from workstation.workflows.segment import Segment

FEATURES = {"bands": "All bands", "tasselled-cap": "Tasselled cap"}
ANALYSIS_DATES = 6
MOST_CHANNELS = 400


def telling_dates(segment: Segment, most: int) -> list[datetime.date]:
    """Up to `most` dates that are clear together and differ most from each other."""

    def choose() -> list[datetime.date]:
        dates = segment.dates
        green = segment.green_numbers(segment.sample).reshape(len(dates), -1)
        return [dates[index] for index in choose_dates(np.isfinite(green), green, most)]

    return segment.derived(("telling dates", most), choose)


def usual_channels(segment: Segment) -> tuple[Channel, ...]:
    return segment.derived("usual channels", lambda: choose_channels(segment, (), "bands"))


def choose_channels(segment: Segment, dates: Sequence[datetime.date], features: str) -> tuple[Channel, ...]:
    """The `features` of `dates`, or of the most telling dates if none is given. Wholly clouded dates drop out."""
    if features not in FEATURES:
        raise InputError(f"There are no features called {features!r}.", f"Choose from {', '.join(FEATURES)}.")
    chosen = [segment.acquisition(date) for date in sorted(set(dates)) or telling_dates(segment, ANALYSIS_DATES)]
    clouded = ", ".join(str(acquisition.date) for acquisition in chosen if not acquisition.usable)
    channels = tuple(
        Channel(acquisition.date, band)
        for acquisition in chosen
        if acquisition.usable
        for band in (acquisition.bands if features == "bands" else list(segment.cap.axes)[:3])
    )
    if not channels:
        raise NotReadyError(f"No pixel of {segment.name} is clear on {clouded}.", "Choose or import clearer dates.")
    if len(channels) > MOST_CHANNELS:
        raise InputError(f"Those dates make {len(channels)} channels.", f"Choose fewer, for up to {MOST_CHANNELS}.")
    if clouded:
        notify(f"Left out, with no clear pixel: {clouded}.")
    return channels
