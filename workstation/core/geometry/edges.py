"""Where an image has edges, how strong they are, and where within a pixel they lie."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.imagery.gradient import clear_mean, grad

P = dict(w=1.0, line=1.0, T=2.0, a=0.5, size=8.0, sp=0.5, pen=1.0, sub=1.0, q=0.5, core=2.0, b=0.0, sm=0)
_GRAD_WEIGHT = 7  # GRAD's weights along one axis: 2 + 3 + 2
_SAMPLE_PIXELS = 10_000


@dataclass(frozen=True)
class Edges:
    """The edges of an image, in units of its own texture, so that one threshold suits any sensor and season.

    A crack is the side that two pixels share.
    """

    pixels: Floats  # (rows, cols, channels), each channel divided by its texture
    seen: Booleans  # (rows, cols): clear on some channel
    strength: Floats  # (rows, cols)
    steps: Floats  # (2, rows, cols): the contrast across the crack left of (0) and above (1) each pixel
    texture: float  # the contrast across an ordinary crack

    @classmethod
    def of(cls, pixels: Floats) -> "Edges":
        """Find the edges of `pixels` (rows, cols, channels), which are NaN where they are not clear."""
        pixels = np.divide(pixels, _channel_textures(pixels), dtype=np.float32, order="C")
        steps, lines = np.zeros((2, 2, *pixels.shape[:2]), np.float32)
        for row, line in enumerate(pixels):
            across, down = np.diff(line, axis=0), line - pixels[max(row - 1, 0)]
            steps[0, row, 1:], steps[1, row] = clear_mean(np.abs(across)), clear_mean(np.abs(down))
            lines[0, row, 1:-1] = clear_mean(np.abs(np.diff(across, axis=0)))
            if 0 < row < len(pixels) - 1:
                lines[1, row] = clear_mean(np.abs(pixels[row + 1] - line - down))
        slope = grad(pixels) / (_GRAD_WEIGHT * pixels.shape[2])
        strength = np.hypot(slope, P["line"] * np.fmax(*lines))
        seen = ~np.isnan(pixels).all(axis=2)
        known = steps[steps > 0]
        texture = float(np.quantile(known, P["q"])) if known.size else 1.0
        return cls(pixels, seen, np.nan_to_num(strength, nan=1e3), np.nan_to_num(steps), texture)

    def sharpen(self, cracks: Floats) -> Floats:
        """Move the midpoints (n, 2) of cracks, as x and y, across the crack to where the edge truly lies."""
        axis = (cracks[:, 0] % 1 != 0).astype(int)
        normal = np.eye(2, dtype=int)[axis]
        size = np.array(self.seen.shape[::-1])
        cols, rows = (cracks.astype(int) + np.multiply.outer([-1, 0, 1], normal)).clip(0, size - 1).transpose(2, 0, 1)
        before, here, after = (self.steps[axis, rows, cols] - P["sub"] * self.texture).clip(0)
        shift = (after - before) / (before + here + after + 0.5 * self.texture)
        free = self.seen[rows[0], cols[0]] & self.seen[rows[1], cols[1]] & ((cracks > 0) & (cracks < size)).all(axis=1)
        sharpened: Floats = cracks + (shift * free)[:, None] * normal
        return sharpened


def _channel_textures(pixels: Floats) -> Floats:
    sample = pixels[:: max(1, pixels[..., 0].size // _SAMPLE_PIXELS)]
    steps = np.abs(np.diff(sample, axis=1)).reshape(-1, pixels.shape[2]).T
    if P["w"] == 0:
        return np.ones(pixels.shape[2])
    if P["w"] == 2:
        return np.nanmean(steps, axis=1)
    return np.array([np.median(s[s > 0]) for s in steps])
