"""Compiled inner loops. Importing this module loads numba, so its users import it on first use."""

import numba
import numpy as np

from workstation.core.arrays import Floats


@numba.njit(cache=True, nogil=True)
def weights(veil: Floats, light: Floats, shadow_loss: float) -> Floats:
    """The weight (dates, pixels) of each sighting, from how far it stands out from those before and after it."""
    dates, pixels = veil.shape
    found = np.zeros((dates, pixels), np.float32)
    seen = np.empty(dates, np.int64)
    for pixel in range(pixels):
        count = 0
        for date in range(dates):
            if np.isfinite(veil[date, pixel] + light[date, pixel]):
                seen[count] = date
                found[date, pixel] = 1
                count += 1
        for place in range(1, count - 1):
            before, date, after = seen[place - 1], seen[place], seen[place + 1]
            haze = veil[date, pixel] - max(veil[before, pixel], veil[after, pixel])
            shadow = (1 - light[date, pixel] / max(min(light[before, pixel], light[after, pixel]), 0.05)) / shadow_loss
            found[date, pixel] = min(max(1.5 - max(haze, shadow), 0), 1)
    return found
