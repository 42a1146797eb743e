"""A smooth line through one pixel's sightings."""

import numpy as np
import scipy

from workstation.core.arrays import Floats

_BANDWIDTH_DAYS = 5
_FEWEST_SIGHTINGS = 5
_VERTICES = 120


def smoothed_line(days: Floats, values: Floats, weights: Floats) -> Floats:
    """The vertices (vertices, 2) of a cubic smoothing spline, as day and value, from the first sighting to the last.

    `days` (sightings,) ascend, and `values` and positive `weights` go with them. The line never leaves the range of the
    values. Too few sightings to smooth are returned as they are.
    """
    if len(days) < _FEWEST_SIGHTINGS:
        return np.column_stack([days, values])
    # This penalty smooths over the same number of days, however dense the sightings are (Silverman 1984).
    penalty = weights.sum() / np.ptp(days) * _BANDWIDTH_DAYS**4
    spline = scipy.interpolate.make_smoothing_spline(days, values, weights, penalty)
    along = np.linspace(days[0], days[-1], _VERTICES)
    return np.column_stack([along, spline(along).clip(values.min(), values.max())])
