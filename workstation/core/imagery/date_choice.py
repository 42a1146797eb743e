"""Choosing a few telling dates from many."""

import numpy as np

from workstation.core.arrays import Booleans, Floats

_LEAST_SHARED_COVER = 0.6
_CLEAR_ENOUGH = 0.9
_OWN_WEIGHT = 0.1


def choose_dates(usable: Booleans, greenness: Floats, most: int) -> list[int]:
    """The indexes, ascending, of up to `most` dates that are clear together and tell pixels apart.

    `usable` and `greenness` are (dates, pixels). Each next date is the one that best explains what the dates
    already chosen leave unexplained of all the others. That spreads the choice over the crops' seasons, and passes
    over dates whose pattern is unmasked haze or shadow, which explains nothing.
    """
    cover = usable.mean(axis=1)
    if not cover.any():
        return list(range(min(most, len(cover))))
    centre = np.where(usable, greenness, 0).sum(axis=1) / usable.sum(axis=1).clip(1)
    unexplained = np.where(usable, greenness - centre[:, None], 0)
    chosen: list[int] = []
    shared = usable.any(axis=0)
    while len(chosen) < most:
        kept = (usable & shared).mean(axis=1) / cover.max()
        kept[chosen] = 0
        if kept.max() < _LEAST_SHARED_COVER:
            break
        candidates = np.flatnonzero(kept >= max(_CLEAR_ENOUGH * kept.max(), _LEAST_SHARED_COVER))
        products = unexplained @ unexplained.T
        own = np.maximum(products.diagonal(), 1e-9)
        explained = (products**2).sum(axis=1) / own - (1 - _OWN_WEIGHT) * own
        best = int(candidates[np.argmax((explained * kept)[candidates])])
        chosen.append(best)
        shared = shared & usable[best]
        direction = unexplained[best] / max(float(np.linalg.norm(unexplained[best])), 1e-9)
        unexplained = unexplained - np.outer(unexplained @ direction, direction)
    return sorted(chosen)
