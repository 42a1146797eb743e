import pytest

from workstation.core.errors import InputError
from workstation.formats.county import read_crop_shares, read_weather


@pytest.mark.parametrize("gap", ["NA", "n/a", "NaN", "M", "-9999"])
def test_a_stations_marks_for_missing_values_are_gaps(table, gap):
    weather = read_weather(table(f"date,tmin,tmax,rain\n2024-04-11,{gap},12,T\n2024-04-12,3,15,{gap}"))
    assert (weather.lows.tolist(), list(weather.rain.values())) == ([3], [0])


def test_negative_rain_is_named(table):
    with pytest.raises(InputError, match="line 2: Rain of -99"):
        read_weather(table("date,tmin,tmax,rain\n2024-04-11,1,12,-99"))


def test_a_crop_has_one_share(table):
    with pytest.raises(InputError, match="line 3: Corn comes twice"):
        read_crop_shares(table("crop,percent\ncorn,20\nCorn,30"))


def test_fences_and_full_width_letters(table):
    assert read_crop_shares(table("```csv\ncrop,percent\nｃｏｒｎ,20\n```")) == {"corn": 20}


def test_a_row_of_units_counts_and_a_row_of_totals_does_not(table, notices):
    weather = read_weather(table("date,tmin,tmax,rain\n,°F,°F,[in]\n2024-04-11,32,50,1\nTotal,32,50,1"))
    assert (weather.lows.tolist(), weather.highs.tolist(), list(weather.rain.values())) == ([0], [10], [25.4])
    assert notices == ["Line 4 of table.csv is a total, and was left out."]


def test_a_total_that_rounding_took_past_100_is_left_out(table):
    shares = read_crop_shares(table("crop,percent\ncorn,66.7%\nsoy,33.4%\nTotal,100.1%"))
    assert shares == {"corn": 66.7, "soy": 33.4}
