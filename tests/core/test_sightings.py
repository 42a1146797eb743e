import numpy as np
import pytest

from tests.scenes import BANDS
from workstation.core.imagery.sightings import sighting_weights, weigh_sightings
from workstation.core.labeling.season import Season

LEAF = np.array([0.03, 0.06, 0.035, 0.42, 0.18, 0.08])
SOIL = np.array([0.08, 0.11, 0.145, 0.23, 0.33, 0.27])
PALE_SOIL = np.array([0.19, 0.24, 0.28, 0.35, 0.48, 0.42])
STUBBLE = np.array([0.07, 0.11, 0.13, 0.3, 0.32, 0.2])
FLOOD = np.array([0.06, 0.08, 0.07, 0.1, 0.04, 0.03])
CLOUD = np.array([0.5, 0.48, 0.47, 0.55, 0.45, 0.38])
HAZY = 0.88 * LEAF + 0.12 * CLOUD
SHADED = LEAF * [0.8, 0.65, 0.6, 0.45, 0.45, 0.45]


def doubts(*spectra, bands=BANDS):
    """A letter for each sighting of one pixel, five days apart: clear (.), veiled (v) or shaded (s)."""
    reflectance = np.array(spectra)[:, None, [BANDS.index(band) for band in bands]]
    weights, shaded = weigh_sightings(5 * np.arange(len(spectra)), reflectance, bands)
    return "".join(np.where(weights >= 0.5, ".", np.where(shaded, "s", "v")).ravel())


@pytest.mark.parametrize("bands", [BANDS, BANDS[:4], BANDS[1:], ("blue", "red", "nir", "swir2")])
def test_planted_weather_is_found_in_runs_and_at_the_ends(bands):
    # Green shows haze half as well as blue does.
    hazy = HAZY if "blue" in bands else 2 * HAZY - LEAF
    season = CLOUD, LEAF, hazy, hazy, LEAF, *[CLOUD] * 5, LEAF, SHADED, SHADED, LEAF, hazy
    assert doubts(*season, bands=bands) == "v.vv.vvvvv.ss.v"


@pytest.mark.parametrize(
    "season",
    [
        pytest.param((LEAF, LEAF, LEAF, STUBBLE), id="harvest on the last date"),
        pytest.param((LEAF, LEAF, STUBBLE, LEAF, LEAF), id="mowing"),
        pytest.param((LEAF, LEAF, PALE_SOIL, LEAF, LEAF), id="pale soil between two crops"),
        pytest.param((SOIL, SOIL, FLOOD, LEAF, LEAF), id="flooding"),
        pytest.param((SOIL, SOIL, 0.65 * SOIL, SOIL, SOIL), id="rain"),
        pytest.param((STUBBLE, STUBBLE, 0.5 * SOIL, 0.5 * SOIL, 0.5 * SOIL), id="ploughing"),
        pytest.param((CLOUD,) * 5, id="a white roof"),
        pytest.param((LEAF, CLOUD, LEAF), id="too few dates"),
    ],
)
def test_the_ground_is_not_taken_for_weather(season):
    assert set(doubts(*season)) == {"."}


def test_an_index_alone_doubts_a_dip_but_not_a_harvest():
    index = np.array([0.2, 0.8, 0.3, 0.8, np.nan, 0.8, 0.2, 0.2]).reshape(-1, 1, 1)
    assert sighting_weights(range(0, 40, 5), index, ["ndvi"]).ravel().tolist() == [1, 1, 0, 1, 0, 1, 1, 1]
    assert sighting_weights(range(8), index, ["band1"]).ravel().tolist() == [1, 1, 1, 1, 0, 1, 1, 1]
    assert doubts(LEAF, LEAF, CLOUD, LEAF, SHADED, LEAF, bands=("red", "nir")) == "..v.s."


def plain_weights(days, spectra):
    """The manual's three tests, for one pixel of six bands."""
    blue, _, red, nir, swir, _ = spectra.T
    veil = blue - 0.55 * red
    weights = np.isfinite(blue).astype(float)

    def cloud(date, kept):
        darkest = min(kept, key=blue.__getitem__)
        excess = min((blue[date] - blue[darkest]) / 0.12, (veil[date] - veil[darkest]) / 0.04)
        return 0 if swir[date] > 2 * blue[date] else 2 * excess - 1.5

    def haze(date, other):
        rise = blue[date] - blue[other]
        per_swir = 0.55 if nir[date] < 1.9 * red[date] else 0.3
        return min(veil[date] - veil[other], rise / 1.5, rise - per_swir * (swir[date] - swir[other])) / 0.01

    def shadow(date, other):
        losses = [(band[other] - band[date]) / (band[other] + 0.01) for band in (nir, swir, red)]
        return (min(losses[0], losses[1], losses[2] + 0.3) - 0.25 * (nir[other] < 1.9 * red[other])) / 0.2

    def on_both_sides(difference):
        def doubt(date, kept):
            if nir[date] < 0.2 and (nir[date] < 1.3 * red[date] or swir[date] < 1.3 * blue[date]):
                return 0
            sides = [side for side in (kept[kept < date][-2:], kept[kept > date][:2]) if len(side)]
            most = [
                max(difference(date, other) / (1 + abs(days[date] - days[other]) / 60) for other in side)
                for side in sides
            ]
            return min(most) * len(sides) / 2

        return doubt

    for test in (cloud, on_both_sides(haze), on_both_sides(shadow)):
        kept = np.flatnonzero(weights >= 0.5)
        if len(kept) > 1:
            weights[kept] = np.minimum(weights[kept], [max(1.5 - test(date, kept), 0) for date in kept])
    return weights


def test_the_weights_equal_a_plain_version():
    random = np.random.default_rng(0)
    days = 737_000 + np.cumsum(random.integers(1, 25, 14))
    spectra = np.array([LEAF, SOIL, PALE_SOIL, STUBBLE, FLOOD, CLOUD, HAZY, SHADED])
    reflectance = random.dirichlet([1, *[0.15] * 7], (14, 150)) @ spectra
    reflectance[random.random((14, 150)) < np.linspace(0, 1, 150)] = np.nan
    expected = np.transpose([plain_weights(days, pixel) for pixel in reflectance.swapaxes(0, 1)])
    assert ((expected > 0) & (expected < 1)).sum() > 50
    np.testing.assert_allclose(sighting_weights(days, reflectance, BANDS), expected, atol=1e-4)


def test_a_doubtful_sighting_gives_way_only_to_a_clear_one_near_it():
    green = np.full((3, 1), 40.0)
    season = Season(np.array([0.0, 10, 60]), green, green, None, np.array([[1], [0.1], [0.1]]))
    assert season.clarity().ravel().tolist() == [1, 0.1, 1]
