"""A smooth line through one pixel's sightings."""

import numpy as np

from workstation.core.arrays import Floats

_BANDWIDTH_DAYS = 5
_LONGEST_BENT_DAYS = 20
_FEWEST_SIGHTINGS = 5
_VERTICES = 90


def smoothed_line(days: Floats, values: Floats, weights: Floats) -> Floats:
    """The vertices (vertices, 2) of a smooth line, as day and value, from the first sighting to the last.

    `days` (sightings,) ascend, and `values` and positive `weights` go with them. The line never leaves the range of the
    values. Too few sightings to smooth are returned as they are. This is Whittaker's smoother (Eilers 2003). It
    crosses a long gap straight, so as to invent no peak there.
    """
    if len(days) < _FEWEST_SIGHTINGS:
        return np.column_stack([days, values])
    along, step = np.linspace(days[0], days[-1], max(_VERTICES, len(days)), retstep=True)
    shares = (1 - abs(days[:, None] - along) / step).clip(0)
    bends = np.diff(np.eye(len(along)), 2, axis=0)
    # This penalty smooths over the same number of days, however dense the sightings are (Silverman 1984).
    penalty = weights.sum() / np.ptp(days) * _BANDWIDTH_DAYS**4 / step**3
    normal = shares.T * weights @ shares + penalty * bends.T @ bends
    line = np.linalg.solve(normal, shares.T @ (weights * values))
    is_in_gap = np.diff(days)[np.searchsorted(days[1:-1], along)] > _LONGEST_BENT_DAYS
    line = np.where(is_in_gap, np.interp(along, days, shares @ line), line)
    return np.column_stack([along, line.clip(values.min(), values.max())])
