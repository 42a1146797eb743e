"""What was seen of some pixels through a season, and how far each sighting can be trusted."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.imagery.sightings import DOUBTFUL_BELOW
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.profiles import Feature

TELLING_STAGES = (0.0, 9.0)
"""From a month before planting to two after harvest. Other dates show other years' crops."""

_WETNESS_PER_GREEN_NUMBER = 0.5
_USUAL_MOISTURE = -50
_CLEAR_WHITENESS = 60
_CLOUD_WHITENESS = 130
_DATES_TO_KNOW_WHITE_GROUND = 4
_STAND_IN_DAYS = 20


@dataclass(frozen=True, eq=False)
class Season:
    """Tasselled-cap features (dates, pixels) in counts, on `days` (dates,), which are `day_numbers`.

    `green_numbers` is NaN where a pixel is not usable. `wetness` is None for sensors without shortwave infrared.
    `weights` are the `sighting_weights`, if they are known.
    """

    days: Floats
    green_numbers: Floats
    brightness: Floats
    wetness: Floats | None
    weights: Floats | None = None

    def only(self, dates: Booleans | slice = slice(None), pixels: Booleans | slice = slice(None)) -> "Season":
        return Season(
            self.days[dates],
            self.green_numbers[dates][:, pixels],
            self.brightness[dates][:, pixels],
            None if self.wetness is None else self.wetness[dates][:, pixels],
            None if self.weights is None else self.weights[dates][:, pixels],
        )

    def near(self, calendar: CropCalendar) -> "Season":
        """Only the dates within `TELLING_STAGES`."""
        first, last = calendar.days(TELLING_STAGES)
        return self.only(dates=(self.days >= first) & (self.days <= last))

    def features(self) -> dict[Feature, Floats]:
        """Each feature (dates, pixels) that the sensor gives."""
        features: dict[Feature, Floats] = {"green_number": self.green_numbers, "brightness": self.brightness}
        if self.wetness is not None:
            features["moisture"] = self.wetness - _WETNESS_PER_GREEN_NUMBER * self.green_numbers
        return features

    def clarity(self) -> Floats:
        """How clear each sighting (dates, pixels) is, from 1 down to 0 for the unusable and for unmasked cloud.

        Bright soil is dry, and leaves are wet but only fairly bright. Cloud, haze and snow are both bright and wet.
        """
        usable = np.isfinite(self.green_numbers)
        moisture = np.nan_to_num(self.features().get("moisture", np.nan), nan=_USUAL_MOISTURE)
        whiteness = np.nan_to_num(self.brightness + moisture)
        # What is white on every one of several dates is the ground itself, such as sand or a roof.
        ground = whiteness.min(axis=0, where=usable, initial=np.inf)
        ground = np.where(usable.sum(axis=0) >= _DATES_TO_KNOW_WHITE_GROUND, ground, 0)
        veil = (whiteness - np.maximum(ground, _CLEAR_WHITENESS)) / (_CLOUD_WHITENESS - _CLEAR_WHITENESS)
        clarity = np.where(usable, 1 - veil.clip(0, 1), 0)
        if self.weights is None:
            return clarity
        # A doubtful sighting gives way to a clear one near it. Where there is none, it is better than nothing.
        is_near = np.abs(self.days[:, None] - self.days) <= _STAND_IN_DAYS
        has_stand_in = is_near.astype(np.float32) @ (usable & (self.weights >= DOUBTFUL_BELOW)) > 0
        return np.where(has_stand_in & (self.weights < DOUBTFUL_BELOW), np.minimum(clarity, self.weights), clarity)
