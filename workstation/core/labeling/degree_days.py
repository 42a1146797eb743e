"""Working out a crop's stages from daily temperatures."""

import datetime
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError

LONGEST_GAP_DAYS = 10


@dataclass(frozen=True)
class DegreeDayModel:
    """`sums` are the Celsius degree days at which the crop reaches `stages`, counted from planting or from `start`.

    A day adds the mean of its lowest and highest temperature above `base`. With a `ceiling`, as for corn, both are
    first held between the base and it. `start` is a month and day, such as "01-01".
    """

    base: float
    stages: tuple[float, ...]
    sums: tuple[float, ...]
    ceiling: float | None = None
    start: str | None = None

    def stage_dates(
        self, days: Floats, lows: Floats, highs: Floats, start: datetime.date
    ) -> dict[float, datetime.date]:
        """The date of each stage that the record, on ascending day numbers, reaches. Short gaps are bridged."""
        first = start.toordinal()
        if days[0] > first + LONGEST_GAP_DAYS or days[-1] <= first:
            raise InputError(f"The temperatures do not include {start}.", "Give a record that starts by then.")
        gaps = np.flatnonzero((np.diff(days) > LONGEST_GAP_DAYS + 1) & (days[1:] > first))
        every_day = np.arange(first, (days[gaps[0]] if len(gaps) else days[-1]) + 1)
        extremes = np.array([np.interp(every_day, days, lows), np.interp(every_day, days, highs)])
        if self.ceiling is not None:
            extremes = extremes.clip(self.base, self.ceiling)
        reached = np.searchsorted(np.cumsum((extremes.mean(axis=0) - self.base).clip(0)), self.sums)
        if len(gaps) and reached[-1] == len(every_day):
            gap = datetime.date.fromordinal(int(days[gaps[0]]))
            raise InputError(f"The temperatures have a gap of over {LONGEST_GAP_DAYS} days after {gap}.", "Fill it.")
        found = zip(self.stages, reached.tolist(), strict=True)
        return {stage: start + datetime.timedelta(day) for stage, day in found if day < len(every_day)}
