"""What every clustering method takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.errors import InputError
from workstation.core.listing import Listing
from workstation.core.parallel import in_parallel, parts_of
from workstation.core.signature import Channel, Signature, signatures_of_groups

NO_CLUSTER = -1
_LEAST_SHARED_PIXELS = 125_000


@dataclass(frozen=True, eq=False)
class ClusterInput:
    """The image that a clustering method is given. Values are in counts, and NaN where unusable.

    Attributes:
        channels: The date and band of each channel.
        pixels: The image (rows, cols, channels).
        starts: Starting vectors (dots, channels), for the methods that take any.
        eligible: A mask (rows, cols) of the only pixels that form the clusters, such as GRAD's field centres.
        seed: The seed of any random choices.
    """

    channels: tuple[Channel, ...]
    pixels: Floats
    starts: Floats | None = None
    eligible: Booleans | None = None
    seed: int = 0

    def complete(self) -> Booleans:
        """The eligible pixels (rows, cols) that are clear in every channel. Only they enter the statistics."""
        complete = np.isfinite(self.pixels).all(axis=-1) & (True if self.eligible is None else self.eligible)
        if not complete.any():
            raise InputError("No pixel is clear on all the chosen dates.", "Choose fewer dates, or clearer ones.")
        return np.asarray(complete)


@dataclass(frozen=True, eq=False)
class Clustering:
    """What a clustering method found.

    Attributes:
        signatures: The clusters, largest first.
        membership: Each pixel's index (rows, cols) among them, or -1 where it has no data.
        listings: The tables that the method's paper prints.
    """

    signatures: tuple[Signature, ...]
    membership: Integers
    listings: tuple[Listing, ...] = ()

    @classmethod
    def of(cls, given: ClusterInput, clustered: Booleans, groups: Integers) -> "Clustering":
        """Finish a method that has put the `clustered` (rows, cols) pixels of `given` in `groups` (pixels,).

        The other pixels join the nearest cluster.
        """
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))[groups]
        signatures = signatures_of_groups(given.channels, given.pixels[clustered], ranks)
        membership = np.empty(clustered.shape, np.int16)
        membership[clustered] = ranks
        membership[~clustered] = nearest_mean(given.pixels[~clustered], means_of(signatures))
        return cls(signatures, membership)


def means_of(signatures: Sequence[Signature]) -> Floats:
    return np.array([signature.mean for signature in signatures])


def nearest_mean(pixels: Floats, means: Floats) -> Integers:
    """The index of the nearest of `means` to each pixel, by city-block distance over the pixel's clear channels."""
    from workstation.core.clustering import kernels

    nearest = np.empty(len(pixels), np.int16)
    padding = -means.shape[1] % kernels.CHANNELS_AT_ONCE
    means = np.pad(np.ascontiguousarray(means, np.float32), ((0, 0), (0, padding)))
    by_channel = np.ascontiguousarray(pixels.T, np.float32)

    def assign(part: slice) -> None:
        kernels.nearest_by_city_block(by_channel, means, nearest, part.start, min(part.stop, len(pixels)))

    list(in_parallel(assign, parts_of(len(pixels), _LEAST_SHARED_PIXELS)))
    return nearest


def group_statistics(pixels: Floats, groups: Integers, count: int) -> tuple[Integers, Floats, Floats]:
    """The size (count,), mean and standard deviation (count, channels) of the groups, which are 0 for an empty one."""
    from workstation.core.clustering import kernels

    by_channel = np.ascontiguousarray(pixels.T, np.float32)
    groups = groups.astype(np.int16, copy=False)

    def moments(start: int) -> Floats:
        return kernels.moments(by_channel, groups, count, start, min(start + _LEAST_SHARED_PIXELS, len(pixels)))

    # In parts of one size, so that the sums round alike on any number of cores.
    sizes, sums, squares = np.sum(list(in_parallel(moments, range(0, len(pixels), _LEAST_SHARED_PIXELS))), axis=0)
    means = sums / sizes.clip(1)
    return sizes[:, 0].astype(int), means, np.sqrt((squares / sizes.clip(1) - means**2).clip(0))
