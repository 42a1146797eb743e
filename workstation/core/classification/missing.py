"""Working with pixels that are clear on some dates only."""

from collections.abc import Iterator

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers


def by_clear_channels(pixels: Floats) -> Iterator[tuple[Integers, Booleans]]:
    """Group `pixels` (pixels, channels) by which channels are not NaN, as (pixel indexes, channel mask).

    Pixels with no clear channel are in no group.
    """
    clear = np.isfinite(pixels)
    complete = clear.all(axis=1)
    if complete.any():
        yield np.flatnonzero(complete), np.ones(pixels.shape[1], bool)
    partial = np.flatnonzero(~complete & clear.any(axis=1))
    if not len(partial):
        return
    patterns = np.packbits(clear[partial], axis=1)
    order = np.lexsort(patterns.T)
    boundaries = np.flatnonzero(np.diff(patterns[order], axis=0).any(axis=1)) + 1
    for members in np.split(partial[order], boundaries):
        yield members, clear[members[0]]
