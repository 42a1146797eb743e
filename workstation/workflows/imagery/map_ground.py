"""Keeping the counted ground the same when a segment that had only a map gets its first imagery."""

import numpy as np
import shapely

from workstation.core.progress import notify
from workstation.store.records import Designation
from workstation.workflows.project.outside import OFF_THE_MAP, mark_outside
from workstation.workflows.project.segment import Segment, covered

_MOST_SIDES = 100_000
"""Of pixels, along the map's border. Every read of the imagery is tested against the outline."""


def ground_off_the_map(segment: Segment) -> shapely.MultiPolygon | None:
    """The outline, in pixels, of the ground that the map of a segment without imagery leaves out, if there is any.

    Imagery fills the whole grid, but the map may be cut to a district, and the dots were drawn on the map alone.
    """
    import rasterio.features

    is_off = ~segment.seen()
    for block in segment.grid.whole.blocks(2048):
        is_off[block.slices] &= ~covered(segment.designated(Designation.DU), block)
    if not is_off.any():
        return None
    if sum(np.count_nonzero(np.diff(is_off, axis=axis)) for axis in (0, 1)) > _MOST_SIDES:
        notify("The map has too many gaps to outline, so the ground off it is now counted too. Draw dots for it.")
        return None
    patches = rasterio.features.shapes(is_off.view(np.uint8), mask=is_off)
    return shapely.MultiPolygon([(patch["coordinates"][0], patch["coordinates"][1:]) for patch, _ in patches])


def leave_uncounted(segment: Segment, outline: shapely.MultiPolygon) -> None:
    """Within an edit, make the ground off the map a DU field."""
    mark_outside(segment, outline, OFF_THE_MAP)
    notify("The ground off your map is still not counted. To count it, delete the field outside the district.")
