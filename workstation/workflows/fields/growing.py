"""Fields that the machine outlines: one for a click, or all that it can find."""

import datetime
from collections.abc import Sequence

import shapely.affinity

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.geometry.coverage import Coverage, overlap, without_slivers
from workstation.core.geometry.growing import FieldGrower
from workstation.core.geometry.proposing import propose_fields as find_outlines
from workstation.core.geometry.shapes import Shape, minus, parts, united
from workstation.core.imagery.gradient import grad
from workstation.core.progress import tracked
from workstation.store.records import Field
from workstation.workflows.fields.editing import add_field, coverage_of, encoded, new_ids
from workstation.workflows.project.arguments import AnyDate, as_dates
from workstation.workflows.project.channels import choose_channels, telling_dates
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

Dates = Sequence[datetime.date]
TOLERANCES = (0.25, 4.0)
LEAST_PROPOSED_PIXELS = 30
_WHOLE_UP_TO = 640
_TILE = 128
_TILE_MARGIN = 192
_PROPOSING_SIDE = 1024
_MOST_PROPOSING_PIXELS = 16_000_000


def grown_outline(segment: Segment, row: int, col: int, dates: Dates = (), tolerance: float = 1.0) -> Shape | None:
    """The outline around a pixel, clear of other fields; None on one of them, or where nothing is clear."""
    whole = segment.grid.whole
    seed = shapely.Point(col + 0.5, row + 0.5)
    if not segment.grid.contains(row, col) or coverage_of(segment).near(seed):
        return None
    tile = Window(row - row % _TILE, col - col % _TILE, _TILE, _TILE).grown(_TILE_MARGIN).within(whole)
    window = whole if max(whole.shape) <= _WHOLE_UP_TO else tile
    grower = _grower(segment, tuple(dates), window)
    grown = grower.grow(row - window.top, col - window.left, tolerance)
    if grown is None:
        return None
    rest = clear_of(coverage_of(segment), shapely.affinity.translate(grown, window.left, window.top))
    return min(parts(rest), key=seed.distance, default=None)


def grow_field(segment: Segment, row: int, col: int, *, dates: Sequence[AnyDate] = (), tolerance: float = 1.0) -> Field:
    """Add the field around a pixel, grown over `dates`, by default the most telling. More `tolerance` takes in more."""
    outline = grown_outline(segment, row, col, as_dates(dates), _checked(tolerance))
    if outline is None:
        cause = f"No field can grow from row {row}, column {col}."
        raise InputError(cause, "Choose a clear pixel of the segment that is in no field yet.")
    return add_field(segment, outline)


def propose_fields(
    segment: Segment,
    *,
    dates: Sequence[AnyDate] = (),
    tolerance: float = 1.0,
    least_pixels: int = LEAST_PROPOSED_PIXELS,
) -> list[Field]:
    """Outline what no field covers yet, in place of any earlier proposals, for the analyst to accept or reject."""
    outlines = found_outlines(segment, as_dates(dates), tolerance, least_pixels)
    with segment.project.edit("Propose fields"):
        segment.project.store.delete(*(field for field in segment.fields if field.proposed))
        accepted = coverage_of(segment)
        ids = new_ids(segment)
        rests = [(clear_of(accepted, outline), outline.area) for outline in outlines]
        kept = [rest for rest, area in rests if rest.area >= max(area / 2, 0.8 * least_pixels)]
        fields = [Field(segment.id, next(ids), encoded(outline), proposed=True) for outline in kept]
        segment.project.store.put(*fields)
    return fields


def found_outlines(
    segment: Segment, dates: Dates, tolerance: float = 1.0, least_pixels: int = LEAST_PROPOSED_PIXELS
) -> list[Shape]:
    if segment.grid.height * segment.grid.width > _MOST_PROPOSING_PIXELS:
        cause = f"{segment.name} has more than {_MOST_PROPOSING_PIXELS:,} pixels, too many to find all its fields."
        raise InputError(cause, "Import a part of it as a segment, or import its fields.")
    outlines: list[Shape] = []
    for block in tracked(segment.grid.whole.blocks(_PROPOSING_SIDE), "Finding fields"):
        found = find_outlines(_pixels(segment, dates, block), max(least_pixels, 1), _checked(tolerance))
        outlines += [shapely.affinity.translate(outline, block.left, block.top) for outline in found]
    return outlines


def grad_layer(segment: Segment, dates: Dates, window: Window) -> Floats:
    """The GRAD image (rows, cols) of a window, which needs the pixels around it too."""
    if window.step > 1:
        return grad(_pixels(segment, dates, window))
    wider = window.grown(1).within(segment.grid.whole)
    return grad(_pixels(segment, dates, wider))[window.relative_to(wider).slices]


@derived()
def _grower(segment: Segment, dates: tuple[datetime.date, ...], window: Window) -> FieldGrower:
    return FieldGrower(_pixels(segment, dates, window))


def _pixels(segment: Segment, dates: Dates, window: Window) -> Floats:
    return segment.pixels(choose_channels(segment, dates or telling_dates(segment, 4), "bands"), window)


def clear_of(coverage: Coverage, outline: Shape) -> Shape:
    others = united(coverage.near(outline).values())
    return without_slivers(minus(outline, others)) if overlap(outline, others) else outline


def _checked(tolerance: float) -> float:
    if not TOLERANCES[0] <= tolerance <= TOLERANCES[1]:
        raise InputError(f"The tolerance cannot be {tolerance}.", f"Give one from {TOLERANCES[0]} to {TOLERANCES[1]}.")
    return tolerance
