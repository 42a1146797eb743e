"""Where a cluster is best seen."""

import numpy as np
import scipy

from workstation.core.arrays import Booleans
from workstation.core.geometry import Window

CHIP_SIDE = 32
_PATCH_SIDE = 7


def example_windows(members: Booleans, searched: Window, count: int) -> list[Window]:
    """Up to `count` squares around the most solid patches of a cluster, whose centres are well apart.

    `members` (rows, cols) marks the cluster's pixels in `searched`, which is the whole segment, perhaps thinned.
    """
    density = scipy.ndimage.uniform_filter(members.astype(np.float32), _PATCH_SIDE, mode="constant") * members
    height = min(CHIP_SIDE, searched.height)
    width = min(CHIP_SIDE, searched.width)
    reach = max(CHIP_SIDE // searched.step, 1)
    windows: list[Window] = []
    while len(windows) < count and density.any():
        row, col = map(int, np.unravel_index(density.argmax(), density.shape))
        density[max(row - reach, 0) : row + reach, max(col - reach, 0) : col + reach] = 0
        top = min(max(row * searched.step - height // 2, 0), searched.height - height)
        left = min(max(col * searched.step - width // 2, 0), searched.width - width)
        windows.append(Window(top, left, height, width))
    return windows


def patches(members: Booleans) -> Booleans:
    """A cluster's pixels (rows, cols) with the gaps between them closed, since an outline of each would hide them."""
    square = np.ones((3, 3), bool)
    closed = scipy.ndimage.binary_closing(np.pad(members, 2, "edge"), square)
    solid = scipy.ndimage.binary_opening(closed, square)[2:-2, 2:-2]
    return np.asarray(solid if solid.any() else members)
