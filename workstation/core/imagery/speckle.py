"""The Lee filter, which evens out radar speckle within fields and leaves their edges."""

import numpy as np

from workstation.core.arrays import Floats


def speckle_level(power: Floats, width: int) -> float:
    """The squared coefficient of variation of speckle, or 1 / looks, in a patch (rows, cols) of linear power.

    It is that of the median window, since most windows lie within one field. NaN if there is nothing to measure.
    """
    mean, variance = _local_moments(power, width)
    ratios = (variance / mean**2)[np.isfinite(power)]
    return float(np.median(ratios)) if ratios.size else np.nan


def lee_filter(power: Floats, width: int, level: float) -> Floats:
    """Filter linear `power` (rows, cols), NaN where unknown, in windows of an odd `width` (Lee 1980).

    Each pixel moves to its window's mean as far as speckle of that `level` explains the window's variance. It depends
    on nothing but its window, so blocks that overlap by half a width join without seams.
    """
    mean, variance = _local_moments(power, width)
    signal = ((variance - mean**2 * level) / (1 + level)).clip(0)
    weight = np.divide(signal, variance, out=np.zeros_like(signal), where=variance > 0)
    return np.asarray(mean + weight * (power - mean), np.float32)


def _local_moments(power: Floats, width: int) -> tuple[Floats, Floats]:
    from scipy.ndimage import correlate1d

    def summed(values: Floats) -> Floats:
        # A running sum would carry the rounding of one bright roof along its whole row.
        for axis in (0, 1):
            values = correlate1d(values, np.ones(width), axis, mode="constant")
        return values

    known = np.nan_to_num(power).astype(np.float64)
    count = summed(np.isfinite(power).astype(np.float64))
    count[count == 0] = np.nan
    mean = summed(known) / count
    return mean, (summed(known**2) / count - mean**2).clip(0)
