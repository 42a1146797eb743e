import random

import pytest

from workstation.formats.points.angles import PlaceError, parse_angle
from workstation.formats.points.places import parse_place

SPELLINGS = [
    "{d}°{m}'{s}\"{h}",
    "{d}° {m}\u2032 {s}\u2033 {h}",
    "{d}º{m}\u2019{s}\u201d{h}",
    "{d}°{m}\u00b4{s}\u00b4\u00b4 {h}",
    "{h}{d}°{m}'{s}''",
    "{h} {d} {m} {s}",
    "{d} {m} {s} {h}",
    "{d}:{m}:{s}{h}",
    "{d}-{m}-{s}{h}",
    "{d}d{m}m{s}s{h}",
    "{d}d{m}'{s}\"{h}",
    "{d} deg {m}' {s}\" {h}",
    "{d:02}{m:02}{s:05.2f}{h}",
    "{sign}{d}°{m}'{s}\"",
    "{h}{d} {minutes:.5f}",
    "{h} {d}° {minutes:.5f}'",
    "{d}°{minutes:.5f}'{h}",
    "{d:02}{minutes:08.5f}{h}",
    "{h}{degrees:.7f}",
    "{degrees:.7f}° {h}",
    "{sign}{degrees:.7f}°",
]


def spelled(spelling, value, letters):
    degrees, rest = divmod(round(abs(value) * 360_000), 360_000)
    minutes, hundredths = divmod(rest, 6000)
    parts = {"d": degrees, "m": minutes, "s": hundredths / 100, "minutes": rest / 6000, "degrees": abs(value)}
    return spelling.format(h=letters[value < 0], sign="-" * (value < 0), **parts)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_angle_back_alone_and_in_pairs(spelling):
    draws = random.Random(0)
    for scale in [1, 1, 1, 1, 0.005] * 6:
        longitude, latitude = scale * draws.uniform(-180, 180), scale * draws.uniform(-90, 90)
        across, up = spelled(spelling, longitude, "EW"), spelled(spelling, latitude, "NS")
        assert parse_angle(across).degrees == pytest.approx(longitude, abs=2e-6)
        assert parse_angle(up.replace(".", ",")).degrees == pytest.approx(latitude, abs=2e-6)
        for text in (f"{up} {across}", f"{up}, {across}", *[f"{across} {up}"] * ("{h}" in spelling)):
            assert parse_place(text)[:2] == pytest.approx((longitude, latitude), abs=2e-6), text


@pytest.mark.parametrize(
    ("text", "fault"), [("3°10'O", "ambiguous: O is west"), ("-45.2 N", "minus sign"), ("45°75'N", "more than 60")]
)
def test_a_doubtful_angle_is_named(text, fault):
    with pytest.raises(PlaceError, match=fault):
        parse_angle(text)


@pytest.mark.parametrize("text", ["", "maize", "45.5 30.2", "N45S", '45°12"N', "2023-07-02T10:00"])
def test_other_text_is_no_angle(text):
    assert parse_angle(text) is None


@pytest.mark.parametrize("text", ["", "1 2", "2023-07-02 10:00", "12,5", "Point of interest", '{"a": 1}', "N 5"])
def test_other_text_is_no_place(text):
    assert parse_place(text) is None


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("14 T 500035 4999925", "EPSG:32614"),
        ("36M 0500035 9899925", "EPSG:32736"),
        ("37 S 500035 4099925", "EPSG:32637"),
        ("36S 500035mE 8499925mN", "EPSG:32736"),
    ],
)
def test_utm_takes_its_hemisphere_from_the_band(text, crs):
    place = parse_place(text)
    assert (place.x, place.crs) == (500035, crs)
