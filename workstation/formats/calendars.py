"""Crop calendars: the presets of `resources/calendars.toml`, and tables of stage and date."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cattrs
import numpy as np

from workstation.core.errors import InputError
from workstation.core.labeling.calendar import STAGES, CropCalendar, day_numbers
from workstation.core.labeling.degree_days import DegreeDayModel
from workstation.core.legend import name_key
from workstation.formats.assets import shipped_toml
from workstation.formats.tables import Row, read_table

_COLUMNS = {"stage": ("biostage", "growth stage", "phase"), "date": ("day", "start", "reached")}
_STAGE_SYNONYMS = {"sowing": 1, "seeding": 1, "stem elongation": 3, "dough": 5, "ripening": 6, "maturity": 6}
_MARGIN = datetime.timedelta(20)


@dataclass(frozen=True)
class CalendarPreset:
    title: str
    crop: str
    days: tuple[str, ...]
    degree_days: DegreeDayModel | None = None

    def planted_in(self, year: int) -> CropCalendar:
        stages: list[datetime.date] = []
        for day in self.days:
            year += bool(stages) and f"{stages[-1]:%m-%d}" > day
            stages.append(datetime.date.fromisoformat(f"{year:04}-{day}"))
        return CropCalendar(self.crop, tuple(stages))

    def around(self, dates: Sequence[datetime.date]) -> CropCalendar:
        """The season in which most of `dates` lie, from emergence to harvest; failing that, the nearest."""

        def merit(calendar: CropCalendar) -> tuple[int, int]:
            within = sum(calendar.stages[1] - _MARGIN <= date <= calendar.stages[-1] + _MARGIN for date in dates)
            return within, -min(abs((date - calendar.stages[3]).days) for date in dates)

        return max((self.planted_in(year) for year in range(min(dates).year - 1, max(dates).year + 1)), key=merit)

    @property
    def usual_days(self) -> list[float]:
        return [float(day) for day in day_numbers(self.planted_in(2000).stages)]


@dataclass(frozen=True)
class _CalendarFile:
    stages: dict[str, tuple[str, ...]]
    presets: dict[str, CalendarPreset]


@cache
def _catalogue() -> _CalendarFile:
    return cattrs.structure(shipped_toml("calendars.toml"), _CalendarFile)


def calendar_presets() -> dict[str, CalendarPreset]:
    return _catalogue().presets


def stage_names() -> dict[str, tuple[str, ...]]:
    """What each crop's seven stages are called."""
    return _catalogue().stages


def read_calendar(path: Path, crop: str | None = None) -> CropCalendar:
    """A table's calendar, with stages given by number or name; those left out are spaced as in the likest preset.

    Without `crop`, the stages' names tell it, or else it is winter or spring small grains by the season's length.
    """
    if crop is not None and crop not in stage_names():
        raise InputError(f"There is no crop called {crop!r}.", f"Choose from {', '.join(stage_names())}.")
    rows = read_table(path, _COLUMNS, [("stage", "date")]).rows
    known: dict[float, datetime.date] = {}
    for row in rows:
        if known.setdefault(_stage(row), row.date("date")) != row.date("date"):
            raise row.error(f"Stage {row.text('stage')} comes twice.", "Give each stage one date.")
    words = {name_key(row.text("stage")) for row in rows}
    named = max(stage_names().values(), key=lambda names: len(words.intersection(names)))
    crops = [crop] if crop else [name for name, names in stage_names().items() if names == named]

    def misfit(preset: CalendarPreset) -> float:
        return float(np.std(day_numbers(known.values()) - np.interp(list(known), STAGES, preset.usual_days)))

    likest = min((preset for preset in calendar_presets().values() if preset.crop in crops), key=misfit)
    try:
        return CropCalendar.through(likest.crop, known, likest.usual_days)
    except InputError as error:
        raise InputError(f"{path.name}: {error.cause}", error.remedy) from error


def _stage(row: Row) -> float:
    text = name_key(row.text("stage"))
    by_name = {name: stage for names in stage_names().values() for stage, name in zip(STAGES, names, strict=True)}
    number = re.match(r"(?:(?:bio)?stage )?(\d+(?:[.,]\d+)?)\b", text)
    stage = float(number[1].replace(",", ".")) if number else (by_name | _STAGE_SYNONYMS).get(text, 0)
    if not STAGES[0] <= stage <= STAGES[-1]:
        raise row.error(f"{row.text('stage')!r} is no stage.", "Write a number from 1 (planting) to 7 (harvest).")
    return stage
