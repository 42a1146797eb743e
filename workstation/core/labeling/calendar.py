"""Crop calendars: the dates on which a crop reaches each biostage."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats
from workstation.core.errors import InputError

Windows = Sequence[tuple[float, float]]

STAGES = (1, 2, 3, 4, 5, 6, 7)
DAYS_PER_STAGE_OFF_SEASON = 30
_LONGEST_SEASON = 540
_LEAST_CLEARNESS = 0.3
_CENTRALITY_WEIGHT = 0.15
GROWTH_WINDOWS = ((1.0, 3.0), (3.0, 4.0), (4.0, 5.0), (5.0, 7.0))
"""LACIE's four biowindows: planting to jointing, to heading, to soft dough, and to harvest."""


@dataclass(frozen=True)
class CropCalendar:
    """The dates on which a crop reaches its stages of growth.

    Attributes:
        crop: The crop's name, which is also that of its reference profile.
        stages: The dates of biostages 1 (planting) to 7 (harvest).
    """

    crop: str
    stages: tuple[datetime.date, ...]

    def __post_init__(self) -> None:
        if len(self.stages) != len(STAGES):
            raise InputError(f"The calendar has {len(self.stages)} stages.", "Give the dates of stages 1 to 7.")
        _check_order(dict(zip(STAGES, self.stages, strict=True)))

    @classmethod
    def through(cls, crop: str, known: Mapping[float, datetime.date], usual_days: Sequence[float]) -> Self:
        """Make the calendar of `crop` from the `known` dates of some stages.

        The other stages follow `usual_days`, the days on which a typical season reaches the seven.
        """
        if not known or not all(STAGES[0] <= stage <= STAGES[-1] for stage in known):
            raise InputError("The calendar needs stages from 1 to 7.", "Number them from 1, planting, to 7, harvest.")
        known = dict(sorted(known.items()))
        _check_order(known)
        usual = np.interp(list(known), STAGES, usual_days)
        days = np.array(usual_days) + np.interp(usual_days, usual, day_numbers(known.values()) - usual)
        return cls(crop, tuple(datetime.date.fromordinal(round(day)) for day in days))

    def biostages(self, days: ArrayLike) -> Floats:
        """Return the fractional biostage on each of `days`, which are numbered as by `date.toordinal`.

        Off season the scale runs on below 1 and above 7, a stage to thirty days, since what grows then tells too.
        """
        days = np.asarray(days, float)
        reached = day_numbers(self.stages)
        off_season = (days - days.clip(reached[0], reached[-1])) / DAYS_PER_STAGE_OFF_SEASON
        return np.asarray(np.interp(days, reached, STAGES) + off_season)

    def days(self, biostages: ArrayLike) -> Floats:
        """Return the numbers of the days on which the crop reaches some fractional `biostages`."""
        biostages = np.asarray(biostages, float)
        off_season = (biostages - biostages.clip(STAGES[0], STAGES[-1])) * DAYS_PER_STAGE_OFF_SEASON
        return np.asarray(np.interp(biostages, STAGES, day_numbers(self.stages)) + off_season)


def day_numbers(dates: Iterable[datetime.date]) -> Floats:
    return np.array([date.toordinal() for date in dates], float)


def _check_order(stages: Mapping[float, datetime.date]) -> None:
    for (earlier, earlier_date), (later, later_date) in pairwise(stages.items()):
        if later_date <= earlier_date:
            cause = f"Stage {later:g} ({later_date}) does not come after stage {earlier:g} ({earlier_date})."
            raise InputError(cause, "Correct the dates; a season may run across New Year.")
    days = (max(stages.values()) - min(stages.values())).days
    if days > _LONGEST_SEASON:
        raise InputError(f"The season would last {days} days.", "Check the years.")


def best_in_windows(biostages: Floats, clearness: Floats, windows: Windows = GROWTH_WINDOWS) -> list[int]:
    """The index of the best date in each window that has a usable one: the clearest, then the most central."""
    chosen = []
    for start, end in windows:
        inside = np.flatnonzero((biostages >= start) & (biostages < end) & (clearness >= _LEAST_CLEARNESS))
        off_centre = np.abs(biostages[inside] - (start + end) / 2) / (end - start)
        if len(inside):
            chosen.append(int(inside[np.argmax(clearness[inside] - _CENTRALITY_WEIGHT * off_centre)]))
    return chosen
