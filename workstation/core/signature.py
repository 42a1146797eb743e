"""The Gaussian statistics of a cluster or class."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from workstation.core.arrays import Floats, Integers

UNDATED = datetime.date.min
"""The date of a layer that has none, such as elevation."""


@dataclass(frozen=True)
class Channel:
    """One band of one date.

    Attributes:
        date: The date of the image.
        band: The band's name, such as "nir", or that of a feature, such as "greenness".
    """

    date: datetime.date
    band: str

    def __str__(self) -> str:
        return self.band if self.date == UNDATED else f"{self.date} {self.band}"


OWN_MAP = Channel(UNDATED, "class of the own map")
"""The channel that holds each pixel's index into the classes of the user's own map, and NaN off that map."""


@dataclass(frozen=True, eq=False)
class Signature:
    """The statistics of a cluster or a class.

    Attributes:
        channels: The date and band of each channel.
        pixels: How many pixels were measured.
        mean: Their mean (channels,), in counts.
        covariance: Their covariance (channels, channels), in counts squared.
    """

    channels: tuple[Channel, ...]
    pixels: int
    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, channels: Sequence[Channel], samples: Floats) -> Self:
        """Measure `samples` (pixels, channels), which are in counts in `channels`. One pixel has a covariance of 0."""
        mean = samples.mean(axis=0, dtype=np.float64)
        deviations = samples - mean
        return cls(tuple(channels), len(samples), mean, deviations.T @ deviations / max(len(samples) - 1, 1))


def signatures_of_groups(channels: Sequence[Channel], samples: Floats, groups: Integers) -> tuple[Signature, ...]:
    """One signature for each distinct value in `groups` (pixels,), in ascending order."""
    order = np.argsort(groups, kind="stable")
    boundaries = np.flatnonzero(np.diff(groups[order])) + 1
    return tuple(Signature.of(channels, members) for members in np.split(samples[order], boundaries))


def pooled(signatures: Sequence[Signature]) -> Signature:
    """The signature of all their pixels together."""
    pixels = sum(signature.pixels for signature in signatures)
    mean = np.average([part.mean for part in signatures], axis=0, weights=[part.pixels for part in signatures])
    within = [(part.pixels - 1) * part.covariance for part in signatures]
    between = [part.pixels * np.outer(part.mean - mean, part.mean - mean) for part in signatures]
    scatter = np.add(within, between).sum(axis=0)
    return Signature(signatures[0].channels, pixels, mean, np.asarray(scatter / max(pixels - 1, 1)))


def principal_axis(covariance: Floats) -> Floats:
    """The unit vector (channels,) along which `covariance` (channels, channels) spreads most."""
    axis: Floats = np.linalg.eigh(covariance)[1][:, -1]
    # The sign of an eigenvector is arbitrary, and must not differ between machines.
    axis *= np.sign(axis[np.abs(axis).argmax()])
    return axis


def ellipse(signature: Signature, deviations: float = 1.0, vertices: int = 49) -> Floats:
    """The closed outline (vertices, 2) at a Mahalanobis distance from a two-channel signature's mean.

    Lambeck and Rice 1976, section 6.3.
    """
    variances, axes = np.linalg.eigh(signature.covariance)
    angles = np.linspace(0, 2 * np.pi, vertices)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    outline: Floats = signature.mean + deviations * (circle * np.sqrt(variances.clip(0))) @ axes.T
    return outline
