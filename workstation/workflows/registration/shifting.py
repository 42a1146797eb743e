"""Shifting the truth and the fields onto the imagery."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from workstation.core.errors import NotReadyError
from workstation.store.records import NO_CLASS, Topic, Truth
from workstation.workflows.fields.editing import encoded
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.segment import Segment
from workstation.workflows.registration import checking
from workstation.workflows.registration.checking import FIELDS, TRUTH, trusted


@dataclass(frozen=True)
class _Original:
    file: str
    shift: tuple[int, int] = (0, 0)


_ORIGIN = DecisionKey(Topic.TRUTH_ORIGIN, _Original)


def shift_truth(segment: Segment) -> tuple[float, float]:
    """By whole pixels, since classes cannot be blended. Returns the whole shift from the original."""
    shift = trusted(TRUTH, checking.remaining_shift(segment, TRUTH))
    project = segment.project
    (truth,) = segment.rows(Truth)
    earlier = _origin(segment, truth)
    down = round(earlier.shift[0] + shift.rows)
    across = round(earlier.shift[1] + shift.cols)
    original = original_truth(segment, truth)
    whole = segment.grid.whole
    moved = np.full(whole.shape, NO_CLASS, np.uint8)
    part = replace(whole, top=down, left=across).within(whole)
    moved[part.slices] = project.rasters.read_codes(
        original, replace(part, top=part.top - down, left=part.left - across)
    )
    file = project.rasters.write_codes("truth", segment.grid, moved)
    with project.edit("Shift the truth"):
        if segment.rows(Truth) != (truth,):
            raise NotReadyError(f"The truth of {segment.name} was changed meanwhile.", "Shift it again.")
        project.store.put(replace(truth, file=file))
        _ORIGIN.write(segment, _Original(original, (down, across)), "Shift the truth", file)
    return down, across


def shift_fields(segment: Segment) -> tuple[float, float]:
    fields = checking.movable_fields(segment)
    if not fields:
        raise NotReadyError(f"The segment {segment.name} has no fields.", "Import some first.")
    shift = trusted(FIELDS, checking.remaining_shift(segment, FIELDS))
    shapes = shapely.transform([field.shape for field in fields], lambda xy: np.add(xy, (shift.cols, shift.rows)))
    with segment.project.edit("Shift the fields"):
        if checking.movable_fields(segment) != fields:
            raise NotReadyError(f"The fields of {segment.name} were changed meanwhile.", "Shift them again.")
        segment.project.store.put(
            *(replace(field, outline=encoded(shape)) for field, shape in zip(fields, shapes, strict=True))
        )
    return shift.rows, shift.cols


def original_truth(segment: Segment, truth: Truth) -> str:
    return _origin(segment, truth).file


def _origin(segment: Segment, truth: Truth) -> _Original:
    return _ORIGIN.read(segment, truth.file) or _Original(truth.file)
