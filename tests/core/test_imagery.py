import colorsys

import numpy as np
import pytest

from tests.scenes import BANDS, CANOPY, CLOUD, SOIL, WATER, mixture
from workstation.core.imagery import (
    COUNT,
    Image,
    Quality,
    green_numbers,
    kraus_product,
    natural_colour,
    product_1,
    soil_greenness,
)
from workstation.core.imagery.composites import PRODUCTS, Calibration, Colouring, fit_stretch, with_opacity
from workstation.core.imagery.date_choice import choose_dates
from workstation.formats.sensors import choose_cap, tasselled_caps

CAP = tasselled_caps()["tm"]


def scene(*parts, seed=0):
    """An image of so many pixels of each spectrum, with a little noise on all but the first."""
    pixels = np.hstack([np.tile(spectrum[:, None], count) for spectrum, count in parts])
    pixels[:, 1:] += np.random.default_rng(seed).normal(0, 0.002, pixels[:, 1:].shape)
    return Image(BANDS, pixels.astype(np.float32), np.zeros(pixels.shape[1], np.uint8))


def hue(colour):
    return 360 * colorsys.rgb_to_hsv(*colour / 255)[0]


def test_product_1_follows_tubbs_equation_1():
    image = scene((SOIL, 300), (CANOPY, 200))
    for gun, band in enumerate(("nir", "red", "green")):
        values = image.band(band).astype(float)
        expected = 255 * (values - (values.mean() - 3 * values.std())) / (6 * values.std())
        assert np.abs(product_1(image)[:, gun] - expected).max() <= 0.51


def test_a_spectrum_keeps_its_hue_in_kraus_and_changes_it_in_product_1():
    crop = mixture(0.6)
    bare, green = scene((crop, 1), (SOIL, 950), (CANOPY, 50)), scene((crop, 1), (SOIL, 50), (CANOPY, 950))
    assert hue(kraus_product(bare)[0]) == pytest.approx(hue(kraus_product(green)[0]), abs=2)
    assert 90 < abs(hue(product_1(bare)[0]) - hue(product_1(green)[0])) < 270


def test_the_windows_kraus_keeps_the_hues_and_tells_dense_canopies_apart():
    image = scene((SOIL, 900), (CANOPY * 1.3, 50), (CANOPY * 1.5, 50))
    paper = kraus_product(image)
    shown = fit_stretch(Colouring(), Calibration(image, CAP, 0))(image)
    assert [hue(shown[index]) for index in (0, 900)] == pytest.approx([hue(paper[index]) for index in (0, 900)], abs=2)
    assert (paper[900:, 0] == 255).all()
    assert shown[900:950, 0].max() + 15 < shown[950:, 0].min() < 245


@pytest.mark.parametrize("product", [product_1, kraus_product, natural_colour])
def test_cloud_and_nodata_stay_out_of_the_stretch(product):
    clean = scene((SOIL, 300), (CANOPY, 200))
    faults = np.hstack([np.tile(CLOUD[:, None], 400), np.full((6, 400), np.nan)])
    quality = np.repeat([Quality.CLEAR, Quality.CLOUD, Quality.NO_DATA], [500, 400, 400]).astype(np.uint8)
    spoiled = Image(BANDS, np.hstack([clean.reflectance, faults]).astype(np.float32), quality)
    assert (product(spoiled)[:500] == product(clean)).all()


@pytest.mark.parametrize("bands", [BANDS, ("red", "nir"), ("red", "green", "blue"), ("ndvi",)])
@pytest.mark.parametrize("product", PRODUCTS)
def test_every_product_shows_a_constant_image_of_any_bands(product, bands):
    image = Image(bands, np.full((len(bands), 2, 3), 0.2, np.float32), np.array([[0, 0, 0], [0, 0, 1]], np.uint8))
    cap = choose_cap(["generic"], bands)
    stretch = fit_stretch(Colouring(product), Calibration(image, cap, soil_greenness(image, cap)))
    picture = with_opacity(stretch(image), image)
    assert picture[..., 3].tolist() == [[255, 255, 255], [255, 255, 0]]
    assert picture[0, 0, :3].any()


@pytest.mark.parametrize("name", [name for name, cap in tasselled_caps().items() if len(cap.bands) > 1])
def test_caps_are_orthonormal_as_published(name):
    axes = np.array(list(tasselled_caps()[name].axes.values()))
    assert axes @ axes.T == pytest.approx(np.eye(len(axes)), abs=0.02 if name in ("mss", "modis") else 0.0005)


def test_an_index_alone_parts_a_canopy_from_soil_about_as_far_as_a_cap_does():
    soil_and_canopy = np.array([[0.08, 0.11, 0.14, 0.20, 0.30, 0.25], [0.02, 0.05, 0.03, 0.45, 0.18, 0.08]]).T
    blue, _, red, nir, *_ = soil_and_canopy
    by_cap = np.diff(np.array(tasselled_caps()["tm"].axes["greenness"]) @ soil_and_canopy)
    indexes = {"ndvi": (nir - red) / (nir + red), "evi": 2.5 * (nir - red) / (nir + 6 * red - 7.5 * blue + 1)}
    for name, index in indexes.items():
        assert np.diff(tasselled_caps()[name].axes["greenness"] * index) == pytest.approx(by_cap, rel=0.15)


def test_the_mss_cap_works_in_counts_and_is_inverted_not_transposed():
    cap, counts = tasselled_caps()["mss"], np.array([30.0, 25, 50, 28])
    image = Image(cap.bands, (counts * cap.count)[:, None], np.zeros(1, np.uint8))
    assert cap.greenness(image)[0] == pytest.approx(counts @ [-0.28972, -0.56199, 0.59953, 0.49070], abs=1e-4)
    assert cap.invert(cap.apply(image)) == pytest.approx(image.reflectance, abs=1e-6)


def test_mixed_sensors_share_a_cap_and_missing_bands_fall_back():
    assert choose_cap(["msi", "oli"], BANDS) is CAP
    assert choose_cap(["msi"], BANDS, "msi") is tasselled_caps()["msi"]
    assert choose_cap(["msi"], BANDS[:4], "msi").bands == ("red", "nir")


@pytest.mark.parametrize("distraction", [WATER, CLOUD, SOIL * 0.2, CANOPY])
def test_nothing_drags_the_soil_line(distraction):
    alone = soil_greenness(scene((SOIL, 200), (CANOPY, 200)), CAP)
    assert soil_greenness(scene((SOIL, 200), (CANOPY, 200), (distraction, 9000)), CAP) == pytest.approx(alone, abs=1)


def test_a_scene_without_bare_soil_is_still_green():
    image = scene((CANOPY, 500))
    expected = (CANOPY - SOIL) @ CAP.axes["greenness"] / COUNT
    assert green_numbers(image, CAP, soil_greenness(image, CAP)).mean() == pytest.approx(expected, abs=2)


def test_chosen_dates_span_the_seasons_and_avoid_cloud_and_haze():
    random = np.random.default_rng(0)
    spring, summer, haze = random.normal(size=(3, 500))
    greenness = np.array([spring, spring, spring, 1.3 * haze, summer, summer, summer]) + random.normal(
        0, 0.05, (7, 500)
    )
    usable = np.ones((7, 500), bool)
    usable[[0, 1, 5, 6], :300] = False
    assert choose_dates(usable, greenness, 2) == [2, 4]
