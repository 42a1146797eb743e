"""Reading an image between its pixels."""

from collections.abc import Callable

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError


def _triangle(distances: Floats) -> Floats:
    return 1 - distances


def _cubic_convolution(distances: Floats) -> Floats:
    """Keys's kernel, with a = -0.5."""
    near = (1.5 * distances - 2.5) * distances**2 + 1
    return np.where(distances <= 1, near, ((-0.5 * distances + 2.5) * distances - 4) * distances + 2)


_KERNELS: dict[str, tuple[range, Callable[[Floats], Floats]]] = {
    "cubic": (range(-1, 3), _cubic_convolution),
    "bilinear": (range(2), _triangle),
}
RESAMPLINGS = {"cubic": "Cubic convolution", "bilinear": "Bilinear", "nearest": "Nearest neighbour"}
REACH = 2


def resample(layers: Floats, positions: Floats, method: str = "cubic") -> Floats:
    """Read layers at fractional positions. Next to a NaN, the nearest pixel serves.

    Args:
        layers: The values (layers, rows, cols).
        positions: The rows and columns (..., 2) to read. A pixel's corners are at whole numbers.
        method: "cubic", "bilinear" or "nearest". Class codes must be resampled by "nearest".

    Returns:
        The values (layers, ...), with NaN outside the layers.
    """
    if method not in RESAMPLINGS:
        raise InputError(f"There is no resampling called {method!r}.", f"Choose from {', '.join(RESAMPLINGS)}.")
    last = np.array(layers.shape[1:]) - 1
    inside = ((positions >= 0) & (positions < last + 1)).all(axis=-1)
    positions = np.where(inside[..., None], positions, 0)
    nearest = np.where(inside, layers[:, *np.moveaxis(positions.astype(int), -1, 0)], np.float32(np.nan))
    if method == "nearest":
        return nearest
    taps, kernel = _KERNELS[method]
    corner = np.floor(positions - 0.5)
    weights = [kernel(np.abs(positions - 0.5 - corner - tap)).astype(np.float32) for tap in taps]
    indexes = [(corner + tap).clip(0, last).astype(int) for tap in taps]
    total = np.zeros_like(nearest)
    for down, across in np.ndindex(len(taps), len(taps)):
        weight = weights[down][..., 0] * weights[across][..., 1]
        total += weight * layers[:, indexes[down][..., 0], indexes[across][..., 1]]
    return np.where(np.isnan(total) | ~inside, nearest, total)
