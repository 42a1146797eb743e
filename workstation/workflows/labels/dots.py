"""Adding a dot by hand, and removing dots."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy

from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.words import counted
from workstation.store.records import PICKED, Dot, Label, Sheet
from workstation.workflows.labels.checks import forget_checks
from workstation.workflows.labels.draws import note_removed
from workstation.workflows.project.segment import Segment, positions

MOST_DOTS = 100_000
_BESIDE_PIXELS = 10


def pick_dot(segment: Segment, row: int, col: int) -> Dot:
    """Add a training dot by hand at a pixel, counted from 0, and return it."""
    if not segment.grid.contains(row, col):
        raise InputError(f"Row {row}, column {col} is outside {segment.name}.", "Pick a pixel inside the image.")
    with segment.project.edit("Add a training dot"):
        dot = Dot(segment.id, next_dot_id(segment), row, col, 1, PICKED)
        segment.project.store.put(dot)
    return dot


def remove_dots(segment: Segment, dots: Iterable[int]) -> None:
    """Remove dots with their labels, answers and checks. Undo brings them back.

    A sample dot that is removed without the rest of its draw still counts as passed over, once labeling has reached it.

    Args:
        segment: The segment.
        dots: The dots' ids.
    """
    ids = set(dots)
    with segment.project.edit(f"Remove {counted(len(ids), 'dot')}"):
        removed = [dot for dot in segment.dots if dot.id in ids]
        unknown = ids - {dot.id for dot in removed}
        if unknown:
            raise InputError(f"{segment.name} has no dot {min(unknown)}.", "Choose among its dots.")
        note_removed(segment, removed)
        forget_checks(segment, ids)
        said: list[Label | Sheet] = [*segment.rows(Label), *segment.rows(Sheet)]
        segment.project.store.delete(*(record for record in said if record.dot in ids), *removed)


def picked_beside(segment: Segment, judges: Sequence[Dot]) -> set[int]:
    """The ids of the training dots that were picked near one of the sample dots `judges`, after that was drawn.

    Such a dot gives the sample dot's label away, so a model that the `judges` are to judge must not learn from it.
    """
    picked = [dot for dot in segment.dots if dot.design == PICKED]
    if not (picked and judges):
        return set()
    tree = scipy.spatial.KDTree(np.column_stack(positions(judges)))
    near = tree.query_ball_point(np.column_stack(positions(picked)), _BESIDE_PIXELS)
    return {dot.id for dot, found in zip(picked, near, strict=True) if any(judges[at].id < dot.id for at in found)}


def coordinates_of(segment: Segment, dots: Sequence[Dot]) -> list[dict[str, float]]:
    """The `x`, `y`, `lon` and `lat` of each dot's centre, as far as the segment's grid knows them."""
    grid = segment.grid
    rows, cols = np.add(positions(dots), 0.5)
    known = {}
    if grid.has_coordinates:
        known["x"], known["y"] = grid.to_map(rows, cols)
    if grid.crs:
        known["lon"], known["lat"] = grid.to_map(rows, cols, LONGITUDE_LATITUDE)
    return [{name: round(float(values[index]), 8) for name, values in known.items()} for index in range(len(dots))]


def next_dot_id(segment: Segment) -> int:
    """Return the id after the highest that the segment's dots have."""
    return max((dot.id for dot in segment.dots), default=0) + 1


def require_dots(segment: Segment) -> tuple[Dot, ...]:
    """Return the segment's dots, or raise `NotReadyError` if it has none."""
    if not segment.dots:
        raise NotReadyError(f"The segment {segment.name} has no dots.", "Draw dots first.")
    return segment.dots
