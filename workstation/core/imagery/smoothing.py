"""A smooth line through one pixel's sightings."""

import numpy as np

from workstation.core.arrays import Floats

BANDWIDTH_DAYS = 5
_FEWEST_SIGHTINGS = 5
_VERTICES = 90


def smoothed_line(days: Floats, values: Floats, weights: Floats) -> Floats:
    """The vertices (vertices, 2) of a smooth line, as day and value, from the first sighting to the last.

    `days` (sightings,) ascend, and `values` and positive `weights` go with them. The line never leaves the range of the
    values. Too few sightings to smooth are returned as they are. This is Whittaker's smoother (Eilers 2003), which
    gives nearly the same as SciPy's smoothing spline without the half second that SciPy takes to load it.
    """
    if len(days) < _FEWEST_SIGHTINGS:
        return np.column_stack([days, values])
    along, step = np.linspace(days[0], days[-1], max(_VERTICES, len(days)), retstep=True)
    shares = (1 - abs(days[:, None] - along) / step).clip(0)
    bends = np.diff(np.eye(len(along)), 2, axis=0)
    # This penalty smooths over the same number of days, however dense the sightings are (Silverman 1984).
    penalty = weights.sum() / np.ptp(days) * BANDWIDTH_DAYS**4 / step**3
    line = np.linalg.solve(shares.T * weights @ shares + penalty * bends.T @ bends, shares.T @ (weights * values))
    return np.column_stack([along, line.clip(values.min(), values.max())])
