"""Where within a pixel an image's edges lie."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats

# In farmland about this fraction of neighbouring pixels differ by no more than the texture within a field.
_ORDINARY_FRACTION = 0.7
_SAMPLED_CRACKS = 100_000


@dataclass(frozen=True)
class Edges:
    """An image's edges, measured against its own texture.

    A crack is the side that two pixels share. `steps` holds the contrast across the crack to the left of each pixel,
    then across the one above it. It is NaN at the image's border and between pixels with no clear channel in common.
    """

    steps: Floats  # (2, rows, cols), in textures

    @classmethod
    def of(cls, channels: Floats) -> "Edges":
        """Measure `channels` (channels, rows, cols), which are NaN where they are not clear.

        They must not be logarithms, since a mixed pixel is the mean of its covers.
        """
        from workstation.core.geometry.crack_kernels import mean_steps

        steps = mean_steps(np.ascontiguousarray(channels, np.float32))
        known = steps[np.isfinite(steps)]
        return cls(steps / _texture(known[:: max(1, len(known) // _SAMPLED_CRACKS)]))

    @property
    def size(self) -> tuple[int, int]:
        """The image's width and height."""
        return self.steps.shape[2], self.steps.shape[1]

    def sharpen(self, cracks: Floats) -> Floats:
        """Move the midpoints (n, 2) of cracks, as x and y, to where the edge lies: up to a pixel to either side.

        That is the centre of mass of the contrast across the crack and the two beside it. A mixed pixel splits one step
        into two, in the proportions of its covers, so each side gains its own share of the pixel.
        """
        axis = (cracks[:, 0] % 1 != 0).astype(int)
        across = np.eye(2, dtype=int)[axis]
        cols, rows = np.moveaxis(cracks.astype(int) + np.multiply.outer([-1, 0, 1], across), -1, 0)
        # Wrapping is harmless: it lands on the border's NaN, or beside a crack that is NaN and so stays put.
        steps = self.steps[axis, rows % self.size[1], cols % self.size[0]]
        before, here, after = np.fmax(steps - 0.5, 0)
        shift = np.where(np.isnan(steps[1]), 0, (after - before) / np.fmax(before + here + after, 1))
        sharpened: Floats = cracks + shift[:, None] * across
        return sharpened


def _texture(steps: Floats) -> float:
    if not steps.any():
        return 1.0
    # The mean stands in where most neighbours are equal, as in an image resampled to smaller pixels.
    return float(max(np.quantile(steps, _ORDINARY_FRACTION), steps.mean() / 2))
