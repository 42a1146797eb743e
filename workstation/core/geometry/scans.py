"""A scanned map made ready to classify: its grain smoothed, its lines found and its lighting evened."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Bytes, Floats
from workstation.core.progress import tracked

# Colours are in counts from 0 to 255, and lengths in pixels.
_BLURS = (0.7, 1.0, 1.4, 2.0, 2.8)
_TOLERABLE_GRAIN = 1.6
_WIDEST_LINE = 7
_LEAST_LINE_DEPTH = 0.1  # of the brightness beside the line
_LIGHT_DEGREE = 4
_LIGHT_PAIRS = 20_000
_LIGHT_STIFFNESS = 0.02


@dataclass(frozen=True)
class Scan:
    colours: Floats  # (rows, cols, 3): smoothed, as they would be under even light
    lines: Booleans  # (rows, cols): narrow, and darker than both sides
    flat: Booleans  # (rows, cols): on no line, and on no blurred border
    step: int  # the side of a pixel, in pixels of the picture

    @classmethod
    def of(cls, picture: Bytes, step: int = 1) -> Self:
        """Prepare `picture` (rows, cols, 3), which has been `thinned` by `step`."""
        stages = tracked(range(3), "Preparing the scan")
        next(stages)
        blur, grain = _blur_for(picture)
        colours = _blurred(picture, blur)
        next(stages)
        brightness = colours.mean(axis=2)
        beside = scipy.ndimage.grey_closing(brightness, (_WIDEST_LINE + 2 * round(blur),) * 2)
        lines = beside - brightness > np.maximum(_LEAST_LINE_DEPTH * beside, 5 * grain)
        slope = np.sqrt(sum((np.gradient(colours, axis=axis) ** 2).sum(axis=2) for axis in (0, 1)))
        flat = ~lines & (slope < max(3 * float(np.median(slope)), 3))
        next(stages)
        return cls(colours / _lighting(brightness, flat)[..., None], lines, flat, step)


def thinned(picture: Bytes, step: int) -> Bytes:
    """The mean of each square of `step` pixels. Taking every `step`th pixel instead would break thin lines."""
    padded = np.pad(picture, [(0, -picture.shape[0] % step), (0, -picture.shape[1] % step), (0, 0)], "edge")
    strips = padded.reshape(-1, step, *padded.shape[1:]).sum(axis=1, dtype=np.uint32)
    totals = sum(strips[:, offset::step] for offset in range(step))
    return np.asarray((totals + step**2 // 2) // step**2, np.uint8)


def _blurred(picture: Bytes, blur: float) -> Floats:
    return np.asarray(scipy.ndimage.gaussian_filter(picture, blur, output=np.float32, axes=(0, 1)))


def _blur_for(picture: Bytes) -> tuple[float, float]:
    """The least blur that calms noise and halftone dots, and the grain that it leaves: a standard deviation."""
    strips = [picture[top : top + 32] for top in np.linspace(0, max(len(picture) - 32, 0), 6, dtype=int)]
    for blur in _BLURS:
        smooth = [_blurred(strip, blur) for strip in strips]
        # A halftone screen may repeat at any one of these distances.
        grain = max(_usual_difference(smooth, lag) for lag in (2, 3, 5))
        if grain <= _TOLERABLE_GRAIN:
            break
    return blur, grain


def _usual_difference(strips: list[Floats], lag: int) -> float:
    """Between pixels that lie `lag` columns apart."""
    return float(np.median([np.median(np.abs(strip[:, lag:] - strip[:, :-lag])) for strip in strips]))


def _lighting(brightness: Floats, flat: Booleans) -> Floats:
    """The gain (rows, cols) of the light: a polynomial, fitted to how brightness drifts within patches of one colour.

    It needs no classes, so a colour clicked in a bright corner is still known in a dim one.
    """
    patches, _ = scipy.ndimage.label(scipy.ndimage.minimum_filter(flat, 3))
    size = np.array(flat.shape)
    random = np.random.default_rng(0)
    starts = random.integers(size, size=(_LIGHT_PAIRS, 2))
    reach = max(size.max() // 16, 2)
    ends = (starts + random.integers(-reach, reach + 1, starts.shape)).clip(0, size - 1)
    first = patches[*starts.T]
    second = patches[*ends.T]
    starts, ends = (places[(first == second) & (first > 0)] for places in (starts, ends))
    if not len(starts):
        return np.ones_like(brightness)

    down, across = (np.polynomial.legendre.legvander(np.linspace(-1, 1, side), _LIGHT_DEGREE) for side in size)
    before, after = (np.einsum("ni,nj->nij", down[rows], across[cols]) for rows, cols in (starts.T, ends.T))
    # Noise is the same in counts, so a ratio of dark pixels says less.
    trust = brightness[*starts.T] / 255
    terms = (after - before).reshape(len(starts), -1) * trust[:, None]
    drifts = (np.log1p(brightness[*ends.T]) - np.log1p(brightness[*starts.T])) * trust
    misfits = np.abs(drifts)
    for _ in range(4):  # pairs that straddle two close colours drop out
        kept = misfits <= 4 * np.median(misfits) + 1 / 255
        normal = terms[kept].T @ terms[kept] + _LIGHT_STIFFNESS * np.eye(terms.shape[1])
        solution = np.linalg.solve(normal, terms[kept].T @ drifts[kept])
        misfits = np.abs(drifts - terms @ solution)
    return np.asarray(np.exp(down @ solution.reshape(_LIGHT_DEGREE + 1, -1) @ across.T), np.float32)
