import math

import numpy as np
import pytest
import scipy.stats

from tests.benchmarks.preparation import etm, flanders, plains
from tests.scenes import BANDS, CLOUD, WATER, farmland
from workstation.core.errors import InputError
from workstation.core.imagery import Image, Quality
from workstation.core.imagery.screening import ScreeningParameters, screen

MSS = ("green", "red", "rededge", "nir")
MSS_COUNTS = np.array([0.004, 0.004, 0.004, 0.0097])
AIR = np.array([0.07, 0.04, 0.025, 0.01, 0.002, 0.001])
CLOUDED, SHADED, LAKE, SAND = np.s_[5:15, 5:25], np.s_[20:30, 5:25], np.s_[40:50, 5:15], np.s_[40:50, 50:70]


def image_of(reflectance, bands=BANDS):
    return Image(bands, reflectance.astype(np.float32), np.zeros(reflectance.shape[1:], np.uint8))


def fields():
    return farmland()[0][1]


def planted():
    ground = fields()
    ground[:, *CLOUDED] = CLOUD[:, None, None]
    ground[:, *SHADED] *= 0.25
    ground[:, *LAKE] = WATER[:, None, None]
    ground[:, *SAND] = np.array([0.22, 0.32, 0.40, 0.48, 0.58, 0.52])[:, None, None]
    expected = np.zeros(ground.shape[1:], np.uint8)
    expected[CLOUDED], expected[SHADED] = Quality.CLOUD, Quality.SHADOW
    return ground, expected


def papers_tests(counts, zenith):
    pixels = counts.reshape(4, -1)
    mean, inverse = pixels.mean(axis=1), np.linalg.inv(np.cov(pixels))
    cloud_limit = 145 * math.cos(math.radians(zenith)) / math.cos(math.radians(29))
    quality = np.zeros(counts.shape[1:], np.uint8)
    for row, line in enumerate(counts.transpose(1, 2, 0)):
        for column, (p4, p5, p6, p7) in enumerate(line):
            if 1.26201 * p4 + 0.11004 * p5 + 0.62471 * p6 + 0.07028 * p7 > cloud_limit:
                quality[row, column] = Quality.CLOUD
            elif p7 <= 10 and (p5 > p6 or (p5 == p6 and p6 > 14)):
                quality[row, column] = Quality.SHADOW
        distances = np.array([(pixel - mean) @ inverse @ (pixel - mean) for pixel in line])
        if np.mean(distances > scipy.stats.chi2.ppf(0.9, 4)) > 0.5:
            quality[row] = Quality.NO_DATA
    return quality


@pytest.mark.parametrize("zenith", [29, 50])
def test_mss_takes_the_papers_tests(zenith):
    counts = np.random.default_rng(0).integers([10, 11, 11, 5], [127, 19, 19, 16], (50, 40, 4)).transpose(2, 0, 1)
    counts[1, 7] = 60
    counts[2, 20, :21] = counts[2, 30, :15] = 70
    expected = papers_tests(counts, zenith)
    assert set(expected.flat) == {Quality.CLEAR, Quality.CLOUD, Quality.SHADOW, Quality.NO_DATA}
    image = image_of(counts * MSS_COUNTS[:, None, None], MSS)
    assert np.array_equal(screen(image, ScreeningParameters(sun_elevation=90 - zenith)), expected)


@pytest.mark.parametrize("bands", [BANDS, BANDS[:4], BANDS[1:4]])
@pytest.mark.parametrize("air", [0, 1])
def test_cloud_and_shadow_are_told_from_sand_and_water(bands, air):
    ground, expected = planted()
    image = image_of(ground + air * AIR[:, None, None])
    assert np.array_equal(screen(Image(bands, image.select(bands), image.quality)), expected)


def test_an_overcast_scene_is_all_cloud():
    assert (screen(image_of(0.1 * fields() + 0.7 * CLOUD[:, None, None])) == Quality.CLOUD).all()


def test_dark_ground_is_not_shadow_under_a_clear_sky_unless_asked():
    ground = fields()
    ground[:, *SHADED] *= 0.25
    assert not screen(image_of(ground)).any()
    assert (screen(image_of(ground), ScreeningParameters(least_cloud=0))[SHADED] == Quality.SHADOW).all()


def test_bad_lines_are_found_singly_in_runs_and_at_the_edge():
    ground = farmland(200)[0][1]
    ground[1, 0], ground[3, 33], ground[2, 71:73] = 0.6, 1.0, 0.5
    assert np.flatnonzero((screen(image_of(ground)) == Quality.NO_DATA).all(axis=1)).tolist() == [0, 33, 71, 72]


def test_a_band_of_cloud_across_the_scene_is_not_bad_lines():
    ground = farmland(200)[0][1]
    cover = np.exp(-(((np.arange(200) - 100) / 6) ** 2))[:, None]
    quality = screen(image_of(ground * (1 - cover) + CLOUD[:, None, None] * cover))
    assert (quality[100] == Quality.CLOUD).all()
    assert Quality.NO_DATA not in quality


@pytest.mark.parametrize(
    ("switch", "code"), [("clouds", Quality.CLOUD), ("shadows", Quality.SHADOW), ("bad_lines", Quality.NO_DATA)]
)
def test_each_switch_turns_off_its_own_test(switch, code):
    ground, _ = planted()
    ground[4, 55] = 1
    everything = screen(image_of(ground))
    assert code in everything
    fewer = screen(image_of(ground), ScreeningParameters(**{switch: False}))
    assert np.array_equal(fewer, np.where(everything == code, 0, everything))


def test_thresholds_move_the_masks():
    assert not screen(image_of(planted()[0]), ScreeningParameters(cloud_threshold=5)).any()
    assert Quality.SHADOW not in screen(image_of(planted()[0]), ScreeningParameters(shadow_threshold=0.2))


def test_unusable_pixels_keep_their_codes():
    ground, expected = planted()
    image = image_of(ground)
    image.quality[6] = expected[6] = Quality.SNOW
    image.quality[:, 0] = expected[:, 0] = Quality.NO_DATA
    image.reflectance[:, :, 0] = np.nan
    assert np.array_equal(screen(image), expected)
    assert Quality.CLOUD not in image.quality
    image.quality[:] = Quality.NO_DATA
    assert (screen(image) == Quality.NO_DATA).all()


def test_blocks_agree_with_the_whole():
    ground, expected = planted()
    ground[4, 55], expected[55] = 1, Quality.NO_DATA
    blocks = [screen(image_of(ground[:, top : top + 11]), scene=image_of(ground)) for top in range(0, 60, 11)]
    assert np.array_equal(np.vstack(blocks), expected)


def test_too_few_bands_serve_only_for_bad_lines():
    image = image_of(fields()[2:4], ("red", "nir"))
    image.reflectance[0, 33] = 1
    with pytest.raises(InputError, match="red, nir"):
        screen(image)
    quality = screen(image, ScreeningParameters(clouds=False, shadows=False))
    assert np.flatnonzero(quality.any(axis=1)).tolist() == [33]


@pytest.mark.parametrize("calibrated", [False, True])
def test_real_clouds_in_july_and_none_in_november(calibrated):
    july = screen(etm("2002-07-20", calibrated))
    saturated = etm("2002-07-20").band("blue") > 1
    assert np.mean(july[saturated] == Quality.CLOUD) > 0.99
    assert np.mean(july[135:142, 5:15] == Quality.SHADOW) > 0.9
    assert np.mean(july != Quality.CLEAR) < 0.1
    assert np.mean(screen(etm("2002-11-25", calibrated)) != Quality.CLEAR) < 0.001


def test_real_clear_farmland_stays_clear():
    assert max(np.mean(screen(image) != image.quality) for image in plains()) < 0.01


def test_real_clouds_agree_with_the_scene_classification():
    quality, classes = np.array([(screen(image), classes) for image, classes in flanders()]).swapaxes(0, 1)
    assert np.mean(quality[classes == 9] == Quality.CLOUD) > 0.95
    assert np.mean(quality[np.isin(classes, [4, 5])] != Quality.CLEAR) < 0.02
