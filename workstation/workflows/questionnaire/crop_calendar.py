"""What is known of a segment besides its imagery: crop calendars, crop shares and weather."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from workstation.core.errors import InputError
from workstation.core.labeling.calendar import (
    GROWTH_WINDOWS,
    STAGES,
    CropCalendar,
    Windows,
    best_in_windows,
    day_numbers,
)
from workstation.core.progress import notify
from workstation.formats.calendars import CalendarPreset, calendar_presets, read_calendar
from workstation.formats.county import Weather, read_crop_shares, read_weather
from workstation.workflows.imagery.first_look import FIRST_SHOWN, dates_to_show
from workstation.workflows.labels.answered import has_answers_about
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_date, as_dates
from workstation.workflows.project.channels import telling_dates
from workstation.workflows.project.segment import Segment

MOST_ASKED_DATES = 8
_ALL_ASKED_UP_TO = 6
_LEAST_CLEAR = 0.3


def set_calendar(
    segment: Segment, source: AnyPath | CropCalendar, *, crop: str | None = None, add: bool = False
) -> CropCalendar:
    """Give a segment a crop calendar.

    Args:
        segment: The segment.
        source: A preset's name, a table with the columns `stage` and `date`, or a calendar. A preset is placed in the
            season of the segment's imagery.
        crop: The crop that a table is for.
        add: Whether other crops keep their calendars.

    Returns:
        The new calendar.
    """
    calendar = source if isinstance(source, CropCalendar) else find_calendar(segment, source, crop)
    kept = [other for other in segment.background.calendars if add and other.crop != calendar.crop]
    change_background(segment, "Set the crop calendar", calendars=(*kept, calendar))
    stages = calendar.biostages(day_numbers(segment.dates))
    if not ((stages >= STAGES[0]) & (stages <= STAGES[-1])).any():
        notify(
            f"No date of {segment.name} lies between {calendar.stages[0]} and {calendar.stages[-1]}. Check the year."
        )
    return calendar


def find_calendar(segment: Segment, source: AnyPath, crop: str | None = None) -> CropCalendar:
    if Path(source).suffix or Path(source).is_file():
        return read_calendar(Path(source), crop)
    preset = _preset(str(source))
    segment.require_imagery()
    shown = [acquisition.date for acquisition in segment.acquisitions if acquisition.usable]
    return preset.around(shown or segment.dates)


def calendar_from_temperatures(
    segment: Segment,
    file: AnyPath,
    preset: str,
    *,
    planting: AnyDate | None = None,
    fahrenheit: bool = False,
    add: bool = False,
) -> CropCalendar:
    """Give a segment a crop calendar whose stages are timed by degree days.

    Args:
        segment: The segment.
        file: A daily table with the columns `date`, `tmin` and `tmax`. Any rain in it is kept too.
        preset: The name of a preset calendar that has degree days.
        planting: The date of planting. By default, the preset's.
        fahrenheit: Whether the temperatures are in degrees Fahrenheit, and not Celsius.
        add: Whether other crops keep their calendars.

    Returns:
        The new calendar.
    """
    weather = read_weather(Path(file), fahrenheit=fahrenheit)
    calendar = timed_calendar(segment, weather, preset, as_date(planting) if planting else None)
    with segment.project.edit("Work out the crop calendar"):
        change_background(segment, "", rain=weather.rain or segment.background.rain)
        return set_calendar(segment, calendar, add=add)


def timed_calendar(segment: Segment, weather: Weather, preset: str, planting: datetime.date | None) -> CropCalendar:
    model = _preset(preset).degree_days
    usual = find_calendar(segment, preset)
    if model is None:
        timed = ", ".join(name for name, preset in calendar_presets().items() if preset.degree_days)
        raise InputError(f"The preset {preset} has no degree days.", f"Choose from {timed}.")
    planting = start = planting or usual.stages[0]
    if model.start:
        is_next_year = f"{planting:%m-%d}" > model.start
        start = datetime.date.fromisoformat(f"{planting.year + is_next_year}-{model.start}")
    reached = model.stage_dates(weather.days, weather.lows, weather.highs, start)
    if not reached:
        raise InputError(f"The temperatures from {start} on reach no stage.", "Check their unit and their year.")
    if len(reached) < len(model.stages):
        notify(f"The temperatures end after stage {max(reached):g}; later stages follow at their usual intervals.")
    # A winter crop's autumn does not hang on the next spring's warmth.
    autumn = {2.0: planting + (usual.stages[1] - usual.stages[0])} if model.start else {}
    return CropCalendar.through(usual.crop, {1.0: planting, **autumn, **reached}, _preset(preset).usual_days)


def load_crop_shares(segment: Segment, file: AnyPath) -> dict[str, float]:
    """Keep the county's usual crop shares with a segment, for the questionnaire and the design "historical".

    Args:
        segment: The segment.
        file: A table with the columns `crop` and `percent`.

    Returns:
        Each crop's percentage, from 0 to 100, by name.
    """
    shares = read_crop_shares(Path(file))
    change_background(segment, "Load the county's crop shares", shares=shares)
    return shares


def set_weather_notes(segment: Segment, notes: str) -> None:
    """Keep a note on the season's weather, which is shown beside the questions.

    Args:
        segment: The segment.
        notes: The text, which replaces any earlier one.
    """
    change_background(segment, "Change the weather notes", notes=notes)


def set_questionnaire_dates(segment: Segment, dates: Sequence[AnyDate]) -> None:
    """Choose the dates that the questionnaire asks about.

    Args:
        segment: The segment.
        dates: Some of the segment's dates, or none to go back to the suggested ones.
    """
    wanted = sorted(set(as_dates(dates)))
    if len(wanted) > MOST_ASKED_DATES:
        raise InputError(f"{len(wanted)} dates are too many to be asked about.", f"Choose up to {MOST_ASKED_DATES}.")
    chosen = tuple(segment.acquisition(date).date for date in wanted)
    change_background(segment, "Choose the questionnaire's dates", dates=chosen)


def change_background(segment: Segment, description: str, **changes: Any) -> None:
    with segment.project.edit(description):
        segment.project.store.put(replace(segment.background, **changes))


def asked_dates(segment: Segment, calendar: CropCalendar | None) -> list[datetime.date]:
    return [date for date in segment.background.dates if date in segment.dates] or suggested_dates(segment, calendar)


def suggested_dates(segment: Segment, calendar: CropCalendar | None) -> list[datetime.date]:
    """A few clear dates are all taken. Of many, the best in each growth window."""
    clear = [acquisition.date for acquisition in segment.acquisitions if acquisition.usable >= _LEAST_CLEAR]
    if 0 < len(clear) <= _ALL_ASKED_UP_TO:
        return clear
    best = best_dates(segment, calendar) if calendar else []
    return best if len(best) > 1 else _without_growth_windows(segment)


def _without_growth_windows(segment: Segment) -> list[datetime.date]:
    """The dates on which the views open. Release 1 also asked about hazy ones, and its answers keep their dates."""
    telling = telling_dates(segment, FIRST_SHOWN)
    shown = dates_to_show(segment, FIRST_SHOWN)
    if shown == telling or has_answers_about(segment, *map(str, telling)):
        return telling
    return shown


def best_dates(segment: Segment, calendar: CropCalendar, windows: Windows = GROWTH_WINDOWS) -> list[datetime.date]:
    """The clearest date in each window of biostages that has one. Haze that the mask missed counts against a date."""
    dates = segment.dates
    clearness = np.array(
        [acquisition.usable - _haziness(segment, acquisition.date) for acquisition in segment.acquisitions]
    )
    return [dates[index] for index in best_in_windows(calendar.biostages(day_numbers(dates)), clearness, windows)]


def _haziness(segment: Segment, date: datetime.date) -> float:
    """Haze lifts even the darkest pixels in blue; a reflectance of 0.01 there weighs like 5 % of cloud."""
    scene = segment.calibration(date).scene
    if not (scene.has("blue") and scene.usable.any()):
        return 0.0
    return min(5 * float(np.percentile(scene.band("blue")[scene.usable], 10)), 0.5)


def _preset(name: str) -> CalendarPreset:
    if name not in calendar_presets():
        raise InputError(f"{name} is neither a file nor a preset.", f"The presets are {', '.join(calendar_presets())}.")
    return calendar_presets()[name]
