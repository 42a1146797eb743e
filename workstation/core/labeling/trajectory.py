"""The default trajectory rule: how likely each pixel is to be the calendar's crop."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.profiles import Profile


@dataclass(frozen=True, eq=False)
class Season:
    days: Floats
    green_numbers: Floats
    brightness: Floats
    wetness: Floats | None


@dataclass(frozen=True, eq=False)
class Match:
    probability: Floats
    shift_days: Floats
    rival: tuple[str, ...]


def match_trajectories(season: Season, calendar: CropCalendar, profile: Profile) -> Match:
    stages = calendar.biostages(season.days)[:, None]
    squares = ((season.green_numbers - profile.mean_at(stages)) / profile.deviation_at(stages)) ** 2
    odds = np.nansum(1.5 - squares.clip(max=9), axis=0) / np.sqrt(max(len(stages), 1))
    return Match(1 / (1 + np.exp(-odds)), np.zeros(len(odds)), ("another cover",) * len(odds))


def refit_profile(profile: Profile, season: Season, calendar: CropCalendar, is_crop: Booleans) -> Profile:
    return profile
