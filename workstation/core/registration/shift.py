"""Measuring how far two images lie apart, from their edges.

Fields change colour through the year, and a dark one may turn brighter than its neighbour, but their borders stay. So
what is matched is the direction of the edges alone, without their sign.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from workstation.core.arrays import Booleans, Floats, Integers

Edges = NDArray[np.complexfloating[Any, Any]]

FARTHEST = 20
_SMOOTHING = 0.8
_LEAST_PIXELS = 200
_PEAK_RADIUS = 3
_LEAST_STRENGTH = 6.0
_AMPLE_CORRELATION = 0.45
_LEAST_LEAD = 1.25
_DEVIATIONS_PER_MEDIAN_ERROR = 1.4826
_FINE_STEPS = np.linspace(-1, 1, 101)


@dataclass(frozen=True)
class Shift:
    """The correction that brings an image onto its reference.

    Attributes:
        rows, cols: The correction in pixels, down and to the right.
        strength: How many standard deviations the best match stands above matches by chance.
        lead: How many times higher it is than the best rival elsewhere.
        correlation: That of the edges. Among fields of one size, chance matches well too, so a high correlation may
            stand in for strength.
    """

    rows: float = 0.0
    cols: float = 0.0
    strength: float = 0.0
    lead: float = 0.0
    correlation: float = 0.0

    @property
    def is_trusted(self) -> bool:
        """Whether the match is strong enough, and far enough ahead of its rivals, to act on."""
        return (self.strength >= _LEAST_STRENGTH or self.correlation >= _AMPLE_CORRELATION) and self.lead >= _LEAST_LEAD

    @property
    def length(self) -> float:
        """The length of the correction, in pixels."""
        return math.hypot(self.rows, self.cols)

    def __str__(self) -> str:
        down = f"{abs(self.rows):.1f} {'down' if self.rows >= 0 else 'up'}"
        return f"{down}, {abs(self.cols):.1f} {'right' if self.cols >= 0 else 'left'}"


def measure_shift(reference: Floats, image: Floats, farthest: int = FARTHEST) -> Shift:
    """Measure how far an image lies off its reference, by matching their edges.

    Args:
        reference: The reference's layers (layers, rows, cols), with NaN where unusable.
        image: The image's layers, on the same rows and columns. It need not have the same bands, or as many.
        farthest: The greatest shift to look for, in pixels.

    Returns:
        The correction, and how far it can be trusted.
    """
    return match_edges(edges_of(reference), edges_of(image), farthest)


def layers_of_codes(codes: Integers, known: Booleans) -> Floats:
    """Layers in which a map of classes or fields has its edges, whatever its codes."""
    _, numbers = np.unique(codes, return_inverse=True)
    colours = np.random.default_rng(0).normal(size=(8, numbers.max() + 1))
    return np.where(known, colours[:, numbers.reshape(codes.shape)], np.nan)


def edges_of(layers: Floats) -> Edges:
    """Each pixel's edge (rows, cols) as a complex number, with twice its angle and a length under 1; 0 if unusable."""
    total = np.zeros(layers.shape[1:], np.complex64)
    energy = np.zeros(layers.shape[1:], np.float32)
    for layer in layers.astype(np.float32):
        down = scipy.ndimage.gaussian_filter(layer, _SMOOTHING, (1, 0), truncate=3)
        across = scipy.ndimage.gaussian_filter(layer, _SMOOTHING, (0, 1), truncate=3)
        gradient = np.nan_to_num(across + 1j * down)
        power = np.abs(gradient).sum() / max(np.count_nonzero(gradient), 1)
        if power:
            total += (gradient / power) ** 2
            energy += np.abs(gradient / power) ** 2
    clear = np.asarray(np.isfinite(layers).any(axis=0))
    clear = scipy.ndimage.binary_erosion(clear, iterations=2) & (energy > 0)
    if not clear.any():
        return np.zeros_like(total)
    edges = total / (energy + energy[clear].mean())
    return np.asarray(np.where(clear, edges - edges[clear].mean(), 0))


def match_edges(reference: Edges, image: Edges, farthest: int = FARTHEST) -> Shift:
    """As `measure_shift`, from what `edges_of` gives. Without a clear peak within reach, the shift is 0."""
    if min(np.count_nonzero(reference), np.count_nonzero(image)) < _LEAST_PIXELS:
        return Shift()
    farthest = min(farthest, min(image.shape) // 3)
    shape = [scipy.fft.next_fast_len(size + farthest + 1) for size in image.shape]
    spectrum = scipy.fft.fft2(reference, shape) * scipy.fft.fft2(image, shape).conj()
    lags = np.arange(-farthest, farthest + 1)
    surface = scipy.fft.ifft2(spectrum).real[np.ix_(lags, lags)]
    peak = np.array(np.unravel_index(surface.argmax(), surface.shape))
    elsewhere = surface[np.hypot(*np.ix_(lags - lags[peak[0]], lags - lags[peak[1]])) > _PEAK_RADIUS]
    if (np.abs(lags[peak]) == farthest).any() or not elsewhere.size or surface.max() <= 0:
        return Shift()
    # The spectrum gives the correlation between whole pixels too.
    down, across = (
        np.exp(2j * np.pi * np.outer(lag + _FINE_STEPS, scipy.fft.fftfreq(size))).astype(np.complex64)
        for lag, size in zip(lags[peak], shape, strict=True)
    )
    fine = (down @ spectrum @ across.T).real / spectrum.size
    rows, cols = (lags[peak] + _FINE_STEPS[list(np.unravel_index(fine.argmax(), fine.shape))]).round(2).tolist()
    chance = _DEVIATIONS_PER_MEDIAN_ERROR * np.median(np.abs(elsewhere - np.median(elsewhere)))
    strength = (fine.max() - np.median(elsewhere)) / max(chance, 1e-3 * fine.max())
    lead = fine.max() / max(elsewhere.max(), 0.01 * fine.max())
    correlation = fine.max() / (np.linalg.norm(reference) * np.linalg.norm(image))
    return Shift(rows, cols, float(strength), float(lead), float(correlation))


def tie_points(reference: Floats, image: Floats, side: int = 64) -> tuple[Floats, Floats]:
    """Control points (points, 2) in the image and on the reference: one for each block that matches well enough."""
    edges = (edges_of(reference), edges_of(image))
    found = []
    tops, lefts = (
        np.linspace(0, max(size - side, 0), min(max(2 * size // side - 1, 1), 12)) for size in image.shape[1:]
    )
    for top in tops.astype(int):
        for left in lefts.astype(int):
            blocks = [whole[top : top + side, left : left + side] for whole in edges]
            shift = match_edges(blocks[0], blocks[1], side // 6)
            if shift.is_trusted:
                middle = np.add((top, left), np.divide(blocks[0].shape, 2))
                half = np.divide((shift.rows, shift.cols), 2)
                found.append((middle - half, middle + half))
    sources, targets = np.reshape(found, (-1, 2, 2)).swapaxes(0, 1)
    return sources, targets
