"""Fields that the machine outlines: one for a click, or all that it can find."""

import datetime
import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import shapely.affinity

from workstation.core.arrays import Booleans, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window, proposing
from workstation.core.geometry.coverage import Coverage, overlap, without_slivers
from workstation.core.geometry.growing import FieldGrower, Preference
from workstation.core.geometry.shapes import Point, Shape, minus, moved, parts, united
from workstation.core.imagery.gradient import grad
from workstation.core.parallel import loading_beside, tracked_in_parallel
from workstation.core.progress import tracked
from workstation.core.signature import Channel
from workstation.formats.field_model import shipped_field_model
from workstation.store.records import Field
from workstation.workflows.fields.editing import add_field, coverage_of, encoded, fields_by_id, new_ids
from workstation.workflows.imagery.first_look import doubtful_shares
from workstation.workflows.project.arguments import AnyDate, as_dates
from workstation.workflows.project.channels import choose_channels, season_channels, telling_dates
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.project.sightings import HAZY_FROM

Dates = Sequence[datetime.date]
TOLERANCES = (0.25, 4.0)
LEAST_PROPOSED_PIXELS = 30
_MOST_DATES = 12
_SHARP_BANDS = ("blue", "green", "red", "nir")
_COARSE_BANDS = ("swir1", "swir2")  # Sentinel-2 measures these at 20 m, so they would blur finer pixels
_COARSE_ABOVE = 15  # metres
_WHOLE_UP_TO = 1100
_TILE = 384
_TILE_MARGIN = 192
_MOST_PROPOSING_PIXELS = 16_000_000
_BLOCK = 1024
_BLOCK_MARGIN = 96
_preparing = threading.Lock()


class Correction(Enum):
    ADD = auto()
    TAKE_AWAY = auto()
    REPLACE = auto()


@dataclass(frozen=True)
class Grown:
    outline: Shape
    step: int  # how many alternatives it is from the likeliest: above 0 it is a larger region
    field: int | None = None  # the field that it corrects, unless it is a new one


def grown_outline(
    segment: Segment, row: int, col: int, dates: Dates = (), tolerance: float = 1.0, step: int = 0
) -> Grown | None:
    """The outline around a pixel, clear of other fields; None on one of them, or where nothing is clear."""
    seed = shapely.Point(col + 0.5, row + 0.5)
    if not segment.grid.contains(row, col) or coverage_of(segment).near(seed):
        return None
    window = _window_around(segment, row, col)
    grower = _grower(segment, tuple(dates), window)
    choice = grower.grow(row - window.top, col - window.left, _preference(segment, tolerance), step)
    if choice is None:
        return None
    rest = clear_of(coverage_of(segment), shapely.affinity.translate(choice.outline, window.left, window.top))
    outline = min(parts(rest), key=seed.distance, default=None)
    return None if outline is None else Grown(outline, choice.step)


def corrected_outline(
    segment: Segment, field: int, correction: Correction, stroke: Sequence[Point], step: int = 0
) -> Grown | None:
    """A field's outline after a correction along a `stroke`, or at one point. None if it cannot be made there.

    Points are x and y in the segment's pixels. The outline is clear of other fields.
    """
    known = fields_by_id(segment).get(field)
    col, row = map(math.floor, stroke[0])
    if known is None or not segment.grid.contains(row, col):
        return None
    window = _window_around(segment, row, col)
    present = shapely.affinity.translate(known.shape, -window.left, -window.top)
    # The field is traced again as a whole, so it must be one piece, and all in sight.
    if len(parts(present)) > 1 or not shapely.box(0, 0, window.width, window.height).covers(present):
        return None
    grower = _grower(segment, (), window)
    preference = _preference(segment, 1.0)
    if correction is Correction.REPLACE:
        choice = grower.grow(row - window.top, col - window.left, preference, step)
    else:
        correct = grower.add if correction is Correction.ADD else grower.take_away
        choice = correct(present, [(x - window.left, y - window.top) for x, y in stroke], preference, step)
    if choice is None:
        return None
    outline = shapely.affinity.translate(choice.outline, window.left, window.top)
    others = {other: shape for other, shape in coverage_of(segment).near(outline).items() if other != field}
    rest = max(parts(clear_of(Coverage(others), outline)), key=shapely.area, default=None)
    return None if rest is None else Grown(rest, choice.step, field)


def grow_field(segment: Segment, row: int, col: int, *, dates: Sequence[AnyDate] = (), tolerance: float = 1.0) -> Field:
    """Find the field around one pixel, and add it.

    Args:
        segment: The segment.
        row, col: The pixel, counted from 0.
        dates: The dates to look at. By default, the clear ones.
        tolerance: A larger value takes in more ground, and a smaller one less.

    Returns:
        The new field.
    """
    grown = grown_outline(segment, row, col, as_dates(dates), _checked(tolerance))
    if grown is None:
        cause = f"No field can grow from row {row}, column {col}."
        raise InputError(cause, "Choose a clear pixel of the segment that is in no field yet.")
    return add_field(segment, grown.outline)


def propose_fields(
    segment: Segment,
    *,
    dates: Sequence[AnyDate] = (),
    tolerance: float = 1.0,
    least_pixels: int = LEAST_PROPOSED_PIXELS,
) -> list[Field]:
    """Outline the ground that no field covers yet, in place of any earlier proposals.

    Water, towns and slivers are left out. A proposal counts for nothing until `accept_fields` accepts it.

    Args:
        segment: The segment.
        dates: As for `grow_field`.
        tolerance: As for `grow_field`.
        least_pixels: The size of the smallest field to propose, in pixels.

    Returns:
        The proposed fields, the surest first.
    """
    outlines = found_outlines(segment, as_dates(dates), tolerance, least_pixels)
    with segment.project.edit("Propose fields"):
        segment.project.store.delete(*(field for field in segment.fields if field.proposed))
        ids = new_ids(segment)
        kept = _rests(outlines, coverage_of(segment).values(), least_pixels).values()
        fields = [Field(segment.id, next(ids), encoded(outline), proposed=True) for outline in kept]
        segment.project.store.put(*fields)
    return fields


def found_outlines(
    segment: Segment, dates: Dates, tolerance: float = 1.0, least_pixels: int = LEAST_PROPOSED_PIXELS
) -> list[Shape]:
    """The outlines of all that looks like a field, surest first."""
    if segment.grid.height * segment.grid.width > _MOST_PROPOSING_PIXELS:
        cause = f"{segment.name} has more than {_MOST_PROPOSING_PIXELS:,} pixels, too many to find all its fields."
        raise InputError(cause, "Import a part of it as a segment, or import its fields.")
    preference = _preference(segment, _checked(tolerance))
    whole = segment.grid.whole
    found: list[tuple[float, Shape]] = []
    for block in tracked([whole] if max(whole.shape) <= _WHOLE_UP_TO else whole.blocks(_BLOCK), "Finding fields"):
        # A block is searched with a margin, and keeps the fields whose middle it holds. So none is cut at a seam.
        window = block.grown(_BLOCK_MARGIN).within(whole)
        grower, water = _prepared(segment, tuple(dates), window)
        proposals = proposing.propose_fields(grower, max(least_pixels, 1), preference, water)
        outlines = moved([proposal.outline for proposal in proposals], window.left, window.top)
        x, y = shapely.get_coordinates(shapely.centroid(outlines)).T
        own = np.flatnonzero((block.left <= x) & (x < block.right) & (block.top <= y) & (y < block.bottom))
        rests = _rests(outlines[own], [outline for _, outline in found], least_pixels)
        found += [(proposals[own[index]].sureness, rest) for index, rest in rests.items()]
    return [outline for _, outline in sorted(found, key=lambda pair: -pair[0])]


def _rests(outlines: Iterable[Shape], others: Iterable[Shape], least_pixels: int) -> dict[int, Shape]:
    """What `others` leave of each outline, by its index, if that is most of it."""
    rests = dict(enumerate(outlines))
    taken = Coverage(dict(enumerate(others)))
    for index in taken.touched(list(rests.values())):
        rest = clear_of(taken, rests[index])
        if rest.area >= max(rests[index].area / 2, 0.8 * least_pixels):
            rests[index] = rest
        else:
            del rests[index]
    return rests


def edge_strength(segment: Segment, row: int, col: int) -> tuple[Floats, Window]:
    """The chance (rows, cols) that a field's border runs through each pixel of a window, and that window.

    The window reaches at least 192 pixels around the given pixel, or to the segment's border. Pixels that are never
    clear are NaN. The first call for a window takes seconds, and the array is shared, so it must not be changed.
    """
    window = _window_around(segment, row, col)
    return _grower(segment, (), window).edge_strength, window


def grad_layer(segment: Segment, dates: Dates, window: Window) -> Floats:
    """The GRAD image (rows, cols) of a window, which needs the pixels around it too."""
    if window.step > 1:
        return grad(_pixels(segment, dates, window))
    wider = window.grown(1).within(segment.grid.whole)
    return grad(_pixels(segment, dates, wider))[window.relative_to(wider).slices]


def edge_season(segment: Segment, dates: Dates, window: Window) -> tuple[Floats, list[str]]:
    """The values (dates, bands, rows, cols) in counts in which fields are sought, and their bands."""
    channels = season_channels(segment, tuple(dates or _clear_dates(segment)), "bands", "none")
    chosen = sorted({channel.date for channel in channels})
    metres = segment.grid.metres_per_pixel
    is_coarse = metres is None or min(metres) > _COARSE_ABOVE
    wanted = _SHARP_BANDS + _COARSE_BANDS * is_coarse
    bands = [band for band in segment.bands if band in wanted] or segment.bands
    season = np.empty((len(chosen), len(bands), *window.shape), np.float32)

    def read(index: int) -> None:
        season[index] = np.moveaxis(segment.pixels([Channel(chosen[index], band) for band in bands], window), -1, 0)

    with loading_beside("numba"):
        list(tracked_in_parallel(read, range(len(chosen)), "Reading the dates"))
    return season, bands


def _clear_dates(segment: Segment) -> list[datetime.date]:
    """The dates that are not hazy or, of too many, the clearest of each part of the season."""
    segment.require_imagery()
    doubtful = doubtful_shares(segment)
    clear = {image.date: image.usable * (1 - doubtful[image.date]) for image in segment.acquisitions if image.usable}
    dates = [date for date in clear if doubtful[date] < HAZY_FROM] or list(clear)
    runs = np.array_split(np.arange(len(dates)), _MOST_DATES)
    return [max((dates[index] for index in run), key=clear.__getitem__) for run in runs if len(run)]


def _window_around(segment: Segment, row: int, col: int) -> Window:
    whole = segment.grid.whole
    tile = Window(row - row % _TILE, col - col % _TILE, _TILE, _TILE).grown(_TILE_MARGIN).within(whole)
    return whole if max(whole.shape) <= _WHOLE_UP_TO else tile


def _grower(segment: Segment, dates: tuple[datetime.date, ...], window: Window) -> FieldGrower:
    with _preparing:  # a click waits for the work that its preview began, and does not repeat it
        return _prepared(segment, dates, window)[0]


@derived(keep=4)
def _prepared(segment: Segment, dates: tuple[datetime.date, ...], window: Window) -> tuple[FieldGrower, Booleans]:
    """The window's regions, and which of its pixels are water."""
    season, bands = edge_season(segment, dates, window)
    return FieldGrower(season, shipped_field_model()), proposing.open_water(season, bands)


@derived(keep=2)
def _preference(segment: Segment, tolerance: float) -> Preference:
    sizes = [field.shape.area for field in segment.fields if not field.proposed and not field.designation]
    return Preference.of(sizes, tolerance)


def _pixels(segment: Segment, dates: Dates, window: Window) -> Floats:
    return segment.pixels(choose_channels(segment, dates or telling_dates(segment, 4), "bands"), window)


def clear_of(coverage: Coverage, outline: Shape) -> Shape:
    others = united(coverage.near(outline).values())
    return without_slivers(minus(outline, others)) if overlap(outline, others) else outline


def _checked(tolerance: float) -> float:
    if not TOLERANCES[0] <= tolerance <= TOLERANCES[1]:
        raise InputError(f"The tolerance cannot be {tolerance}.", f"Give one from {TOLERANCES[0]} to {TOLERANCES[1]}.")
    return tolerance
