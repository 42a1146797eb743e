"""Where an image has edges, how strong they are, and where within a pixel they lie."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.imagery.gradient import clear_mean, grad

# In farmland about this fraction of neighbouring pixels differ by no more than the texture within a field.
_ORDINARY_FRACTION = 0.7
_GRAD_OF_UNIT_STEP = 7  # the weights along one axis: 2 + 3 + 2


@dataclass(frozen=True)
class Edges:
    """An image's edges, measured against its own texture.

    A crack is the side that two pixels share. `steps` holds the contrast across the crack to the left of each pixel,
    then across the one above it. It is NaN at the image's border and between pixels with no clear channel in common.
    """

    seen: Booleans  # (rows, cols): clear on some channel
    texture: float  # the contrast across an ordinary crack: a mean absolute difference, in the image's units
    steps: Floats  # (2, rows, cols), in textures
    gradient: Floats  # (rows, cols): GRAD as the height of the step that would cause it, in textures

    @classmethod
    def of(cls, pixels: Floats) -> "Edges":
        """Find the edges of `pixels` (rows, cols, channels), which are NaN where they are not clear."""
        steps = np.full((2, *pixels.shape[:2]), np.nan, np.float32)
        for row, line in enumerate(pixels):  # a row at a time stays in the processor's cache
            steps[0, row, 1:] = clear_mean(np.abs(line[1:] - line[:-1]))
            if row:
                steps[1, row] = clear_mean(np.abs(line - pixels[row - 1]))
        texture = _texture(steps[np.isfinite(steps)])
        gradient = grad(pixels) / (_GRAD_OF_UNIT_STEP * pixels.shape[2] * texture)
        return cls(np.asarray(np.isfinite(pixels).any(axis=2)), texture, steps / texture, gradient)

    def sharpen(self, cracks: Floats) -> Floats:
        """Move the midpoints (n, 2) of cracks, as x and y, to where the edge lies: up to a pixel to either side.

        That is the centre of mass of the contrast across the crack and the two beside it. A mixed pixel splits one step
        into two, in the proportions of its covers, so each side gains its own share of the pixel.
        """
        axis = (cracks[:, 0] % 1 != 0).astype(int)
        across = np.eye(2, dtype=int)[axis]
        size = self.seen.shape[::-1]
        cols, rows = np.moveaxis(cracks.astype(int) + np.multiply.outer([-1, 0, 1], across), -1, 0)
        # Wrapping is harmless: it lands on the border's NaN, or beside a crack that is NaN and so stays put.
        steps = self.steps[axis, rows % size[1], cols % size[0]]
        before, here, after = np.fmax(steps - 0.5, 0)
        shift = np.where(np.isnan(steps[1]), 0, (after - before) / np.fmax(before + here + after, 1))
        sharpened: Floats = cracks + shift[:, None] * across
        return sharpened


def _texture(steps: Floats) -> float:
    if not steps.any():
        return 1.0
    # The mean stands in where most neighbours are equal, as in an image resampled to smaller pixels.
    return float(max(np.quantile(steps, _ORDINARY_FRACTION), steps.mean() / 2))
