"""Measuring what the machine's rules need to know of a segment and its dots."""

import datetime
from collections.abc import Sequence
from itertools import compress

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.core.imagery.green_number import green_numbers, is_water
from workstation.core.imagery.sightings import DOUBTFUL_BELOW
from workstation.core.labeling import neighbourhood
from workstation.core.labeling.calendar import day_numbers
from workstation.core.labeling.canopy import BARE_BELOW
from workstation.core.labeling.machine.facts import Crop, DotFacts, ProfileFit, SegmentFacts
from workstation.core.labeling.machine.pattern_rules import pcg_statistic
from workstation.core.labeling.profiles import Profile
from workstation.core.labeling.season import Season
from workstation.core.labeling.trajectory import match_trajectories, refit_profile
from workstation.core.parallel import in_parallel
from workstation.core.progress import tracked
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.store.records import Designation, Dot
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, covered, positions
from workstation.workflows.project.sightings import weigh_images
from workstation.workflows.questionnaire.crop_calendar import asked_dates
from workstation.workflows.questionnaire.settings import is_named_among, labeling_settings, profile_of
from workstation.workflows.registration.checking import registration_date, remaining_shift

_DOTS_AT_A_TIME = 1000
_FULL_CANOPY = 35


def crops_of(segment: Segment) -> dict[str, Crop]:
    """The crops that have a calendar, those that the questionnaire looks for first."""
    sought = labeling_settings(segment.project).questionnaire.crops
    calendars = sorted(segment.background.calendars, key=lambda calendar: calendar.crop not in sought)
    return {calendar.crop: Crop(calendar, profile_of(segment.project, calendar.crop)) for calendar in calendars}


@derived()
def main_crop(segment: Segment) -> Crop | None:
    """The crop whose biostages the window shows."""
    return next(iter(crops_of(segment).values()), None)


def require_crop(segment: Segment) -> Crop:
    crop = main_crop(segment)
    if crop:
        return crop
    raise NotReadyError(f"The segment {segment.name} has no crop calendar.", "Set its calendar first.")


def segment_facts(segment: Segment) -> SegmentFacts:
    chosen = labeling_settings(segment.project)
    background = segment.background
    crops = crops_of(segment)
    crop = main_crop(segment)
    every = max(segment.grid.whole.thinned(2500).step // segment.sample.step, 1)
    scenes = map(segment.calibration, segment.dates)
    green = np.array([green_numbers(known.scene, known.cap, known.soil)[::every, ::every] for known in scenes])
    asked = asked_dates(segment, crop.calendar if crop else None)
    return SegmentFacts(
        name=segment.name,
        dates=segment.dates,
        asked=asked,
        clear={acquisition.date: acquisition.usable for acquisition in segment.acquisitions},
        seasonal_share=float(np.mean((green < 2 * BARE_BELOW).any(axis=0) & (green > _FULL_CANOPY).any(axis=0))),
        crops=crops,
        sought=[name for name in crops if name in chosen.questionnaire.crops],
        crop_names=chosen.questionnaire.crop_classes,
        shares=background.shares,
        rain=background.rain,
        rule=chosen.rule,
        registration_date=registration_date(segment),
        shifts={date: remaining_shift(segment, date) for date in asked},
    )


def dot_facts(segment: Segment, facts: SegmentFacts) -> dict[int, DotFacts]:
    dots = segment.dots
    found = dict[int, DotFacts]()
    for start in tracked(range(0, len(dots), _DOTS_AT_A_TIME), "Looking at the dots"):
        found |= _measure(segment, facts, dots[start : start + _DOTS_AT_A_TIME])
    return found


def pcg_layer(segment: Segment, window: Window) -> Floats:
    """The normalized PCG statistic (rows, cols) on the questionnaire's dates."""
    crop = require_crop(segment)
    dates = asked_dates(segment, crop.calendar)
    return pcg_statistic(crop, dates, segment.green_numbers(window, dates))


def refitted_profile(segment: Segment, profile: Profile) -> Profile:
    """`profile`, moved toward the labelled dots of its crop in every segment that has a calendar for it."""
    project = segment.project
    fitted = profile
    failure = None
    legend = project.legend
    questionnaire = labeling_settings(project).questionnaire
    names = questionnaire.crop_classes if legend.find(profile.crop) is None else (profile.crop,)
    for each in tracked(sorted(project.segments, key=lambda other: other is segment), "Refitting"):
        classes = verdicts(each)
        dots = [dot for dot in each.dots if dot.id in classes]
        crop = crops_of(each).get(profile.crop)
        if dots and crop:
            is_crop = np.array([is_named_among(legend[classes[dot.id]], legend, names) for dot in dots])
            weights, _ = weigh_images(each, [each.image(date, positions(dots)) for date in each.dates])
            season = _season(each, np.array([_features(each, date, positions(dots)) for date in each.dates]), weights)
            try:
                fitted = refit_profile(fitted, season, crop.calendar, is_crop)
            except NotReadyError as error:
                failure = error
    if fitted is profile:
        raise failure or NotReadyError("No segment with this crop's calendar has labelled dots.", "Label some first.")
    return fitted


def _features(segment: Segment, date: datetime.date, points: Points) -> Floats:
    """Brightness, green number and any wetness (points, features)."""
    axes = [axis for axis in ("brightness", "greenness", "wetness") if axis in segment.cap.axes]
    values = segment.pixels([Channel(date, axis) for axis in axes], points)
    values[..., 1] -= segment.calibration(date).soil
    return values


def _season(segment: Segment, features: Floats, weights: Floats) -> Season:
    wetness = features[..., 2] if features.shape[-1] > 2 else None
    return Season(day_numbers(segment.dates), features[..., 1], features[..., 0], wetness, weights)


def _patches(segment: Segment, date: datetime.date, dots: Sequence[Dot]) -> Floats:
    """The features (dots, 3, 3, features) around each dot, NaN beyond the segment's edge."""
    rows, cols = (
        place[:, None, None] + steps for place, steps in zip(positions(dots), np.mgrid[-1:2, -1:2], strict=True)
    )
    inside = segment.grid.contains(rows, cols)
    features = _features(segment, date, (rows[inside], cols[inside]))
    patches = np.full((*inside.shape, features.shape[-1]), np.nan, np.float32)
    patches[inside] = features
    return patches


def _measure(segment: Segment, facts: SegmentFacts, dots: Sequence[Dot]) -> dict[int, DotFacts]:
    # Both are read date by date, so that each tile is unpacked once.
    read = in_parallel(
        lambda date: (_patches(segment, date, dots), segment.image(date, positions(dots))), segment.dates
    )
    by_date, images = zip(*read, strict=True)
    patches = np.array(by_date)
    weights, _ = weigh_images(segment, images)
    is_masked = ~np.array([image.usable for image in images])
    is_doubtful = ~is_masked & (weights < DOUBTFUL_BELOW)
    own = _season(segment, patches[:, :, 1, 1], weights)
    # Weather that veils a dot veils its neighbours too.
    around = _season(segment, neighbourhood.around(patches), np.where(is_masked, 1, weights))
    matches = {
        name: [match_trajectories(season, crop.calendar, crop.profile) for season in (own, around)]
        for name, crop in facts.crops.items()
    }
    mixedness = neighbourhood.mixedness(patches[..., :2])
    oddness = neighbourhood.oddness(patches[..., :2])
    wet = np.sum([is_water(image) & image.usable for image in images], axis=0)
    clear = np.sum(~is_masked, axis=0)
    designations = [Designation.NONE] * len(dots)
    is_hidden = covered(segment.designated(Designation.DU), positions(dots)) & (clear == 0)
    is_other = covered(segment.designated(Designation.DO), positions(dots))
    for designation, is_marked in ((Designation.DU, is_hidden), (Designation.DO, is_other)):
        for index in np.flatnonzero(is_marked):
            designations[index] = designation
    return {
        dot.id: DotFacts(
            own.green_numbers[:, index],
            mixedness[:, index],
            float(oddness[index]),
            bool(wet[index] > 0.7 * clear[index]),
            {
                name: ProfileFit(
                    float(fit.probability[index]),
                    float(fit.shift_days[index]),
                    fit.rival[index],
                    float(near.probability[index]),
                )
                for name, (fit, near) in matches.items()
            },
            designations[index],
            frozenset(compress(facts.dates, is_doubtful[:, index])),
        )
        for index, dot in enumerate(dots)
    }
