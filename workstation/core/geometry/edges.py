"""Where within a pixel an image's edges lie."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats


@dataclass(frozen=True)
class Edges:
    """An image's edges, measured against its own texture.

    A crack is the side that two pixels share. `steps` holds the contrast across the crack to the left of each pixel,
    then across the one above it. It is NaN at the image's border and beside pixels that are never clear.
    """

    steps: Floats  # (2, rows, cols), in textures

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
