"""Random variation that is alike from one place to the next, as most things on the ground are."""

import numpy as np
import scipy

from workstation.core.arrays import Floats


def mottle(rng: np.random.Generator, shape: tuple[int, int], size: float, smoothness: float = 1.5) -> Floats:
    """Fractal noise of mean 0 and variance 1, with blotches up to about `size` pixels across.

    The higher `smoothness`, the less fine detail there is within a blotch.
    """
    rows, columns = (scipy.fft.next_fast_len(extent, real=True) for extent in shape)
    frequency = np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(columns)).astype(np.float32)
    amplitude = (1 + (2 * size * frequency) ** 2) ** (-smoothness / 2)
    white = scipy.fft.rfft2(rng.standard_normal((rows, columns), dtype=np.float32))
    return _standardized(scipy.fft.irfft2(white * amplitude, (rows, columns))[: shape[0], : shape[1]])


def wander(rng: np.random.Generator, count: int, length: float) -> Floats:
    """A closed series of mean 0 and variance 1 that changes smoothly over about `length` steps."""
    return _standardized(scipy.ndimage.gaussian_filter1d(rng.standard_normal(count), length, mode="wrap"))


def _standardized(values: Floats) -> Floats:
    standardized: Floats = (values - values.mean()) / values.std()
    return standardized
