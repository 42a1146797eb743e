"""GRAD, the gradient edge detector and boundary pixel excluder of Lambeck and Rice, section 5.1."""

import numpy as np

from workstation.core.arrays import Booleans, Floats

_STRIP_VALUES = 100_000  # a strip this large stays in the processor's cache


def grad(pixels: Floats) -> Floats:
    """The gradient measure g (rows, cols) of `pixels` (rows, cols, channels), in their units: equations 10 to 12.

    A channel that is NaN at a pixel or at one of its eight neighbours is left out there, and the sum over the rest is
    scaled up to all channels. With no channel left, g is NaN. Beyond the image, its outermost pixels repeat.
    """
    rows, cols, channels = pixels.shape
    gradient = np.empty((rows, cols), np.float32)
    height = max(1, _STRIP_VALUES // (cols * channels))
    for top in range(0, rows, height):
        lines = np.arange(top - 1, min(top + height, rows) + 1).clip(0, rows - 1)
        strip = pixels[lines].take(np.arange(-1, cols + 1), axis=1, mode="clip")
        down = strip[2:] - strip[:-2]
        across = strip[:, 2:] - strip[:, :-2]
        line_rate = 2 * (down[:, :-2] + down[:, 2:]) + 3 * down[:, 1:-1]
        point_rate = 2 * (across[:-2] + across[2:]) + 3 * across[1:-1]
        rates = np.abs(line_rate) + np.abs(point_rate)
        rates[np.isnan(strip[1:-1, 1:-1])] = np.nan
        gradient[top : top + height] = channels * _clear_mean(rates)
    return gradient


def field_centres(gradient: Floats, rejected: float = 0.75) -> Booleans:
    """The pixels that remain once the fraction `rejected` with the steepest `gradient` is excluded as boundary.

    Pixels that tie with the threshold remain. Those with a NaN gradient are not counted, and never remain.
    """
    known = np.isfinite(gradient)
    if not known.any():
        return known
    return np.less_equal(gradient, np.quantile(gradient[known], 1 - rejected))


def _clear_mean(magnitudes: Floats) -> Floats:
    """The mean (...) of `magnitudes` (..., channels), none negative, over the channels that are not NaN; else NaN."""
    # Several times faster than nanmean, and silent where nothing is clear.
    ones = np.ones(magnitudes.shape[-1], np.float32)
    with np.errstate(invalid="ignore"):
        mean: Floats = np.fmax(magnitudes, 0) @ ones / ((magnitudes >= 0) @ ones)
    return mean
