"""Reading pixels together with their surroundings."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.context import REACH, Context
from workstation.core.classification.season import SeasonContext
from workstation.core.geometry import Window
from workstation.core.parallel import one_thread_for_algebra, tracked_in_parallel
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.workflows.imagery.seasons import features_at, padding
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

_PIXELS_A_PATCH_COSTS = 80
_BLOCK_SIDE = 512
_PATCH_REACH = 64


@derived(keep=4)
def context_of(segment: Segment, channels: tuple[Channel, ...]) -> Context:
    height, width = segment.grid.shape
    middle = Window(height // 2, width // 2, 0, 0).grown(_PATCH_REACH).within(segment.grid.whole)
    scene = segment.pixels(channels, segment.sample)
    return Context.of(channels, scene).without_noise(segment.pixels(channels, middle))


def described_at(segment: Segment, context: Context | SeasonContext, points: Points) -> Floats:
    """The features (points, features) of pixels in their surroundings."""
    if isinstance(context, SeasonContext):
        return features_at(segment, points, context)
    rows, cols = points
    features = np.empty((len(rows), 2 * context.components + 1), np.float32)
    blocks = rows // _BLOCK_SIDE * segment.grid.width + cols // _BLOCK_SIDE
    groups = [np.flatnonzero(blocks == block) for block in np.unique(blocks)]
    with one_thread_for_algebra():
        described = tracked_in_parallel(
            lambda own: _described_together(segment, context, rows[own], cols[own]), groups, "Reading the surroundings"
        )
        for own, found in described:
            features[own] = found
    return features


def _described_together(segment: Segment, context: Context, rows: Integers, cols: Integers) -> Floats:
    """Of pixels near enough to each other for one read."""
    window = Window.spanning(rows.min(), cols.min(), rows.max() + 1, cols.max() + 1)
    pixels = _with_margin(segment, context.channels, window)
    down, across = rows - window.top, cols - window.left
    if len(rows) * _PIXELS_A_PATCH_COSTS > window.height * window.width:
        return context.describe(pixels)[down, across]
    side = np.arange(2 * REACH + 1)
    return np.asarray(context.describe(pixels[side[:, None, None] + down, side[:, None] + across])[0, 0])


def _with_margin(segment: Segment, channels: Sequence[Channel], window: Window) -> Floats:
    """Past the segment's edge, its last pixels repeat."""
    wide = window.grown(REACH)
    read = wide.within(segment.grid.whole)
    return np.pad(segment.pixels(channels, read), (*padding(read, wide), (0, 0)), "edge")
