"""What the labels of a project's other segments, of any year or sensor, make of one segment's dots."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.relevance import RelevanceLearner
from workstation.core.classification.series import FeatureScale, SeriesDescription, choose_knots
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.imagery import COUNT
from workstation.core.imagery.sightings import sighting_weights
from workstation.core.labeling.calendar import day_numbers
from workstation.core.labeling.proposals import choose_teachers, most_similar
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.workflows.labels.standing import taught_classes
from workstation.workflows.project.derived import derived
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment, positions

MOST_SEGMENTS = 4
_MOST_CONSIDERED = 12
_AMPLE_LABELS = 50
_MOST_TEACHERS = 200
_SCENE_PIXELS = 400
_REACH_DAYS = 30
_YEAR_DAYS = 365.25


@dataclass(frozen=True, eq=False)
class Lesson:
    """What the teachers of `segment` say of another segment's dots.

    `scores` are (dots, classes), for the classes in `class_ids`. `similar` (dots, few) are the ids of the closest
    teachers, with their `similarities`. `taught` has each teacher's class id.
    """

    segment: Segment
    taught: dict[int, int]
    class_ids: list[int]
    scores: Floats
    similar: Integers
    similarities: Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Pixels' `reflectance` (pixels, dates, bands), NaN where unusable, and each sighting's weight (pixels, dates)."""

    days: Floats
    bands: list[str]
    reflectance: Floats
    weights: Floats

    @classmethod
    def of(cls, segment: Segment, points: Points) -> "Series":
        dates = segment.dates
        bands = segment.bands
        counts = segment.pixels([Channel(date, band) for date in dates for band in bands], points)
        reflectance = counts.reshape(len(counts), len(dates), len(bands)) * np.float32(COUNT)
        days = day_numbers(dates)
        return cls(days, bands, reflectance, sighting_weights(days, reflectance.transpose(1, 0, 2), bands).T)

    def described(self, description: SeriesDescription, shift_days: float = 0) -> Floats:
        """The features (pixels, features), as if every date came `shift_days` later."""
        chosen = [self.bands.index(band) for band in description.bands]
        return description.describe(self.days + shift_days, self.reflectance[..., chosen], self.weights)


@derived()
def dot_series(segment: Segment) -> Series:
    """The series of the segment's dots, in their order."""
    return Series.of(segment, positions(segment.dots))


@derived(keep=2)
def lessons(segment: Segment, visible: bool) -> list[Lesson]:
    """The lessons of a few near, well labelled segments. With `visible`, only from labels that the analyst may see."""
    labelled = (other for other in _nearest_first(segment) if taught_classes(other, visible))
    considered = list(islice((other for other in labelled if _common_description(segment, other)), _MOST_CONSIDERED))
    considered.sort(key=lambda other: -min(len(taught_classes(other, visible)), _AMPLE_LABELS))
    return [_lesson(segment, other, visible) for other in considered[:MOST_SEGMENTS]]


@derived(keep=2 * MOST_SEGMENTS)
def _lesson(segment: Segment, other: Segment, visible: bool) -> Lesson:
    description = _common_description(segment, other)
    assert description is not None
    taught = taught_classes(other, visible)
    dots = [dot for dot in other.dots if dot.id in taught]
    classes = np.array([taught[dot.id] for dot in dots])
    chosen = choose_teachers(classes, _MOST_TEACHERS)
    teachers = [dots[index] for index in chosen]
    class_ids, indexes = np.unique(classes[chosen], return_inverse=True)
    shift = _shift_days(segment, other)
    their_scale = FeatureScale.of(_scene_series(other).described(description, shift))
    own_scale = FeatureScale.of(_scene_series(segment).described(description))
    their_features = their_scale.apply(Series.of(other, positions(teachers)).described(description, shift))
    learner = RelevanceLearner(their_features, np.eye(len(class_ids))[indexes])
    features = dot_series(segment).described(description)
    # Scaling by each scene undoes haze and sensors, but also a real difference in their crops. The mean does best.
    versions = [scale.apply(features) for scale in (own_scale, their_scale)]
    scores = np.mean([learner.scores(version) for version in versions], axis=0)
    order, similarities = most_similar(np.maximum(*map(learner.similarities, versions)))
    similar = np.array([dot.id for dot in teachers])[order]
    return Lesson(other, taught, class_ids.tolist(), scores, similar, similarities)


@derived()
def _scene_series(segment: Segment) -> Series:
    random = np.random.default_rng(0)
    rows, cols = (random.integers(size, size=_SCENE_PIXELS) for size in segment.grid.shape)
    return Series.of(segment, (rows, cols))


def _common_description(segment: Segment, other: Segment) -> SeriesDescription | None:
    """By the bands that both have, on the segment's dates that lie near some of the other's, in whichever year."""
    bands = tuple(band for band in segment.bands if band in other.bands)
    days = _clear_days(segment)
    their_days = _clear_days(other)
    if not (bands and days.size and their_days.size):
        return None
    gaps = np.abs(days[:, None] - their_days - _shift_days(segment, other)).min(axis=1)
    cover = np.array([acquisition.usable for acquisition in segment.acquisitions if acquisition.usable])
    near = gaps <= _REACH_DAYS
    return SeriesDescription(choose_knots(days[near], cover[near]), bands) if near.any() else None


def _shift_days(segment: Segment, other: Segment) -> float:
    """The whole years that bring the other's season closest to the segment's."""
    return _YEAR_DAYS * round(float(_clear_days(segment).mean() - _clear_days(other).mean()) / _YEAR_DAYS)


def _clear_days(segment: Segment) -> Floats:
    return day_numbers(acquisition.date for acquisition in segment.acquisitions if acquisition.usable)


def _nearest_first(segment: Segment) -> list[Segment]:
    """The other segments, by distance or, where they are on no map, by how soon before or after they were added."""
    places = _places(segment.project)

    def remoteness(other: Segment) -> tuple[float, int]:
        on_map = segment.id in places and other.id in places
        distance = float(np.linalg.norm(places[other.id] - places[segment.id])) if on_map else np.inf
        return distance, abs(other.id - segment.id)

    return sorted((other for other in segment.project.segments if other is not segment), key=remoteness)


@derived()
def _places(project: Project) -> dict[int, Floats]:
    """The middle of each segment that is on a map, by its id, as a point on the unit sphere."""
    places = {}
    segments = project.segments
    for segment in segments if len(segments) > MOST_SEGMENTS + 1 else ():
        grid = segment.grid
        if grid.crs:
            east, north = np.radians(grid.to_map(grid.height / 2, grid.width / 2, LONGITUDE_LATITUDE))
            places[segment.id] = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return places
