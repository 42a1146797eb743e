"""Radar backscatter: its units, and its means through time."""

import datetime
import re
from collections.abc import Iterable, Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.signature import Channel

POLARISATIONS = ("VV", "VH", "HH", "HV")
UNITS = {"db": "dB", "power": "Linear power", "amplitude": "Amplitude"}
DECIBELS_A_COUNT = 0.5
DECIBELS_AT_ZERO = -35.0
"""Farmland then lies at 20 to 60 counts and varies by 2 or 3 within a field, much as in an optical band."""

_MEAN = re.compile(r"(\w+) (\d+)-day mean")


def to_power(values: Floats, units: str = "db") -> Floats:
    """Linear power; NaN where `values` cannot be a backscatter."""
    power = values
    with np.errstate(over="ignore"):
        if units == "db":
            power = 10 ** (values / 10)
        elif units == "amplitude":
            power = values * np.abs(values)
    return np.where(np.isfinite(power) & (power > 0), power, np.nan)


def to_decibels(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(np.where(power > 0, power, np.nan)))


def mean_decibels(dates: Iterable[Floats]) -> Floats:
    """The mean in linear power of several arrays (...) in dB, over those that have a value."""
    total = np.zeros((), np.float32)
    count = np.zeros((), np.float32)
    for power in map(to_power, dates):
        total = total + np.nan_to_num(power)
        count = count + np.isfinite(power)
    return to_decibels(total / count.clip(1))


def mean_channels(dates: Sequence[datetime.date], band: str, most: int) -> list[Channel]:
    """The means of up to `most` runs of as many consecutive `dates` each. A mean bears the first date of its run."""
    runs = np.array_split(np.arange(len(dates)), min(most, len(dates)))
    spans = [(dates[run[0]], (dates[run[-1]] - dates[run[0]]).days + 1) for run in runs]
    return [Channel(first, band if days == 1 else f"{band} {days}-day mean") for first, days in spans]


def band_and_days(channel: Channel) -> tuple[str, int]:
    """The band that a channel reads, and for how many days from its date on."""
    mean = _MEAN.fullmatch(channel.band)
    return (mean[1], int(mean[2])) if mean else (channel.band, 1)
