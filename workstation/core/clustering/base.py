"""What every clustering method takes and gives."""

from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.errors import InputError
from workstation.core.missing import by_clear_channels
from workstation.core.signature import Channel, Signature, signatures_of_groups

NO_CLUSTER = -1
_BLOCK_PIXELS = 16_384


@dataclass(frozen=True, eq=False)
class ClusterInput:
    """`pixels` (rows, cols, channels) and starting vectors `starts` (dots, channels), in counts, NaN where unusable."""

    channels: tuple[Channel, ...]
    pixels: Floats
    starts: Floats | None = None

    def complete(self) -> Booleans:
        """The pixels (rows, cols) that are clear in every channel. Only they enter the statistics."""
        complete = np.asarray(np.isfinite(self.pixels).all(axis=-1))
        if not complete.any():
            raise InputError("No pixel is clear on all the chosen dates.", "Choose fewer dates, or clearer ones.")
        return complete


@dataclass(frozen=True, eq=False)
class Clustering:
    """The clusters, largest first, and each pixel's index among them (rows, cols), or -1 where it has no data."""

    signatures: tuple[Signature, ...]
    membership: Integers

    @classmethod
    def of(cls, given: ClusterInput, clustered: Booleans, groups: Integers) -> "Clustering":
        """Finish a method that has put the `clustered` pixels in `groups`. The rest join the nearest cluster."""
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))[groups]
        signatures = signatures_of_groups(given.channels, given.pixels[clustered], ranks)
        membership = np.empty(clustered.shape, np.int16)
        membership[clustered] = ranks
        membership[~clustered] = nearest_mean(given.pixels[~clustered], means_of(signatures))
        return cls(signatures, membership)


def means_of(signatures: tuple[Signature, ...]) -> Floats:
    return np.array([signature.mean for signature in signatures])


def nearest_mean(pixels: Floats, means: Floats) -> Integers:
    """The index of the nearest of `means` to each pixel, by city-block distance over the pixel's clear channels."""
    nearest = np.full(len(pixels), NO_CLUSTER, np.int16)
    for members, clear in by_clear_channels(pixels):
        for start in range(0, len(members), _BLOCK_PIXELS):
            block = members[start : start + _BLOCK_PIXELS]
            distances = scipy.spatial.distance.cdist(pixels[block][:, clear], means[:, clear], "cityblock")
            nearest[block] = distances.argmin(axis=1)
    return nearest
