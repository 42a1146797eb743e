"""Finding the frames and groups of the draws that release 1 made, which stored neither.

The groups come out the same only if the pixels are described exactly as they were then. So the constants here never
change, nor do the results of `choose_dates`, `Context` and `balanced_groups`; the released samples test that.
"""

from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.errors import ProjectError, WorkstationError
from workstation.core.estimation import balanced_groups, random_dots
from workstation.core.imagery.date_choice import choose_dates
from workstation.core.progress import quietly
from workstation.store.inputs import is_recording, unrecorded
from workstation.store.rasters import Points
from workstation.store.records import Acquisition, Circumstances, Dot, Draw, ExtraLayer, Field, SegmentRecord
from workstation.workflows.imagery.surroundings import context_of, described_at
from workstation.workflows.labels.draws import FIRST_GROUP, OPEN, draws_of, frame_codes, write_codes
from workstation.workflows.project.channels import analysis_channels
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions

Record = TypeVar("Record")
_DATES = 6
_POOL_PIXELS = 70_000


class _SegmentThen(Segment):
    """A segment with the imagery, and the DO and DU fields, that it had at a draw."""

    def __init__(self, segment: Segment, then: Circumstances) -> None:
        super().__init__(segment.project, replace(segment.record, cap=then.cap))
        self._then: dict[type, tuple[Any, ...]] = {
            Acquisition: then.acquisitions,
            ExtraLayer: then.layers,
            Field: then.designated,
        }

    @property
    def record(self) -> SegmentRecord:
        return self._last_record

    def rows(self, kind: type[Record], /, **where: Any) -> tuple[Record, ...]:
        wanted = where.items()
        found = [row for row in self._then[kind] if all(getattr(row, column) == value for column, value in wanted)]
        return cast(tuple[Record, ...], tuple(found))


def keep_old_draws(segment: Segment) -> None:
    """Store the raster of each draw of release 1 that has dots, unless the project or the moment allows no writing."""
    waiting = [draw for draw in draws_of(segment).values() if draw.circumstances.acquisitions]
    if not waiting or is_recording() or segment.project.is_read_only:
        return
    for draw in waiting:
        codes = codes_of_old_draw(segment, draw)
        if codes is not None:
            kept = replace(draw, file=write_codes(segment, codes), circumstances=Circumstances())
            try:
                segment.project.store.put(kept)
            except ProjectError:  # The groups are then found again the next time.
                return


def codes_of_old_draw(segment: Segment, draw: Draw) -> Integers | None:
    """The raster (rows, cols) that a draw of release 1 would have stored; None if it has no dots, or lost imagery."""
    dots = segment.rows(Dot, draw=draw.id)
    return _codes_found_again(segment, draw, dots) if dots and draw.circumstances.acquisitions else None


@derived(keep=64)
def _codes_found_again(segment: Segment, draw: Draw, dots: tuple[Dot, ...]) -> Integers | None:
    taken = np.array(draw.circumstances.taken, int).reshape(-1, 2)
    taken = taken[segment.grid.contains(*taken.T)]
    with unrecorded(), quietly():
        then = _SegmentThen(segment, draw.circumstances)
        try:
            codes = frame_codes(then.frame(), (taken[:, 0], taken[:, 1]), draw.count)
            # Dots from a table have no seed, and no groups.
            if draw.design != "balanced" or draw.seed is None or not (codes == OPEN).any():
                return codes
            points, groups = _groups(then, codes, draw)
        except WorkstationError:
            return None
    grouped = codes.copy()
    grouped[points] = FIRST_GROUP + groups
    return grouped if grouped[positions(dots)].tolist() == [FIRST_GROUP + dot.stratum for dot in dots] else codes


def _groups(then: Segment, codes: Integers, draw: Draw) -> tuple[Points, Integers]:
    """The open pixels of release 1's pool, and the group of each."""
    frame = then.frame()
    seed = draw.circumstances.first_seed + (1 << 63)
    places = np.argwhere(frame) if np.count_nonzero(frame) <= _POOL_PIXELS else random_dots(frame, _POOL_PIXELS, seed)
    rows, cols = places[np.lexsort(places.T[::-1])].T
    green = then.green_numbers(then.sample).reshape(len(then.dates), -1)
    dates = [then.dates[index] for index in choose_dates(np.isfinite(green), green, _DATES)]
    context = context_of(then, analysis_channels(then, dates, "bands"))
    is_open = codes[rows, cols] == OPEN
    features = context.for_balancing(described_at(then, context, (rows, cols))[is_open])
    return (rows[is_open], cols[is_open]), balanced_groups(features, min(draw.count, len(features)))
