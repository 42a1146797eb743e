"""The area and the pixels of fields."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import Shapes, burn, centre_of, holds, pixels_within, window_around
from workstation.core.labeling.purity import LEAST_TRAINING_PIXELS, look_like_two
from workstation.core.parallel import one_thread_for_algebra, tracked_in_parallel
from workstation.core.progress import tracked
from workstation.core.signature import Channel, Signature
from workstation.store.records import Designation, Field, Topic
from workstation.workflows.fields.editing import coverage_of
from workstation.workflows.imagery.evidence import cap_channels
from workstation.workflows.project.channels import choose_channels, telling_dates
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.derived import derived
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_MOST_SAMPLED_PIXELS = 1_000_000
_BLOCK = 256  # pixels
MOST_INSET = 20


@dataclass(frozen=True)
class _Inset:
    pixels: float = 1.5


_INSET = DecisionKey(Topic.INSET, _Inset)


@dataclass(frozen=True)
class FieldReport:
    """`centre_pixels` are those at least the inset from the field's edge. `warning` is empty if all is well."""

    pixels: int
    centre_pixels: int
    warning: str


@dataclass(frozen=True)
class FieldEvidence:
    """A field's brightness and greenness on each date that it is clear."""

    field: int
    signatures: dict[datetime.date, Signature]


def inset_of(project: Project) -> float:
    return (_INSET.read(project) or _Inset()).pixels


def set_inset(project: Project, pixels: float) -> None:
    """Set how far inside its field a pixel must lie to be used for training.

    Args:
        project: The project.
        pixels: The distance from the field's edge, in pixels.
    """
    if not 0 <= pixels <= MOST_INSET:
        raise InputError(f"The inset cannot be {pixels}.", f"Give from 0 to {MOST_INSET} pixels.")
    if pixels != inset_of(project):
        _INSET.write(project, _Inset(pixels), "Change the inset")


def class_name(project: Project, field: Field) -> str | None:
    """The field's class, or DO or DU. One that is DU on some dates only may have a class."""
    crop = project.legend.get(field.class_id)
    return crop.name if crop else field.designation.value or None


def field_hectares(segment: Segment, fields: Sequence[Field]) -> list[float | None]:
    """Measure the ground area of fields' whole outlines, also where they reach past the segment.

    Args:
        segment: The segment.
        fields: The fields themselves, such as `segment.fields`.

    Returns:
        Each field's hectares, or None for each if the size of a pixel is not known.
    """
    shapes = _shapes(fields)
    cols, rows = shapely.get_coordinates(shapely.centroid(shapes)).T
    per_pixel = segment.grid.hectares_at(rows, cols)
    return [None] * len(fields) if per_pixel is None else list((shapely.area(shapes) * per_pixel).tolist())


def _shapes(fields: Sequence[Field]) -> Shapes:
    return np.array([field.shape for field in fields], object)


def reports_on(segment: Segment, fields: Sequence[Field]) -> list[FieldReport]:
    """A report on each field. Neighbours are measured together, so one call is much quicker than many."""
    shapes = _shapes(fields)
    trains = np.array([field.designation is Designation.NONE for field in fields])
    bounds = shapely.bounds(shapes)
    neighbours = defaultdict(list)
    for index, (left, top, right, bottom) in enumerate(bounds.tolist()):
        is_small = max(right - left, bottom - top) <= _BLOCK
        neighbours[(top // _BLOCK, left // _BLOCK) if is_small else index].append(index)
    groups = list(neighbours.values())
    channels = _telling_channels(segment) if trains.any() and segment.acquisitions else ()

    def measure(group: list[int]) -> list[FieldReport]:
        return _reports(segment, shapes[group], trains[group], channels)

    reports: dict[int, FieldReport] = {}
    with one_thread_for_algebra():
        for group, found in tracked_in_parallel(measure, groups, "Measuring the fields"):
            reports.update(zip(group, found, strict=True))
    return [reports[index] for index in range(len(fields))]


def _reports(segment: Segment, shapes: Shapes, trains: Booleans, channels: Sequence[Channel]) -> list[FieldReport]:
    left, top, right, bottom = shapely.total_bounds(shapes)
    window = Window.spanning(top, left, bottom, right).within(segment.grid.whole).thinned(_MOST_SAMPLED_PIXELS)
    sizes, _ = pixels_within(shapes, window)
    centre_sizes, centres = pixels_within(centre_of(shapes, inset_of(segment.project)), window)
    counts = centre_sizes * window.step**2
    warnings = [""] * len(shapes)
    for index in np.flatnonzero(trains & (counts < LEAST_TRAINING_PIXELS)):
        warnings[index] = (
            f"Too small to train on: it has {counts[index]} centre pixels, and needs {LEAST_TRAINING_PIXELS}."
        )
    if channels and (trains & (counts >= LEAST_TRAINING_PIXELS)).any():
        planes = np.moveaxis(segment.pixels(channels, window), -1, 0).reshape(len(channels), -1)
        for index in np.flatnonzero(trains & look_like_two(planes.take(centres, axis=1).T, centre_sizes)):
            warnings[index] = "It looks like two crops. Consider splitting it."
    return list(map(FieldReport, (sizes * window.step**2).tolist(), counts.tolist(), warnings))


def field_evidence(segment: Segment, field: Field) -> FieldEvidence | None:
    """None for a field that holds no pixel."""
    window, chosen = typical_pixels(segment, field)
    if not chosen.any():
        return None
    signatures = {}
    for date in segment.dates:
        pixels = segment.pixels(cap_channels(date), window)[chosen]
        clear = pixels[np.isfinite(pixels).all(axis=1)]
        if len(clear):
            signatures[date] = Signature.of(cap_channels(date), clear)
    return FieldEvidence(field.id, signatures)


def field_pixels(segment: Segment, field: Field, channels: Sequence[Channel]) -> Floats:
    """The values (pixels, channels) of the field's centre pixels or, if it has none, of all its pixels."""
    window, chosen = typical_pixels(segment, field)
    return segment.pixels(channels, window)[chosen] if chosen.any() else np.empty((0, len(channels)), np.float32)


def class_pixels(segment: Segment, channels: Sequence[Channel]) -> dict[int, Floats]:
    """The training pixels (pixels, channels) of each class that has fields, by its id."""
    found = defaultdict(list)
    for field in tracked(segment.classed_fields, "Reading the fields"):
        found[field.class_id or 0].append(field_pixels(segment, field, channels))
    return {class_id: np.vstack(parts) for class_id, parts in sorted(found.items())}


def centre_mask(segment: Segment, window: Window) -> Booleans:
    """The centre pixels (rows, cols) of all accepted fields."""
    inset = inset_of(segment.project)
    box = shapely.box(window.left, window.top, window.right, window.bottom)
    return burn([centre_of(shape, inset) for shape in coverage_of(segment).near(box).values()], window) >= 0


def class_mask(segment: Segment, class_id: int, window: Window) -> Booleans:
    """The centre pixels (rows, cols) of one class's fields."""
    inset = inset_of(segment.project)
    of_class = [field for field in segment.classed_fields if field.class_id == class_id]
    near = [field for field in of_class if not window_around(field.shape).within(window).is_empty]
    return burn([centre_of(field.shape, inset) for field in near], window) >= 0


@derived()
def _telling_channels(segment: Segment) -> tuple[Channel, ...]:
    return choose_channels(segment, telling_dates(segment, 4), "tasselled-cap")


def typical_pixels(segment: Segment, field: Field) -> tuple[Window, Booleans]:
    """A window around the field, and its centre pixels in it or, if it has none, all. A vast field is sampled."""
    window = window_around(field.shape).within(segment.grid.whole).thinned(_MOST_SAMPLED_PIXELS)
    centres = holds(centre_of(field.shape, inset_of(segment.project)), *window.indexes)
    return window, centres if centres.any() else holds(field.shape, *window.indexes)
