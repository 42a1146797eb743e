import datetime
from datetime import date

import numpy as np
import pytest

import workstation as ws
from tests.scenes import sample_data
from workstation.core.labeling.calendar import day_numbers
from workstation.core.labeling.path import Answer, Giver, Slot
from workstation.formats.calendars import calendar_presets
from workstation.store.records import Sheet
from workstation.workflows.imagery.first_look import dates_to_show
from workstation.workflows.project.channels import telling_dates
from workstation.workflows.questionnaire.crop_calendar import asked_dates


def weather(start, days, low, high, header="date,tmin,tmax"):
    return "\n".join([header, *(f"{start + datetime.timedelta(day)},{low},{high}" for day in range(days))])


@pytest.mark.parametrize("name", calendar_presets())
def test_every_preset_lands_in_the_season_of_the_imagery(name):
    true = calendar_presets()[name].planted_in(2021)
    assert calendar_presets()[name].around(true.stages[2:6]) == true
    assert true.biostages(day_numbers(true.stages)).tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert true.biostages(true.days([-1, 2.5, 8])) == pytest.approx([-1, 2.5, 8])


def test_a_winter_crop_is_planted_the_year_before(segment):
    assert [stage.year for stage in ws.set_calendar(segment, "winter-wheat").stages] == [2023] * 2 + [2024] * 5


@pytest.mark.parametrize(
    ("text", "crop"),
    [
        ("stage,date\n1,2023-10-15\n4,2024-05-20\n7,2024-07-25", "winter-small-grains"),
        ("Date;Stage\n20.7.2024;Harvest\n15.3.2024;sowing\n20.5.2024;4 heading", "spring-small-grains"),
        ("stage,date\nplanting,2024-03-10\nsilking,2024-05-20", "corn"),
    ],
)
def test_a_table_may_give_some_stages_by_number_or_name(segment, table, text, crop):
    calendar = ws.set_calendar(segment, table(text))
    assert (calendar.crop, calendar.stages[3]) == (crop, date(2024, 5, 20))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2024-05-01\n2,2024-04-01", "does not come after"),
        ("8,2024-05-01", "line 2"),
        ("1,2024-05-01\n1,2024-05-02", "twice"),
        ("1,2020-05-01\n7,2024-05-01", "years"),
    ],
)
def test_a_bad_calendar_is_named(segment, table, rows, message):
    with pytest.raises(ws.InputError, match=f"table.csv.*{message}"):
        ws.set_calendar(segment, table(f"stage,date\n{rows}"))


@pytest.mark.parametrize(("low", "high", "header"), [(5, 15, "date,tmin,tmax"), (41, 59, "Date,Tmin (F),Tmax (F)")])
def test_degree_days_time_kansas_wheat(segment, table, low, high, header):
    path = table(weather(date(2024, 1, 1), 200, low, high, header))
    stages = ws.calendar_from_temperatures(segment, path, "winter-wheat").stages
    # Eighteen Fahrenheit degree days a day, to 1000, 1600, 2600 and 3000.
    assert [stage.timetuple().tm_yday for stage in stages[2:6]] == np.ceil(
        np.array([1000, 1600, 2600, 3000]) / 18
    ).tolist()


def test_a_short_record_times_what_it_reaches(segment, table, caplog):
    path = table(weather(date(2024, 5, 1), 30, 10, 30))
    assert ws.calendar_from_temperatures(segment, path, "spring-wheat", planting="2024-05-01").stages[1] == date(
        2024, 5, 5
    )
    assert "end after stage 2" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (weather(date(2024, 5, 1), 90, 50, 85), "Fahrenheit"),
        (weather(date(2024, 7, 1), 90, 10, 20), "do not include"),
        (weather(date(2024, 5, 1), 9, 10, 20) + "\n2024-08-01,10,20", "gap"),
    ],
)
def test_doubtful_temperatures_are_refused(segment, table, text, message):
    with pytest.raises(ws.InputError, match=message):
        ws.calendar_from_temperatures(segment, table(text), "spring-wheat")


def test_of_dozens_of_real_dates_a_clear_one_is_suggested_for_each_window(project):
    segment = ws.import_imagery(project, sample_data("flanders/s2"))
    calendar = ws.set_calendar(segment, "winter-wheat-europe")
    dates = asked_dates(segment, calendar)
    assert np.digitize(calendar.biostages(day_numbers(dates)), [1, 3, 4, 5, 7]).tolist() == [1, 2, 3, 4]
    assert all(segment.acquisition(date).usable > 0.85 for date in dates)
    assert date(2019, 5, 6) not in dates


def test_without_a_calendar_the_questions_are_about_the_dates_on_show_unless_others_were_answered(project):
    segment = ws.import_imagery(project, sample_data("flanders/s2"), season=("2019-03-15", "2019-06-30"))
    shown = dates_to_show(segment, 4)
    as_in_release_1 = telling_dates(segment, 4)
    assert shown != as_in_release_1
    assert asked_dates(segment, None) == shown

    (dot,) = ws.draw_dots(segment, 1, design="random", seed=1)
    for dates in (shown, as_in_release_1):
        answers = tuple(Answer(Slot("26", date=day), "0", Giver.ANALYST, "Ann") for day in dates)
        with project.edit("Answer"):
            project.store.put(Sheet(segment.id, dot.id, "Ann", "revised", answers))
        assert asked_dates(segment, None) == dates
