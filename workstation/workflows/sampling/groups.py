"""The groups of like pixels that balanced dots are drawn from: made for a new draw, and read for an earlier one."""

import numpy as np

from workstation.core.arrays import Integers
from workstation.store.records import Dot, Draw
from workstation.workflows.imagery.seasons import features_at
from workstation.workflows.labels.draws import FIRST_GROUP, OPEN, draws_of
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.sampling.frames import codes_of
from workstation.workflows.sampling.pool import NO_GROUP, Pool

_MOST_EXAMPLES = 5000
_PIXELS_AT_ONCE = 2000


def groups_for(segment: Segment, pool: Pool, count: int) -> Integers:
    """The group (pool's pixels,) of each pixel in a new draw of `count` dots; NO_GROUP where it is taken or DO."""
    return _groups(segment, pool, count, tuple(dot for dot in segment.dots if dot.is_sampled))


@derived(keep=8)
def _groups(segment: Segment, pool: Pool, count: int, taken: tuple[Dot, ...]) -> Integers:
    return pool.groups(count, taken, segment.frame())


def groups_again(segment: Segment, pool: Pool, draw: int) -> Integers | None:
    """The group (pool's pixels,) that each pixel had in the balanced draw of this id; None if it has no groups.

    A pixel that was not open to the draw has NO_GROUP. In a large segment only the pool of the time was grouped, and
    any other open pixel gets the group of the one that is most like it.
    """
    record = draws_of(segment).get(draw)
    dots = segment.rows(Dot, draw=draw)
    return _stored_groups(segment, pool, record, dots) if record and dots else None


@derived(keep=8)
def _stored_groups(segment: Segment, pool: Pool, draw: Draw, dots: tuple[Dot, ...]) -> Integers | None:
    at_dots = codes_of(segment, draw, positions(dots))
    codes = codes_of(segment, draw, pool.points)
    if at_dots is None or codes is None or at_dots.tolist() != [FIRST_GROUP + dot.stratum for dot in dots]:
        return None
    groups = np.where(codes >= FIRST_GROUP, codes.astype(int) - FIRST_GROUP, NO_GROUP)
    ungrouped = np.flatnonzero(codes == OPEN)
    if len(ungrouped):
        groups[ungrouped] = _groups_by_likeness(segment, pool, draw, ungrouped)
    return groups


def _groups_by_likeness(segment: Segment, pool: Pool, draw: Draw, wanted: Integers) -> Integers:
    """For the pool's pixels at the indexes `wanted`, the group of the nearest of an even sample of the grouped ones."""
    codes = np.asarray(codes_of(segment, draw, segment.grid.whole))
    rows, cols = np.nonzero((codes >= FIRST_GROUP) & segment.frame())
    if not len(rows):
        return np.full(len(wanted), NO_GROUP)
    step = len(rows) // max(_MOST_EXAMPLES, 5 * draw.count) + 1
    chosen = np.argsort(codes[rows, cols], kind="stable")[::step]
    points = rows[chosen], cols[chosen]
    examples = pool.season.for_balancing(features_at(segment, points, pool.season))
    features = pool.season.for_balancing(pool.features[wanted])
    half_squares = (examples**2).sum(axis=1) / 2
    parts = np.array_split(features, len(features) // _PIXELS_AT_ONCE + 1)
    nearest = np.concatenate([(part @ examples.T - half_squares).argmax(axis=1) for part in parts])
    return np.asarray(codes[points].astype(int)[nearest] - FIRST_GROUP)
