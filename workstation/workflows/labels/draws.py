"""The record of each draw of dots, with the raster that holds its frame and its groups."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Booleans, Integers
from workstation.core.errors import ProjectError
from workstation.store.inputs import unrecorded
from workstation.store.rasters import DRAWS, Points
from workstation.store.records import Dot, Draw
from workstation.workflows.labels.standing import decided_dots
from workstation.workflows.project.derived import view
from workstation.workflows.project.segment import Segment, positions

# The codes of a draw's raster, which are part of the project format.
OUTSIDE = 0
TAKEN = 1
"""In the frame, but an earlier sample dot had the pixel."""
OPEN = 2
"""Open to the draw, and in no group or stratum."""
FIRST_GROUP = 3


def draws_of(segment: Segment) -> dict[int, Draw]:
    """The segment's draws by id. They are no input of a result, since a draw's frame and groups never change."""
    with unrecorded():
        return {draw.id: draw for draw in segment.rows(Draw)}


@view("removed-dots", "dots")
def removed_dots(segment: Segment) -> list[tuple[Dot, int]]:
    """The sample dots that were removed singly, each with the last of its draw's that had been decided."""
    return [(replace(dot, draw=draw.id), draw.reached) for draw in segment.rows(Draw) for dot in draw.removed]


def next_draw_id(segment: Segment, first_dot: int) -> int:
    """The id of the new draw's first dot or, if dots were removed, the next that no draw has had."""
    return max(first_dot, max(draws_of(segment), default=0) + 1)


def frame_codes(frame: Booleans, taken: Points, groups: int = 0) -> Integers:
    """The codes (rows, cols) of a `frame` (rows, cols), in a type that has room for so many `groups`."""
    codes = np.multiply(frame, OPEN, dtype=np.min_scalar_type(FIRST_GROUP + groups), casting="unsafe")
    codes[taken] = np.where(frame[taken], TAKEN, OUTSIDE)
    return np.asarray(codes)


def present_codes(segment: Segment, groups: int = 0) -> Integers:
    """The codes (rows, cols) of the frame that a draw would have now."""
    return frame_codes(segment.frame(), positions([dot for dot in segment.dots if dot.is_sampled]), groups)


def write_codes(segment: Segment, codes: Integers) -> str:
    """Store a draw's raster (rows, cols), and return the file's name."""
    return segment.project.rasters.write_codes(DRAWS, segment.grid, codes)


def copy_draw(draw: Draw, source: Segment, target: Segment, first_dot: int) -> int:
    """Add a draw of `source`, with its raster, to the same segment in another project. Returns its id there."""
    file = None
    if draw.file:
        try:
            codes = source.project.rasters.read_codes(draw.file, source.grid.whole)
        except ProjectError:  # A copy that was sent without its rasters still has labels worth merging.
            codes = None
        if codes is not None and codes.shape == target.grid.shape:
            file = write_codes(target, codes)
    copy = replace(draw, segment=target.id, id=next_draw_id(target, first_dot), file=file)
    target.project.store.put(copy)
    return copy.id


def note_removed(segment: Segment, dots: Sequence[Dot]) -> None:
    """Within the edit that removes these dots, leave a trace of each in its draw, unless the whole draw goes."""
    ids = {dot.id for dot in dots}
    staying = {dot.draw for dot in segment.dots if dot.id not in ids}
    decided = decided_dots(segment)
    for draw in draws_of(segment).values():
        own = [dot for dot in dots if dot.draw == draw.id]
        if own and draw.id in staying:
            reached = max([draw.reached, *(dot.id for dot in own if dot.id in decided)])
            segment.project.store.put(replace(draw, removed=(*draw.removed, *own), reached=reached))


def forget_draws(segment: Segment) -> None:
    """Delete the draws of a scratch segment that has no dots left, with their rasters."""
    draws = draws_of(segment).values()
    segment.project.store.delete(*draws)
    for draw in draws:
        if draw.file:
            segment.project.rasters.remove(draw.file)
