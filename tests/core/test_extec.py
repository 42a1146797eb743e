import numpy as np
import pytest

from tests.benchmarks.preparation import (
    SUN_ELEVATIONS,
    corrected,
    etm,
    plains,
    screened,
    seasonal_gaps,
    unchanged_targets,
)
from tests.scenes import BANDS, CLOUD, mixture
from workstation.core.errors import InputError
from workstation.core.imagery import Image, Quality
from workstation.core.imagery.extec import Correction, ExtecParameters, extec1

MSS = ("green", "red", "rededge", "nir")
MICROMETRES = dict(zip((*BANDS, "rededge"), (0.48, 0.56, 0.66, 0.85, 1.63, 2.2, 0.73), strict=True))


def ground(bands=BANDS):
    random = np.random.default_rng(0)
    spectra = dict(zip(BANDS, mixture(random.random(2000)) + random.normal(0, 0.002, (6, 2000)), strict=True))
    spectra["rededge"] = 0.3 * spectra["red"] + 0.7 * spectra["nir"]
    spectra["vv"] = np.full(2000, -12.0)
    return Image(bands, np.array([spectra[band] for band in bands]), np.zeros(2000, np.uint8))


def through_haze(image, haze, sun_elevation=61, power=2.5):
    depth = haze * (np.array([[MICROMETRES[band]] for band in image.bands]) / 0.55) ** -power
    sine = np.sin(np.radians(sun_elevation))
    down, up = 1 / (1 + depth / (4 * sine)), 1 / (1 + depth / 4)
    signal = sine / np.sin(np.radians(61)) * (1 - down + down * up * image.reflectance)
    return Image(image.bands, signal, image.quality)


@pytest.mark.parametrize("bands", [BANDS, MSS])
@pytest.mark.parametrize(("haze", "sun_elevation"), [(0, 61), (0, 30), (0.2, 61), (0.6, 25)])
def test_planted_haze_and_sun_are_undone(bands, haze, sun_elevation):
    hazy = through_haze(ground(bands), haze, sun_elevation)
    correction = extec1(hazy, ExtecParameters(sun_elevation=sun_elevation))
    assert correction.haze == pytest.approx(haze, abs=0.02)
    assert corrected(hazy, correction).reflectance == pytest.approx(ground(bands).reflectance, abs=0.005)


@pytest.mark.parametrize("power", [1.3, 4])
def test_haze_of_another_colour_is_still_reduced(power):
    hazy = through_haze(ground(), 0.3, power=power)
    before, after = (
        np.abs(image.reflectance - ground().reflectance).mean() for image in (hazy, corrected(hazy, extec1(hazy)))
    )
    assert after < 0.45 * before


def test_other_bands_pass_unchanged():
    correction = extec1(ground((*BANDS, "vv")), ExtecParameters(sun_elevation=30))
    assert (correction.gains[-1], correction.offsets[-1]) == (1, 0)


def test_unusable_pixels_play_no_part():
    hazy = through_haze(ground(), 0.3)
    hazy.quality[:1200] = Quality.CLOUD
    hazy.reflectance[:, :1200] = CLOUD[:, None]
    hazy.reflectance[:, :10] = np.nan
    assert extec1(hazy) == extec1(hazy.where(hazy.usable))


def test_the_sun_alone_needs_no_particular_bands():
    image = ground(("red", "nir"))
    with pytest.raises(InputError, match="red, nir"):
        extec1(image)
    assert extec1(image, ExtecParameters(remove_haze=False)) == Correction((1, 1), (0, 0), 0)
    assert extec1(image, ExtecParameters(sun_elevation=30, remove_haze=False)).gains == pytest.approx(
        [1.7492] * 2, abs=1e-4
    )


def test_a_scene_without_ground_is_refused():
    image = ground()
    image.reflectance[:] = 0.9
    with pytest.raises(InputError, match="too bright"):
        extec1(image)
    image.quality[:] = Quality.CLOUD
    with pytest.raises(InputError, match="0 pixels"):
        extec1(image)


def test_real_surface_reflectance_is_left_alone():
    for image in plains():
        assert np.abs(corrected(image, extec1(image)).reflectance - image.reflectance).mean() < 0.002


def test_haze_planted_on_real_farmland_is_mostly_removed():
    for image in plains():
        clear = image.where(image.usable)
        assert extec1(through_haze(clear, 0.4)).haze == pytest.approx(0.4, abs=0.1)


@pytest.mark.parametrize("calibrated", [False, True])
def test_real_unchanged_targets_come_closer(calibrated):
    gaps = seasonal_gaps(unchanged_targets(), calibrated)
    assert gaps["sun and haze"].mean() < 0.7 * gaps["none"].mean()


@pytest.mark.parametrize("date", SUN_ELEVATIONS)
def test_raw_counts_are_not_driven_below_zero(date):
    image = screened(etm(date))
    reflectance = corrected(image, extec1(image, ExtecParameters(sun_elevation=SUN_ELEVATIONS[date]))).reflectance
    assert np.percentile(reflectance[:, image.usable], 1, axis=1).min() > 0
