import numpy as np
import pytest
import rasterio
import rasterio.warp
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tests.scenes import sample_data
from workstation.core.errors import InputError
from workstation.core.registration import (
    Polynomial,
    block_correlations,
    decompose,
    fit_control_points,
    measure_shift,
    resample,
)


def planted_warp(degree, seed, size=1000):
    """A function of positions, and that is of the given degree."""
    random = np.random.default_rng(seed)
    powers = [(down, across) for down in range(degree + 1) for across in range(degree + 1 - down)]
    weights = random.normal(0, 4, (len(powers), 2))

    def warp(points):
        rows, cols = (2 * points / size - 1).T
        return points + np.column_stack([rows**down * cols**across for down, across in powers]) @ weights

    return warp


def real_dates():
    for path in sorted(sample_data("hls").glob("*.tif")):
        with rasterio.open(path) as dataset:
            yield np.log(dataset.read().clip(0) + 100.0).reshape(3, 6, 224, 224)


def test_reproduces_the_decomposition_of_figure_c_16():
    parts = decompose([[0.08663, -0.173547], [0.204133, 0.11137]])
    assert (parts.line_scale, parts.column_scale) == pytest.approx((0.22175, 0.20326), abs=1e-5)
    assert (parts.rotation, parts.shear) == pytest.approx((-67.005, 9.69), abs=0.005)


@pytest.mark.parametrize("degree", range(1, 6))
@pytest.mark.parametrize("seed", range(4))
def test_a_planted_warp_with_a_tenth_of_bad_points_is_recovered(degree, seed):
    random, warp = np.random.default_rng(seed), planted_warp(degree, seed)
    sources = random.uniform(0, 1000, (30 * degree, 2))
    targets = warp(sources) + random.normal(0, 0.25, sources.shape)
    bad = np.arange(len(sources)) < len(sources) // 10
    targets[bad] += random.uniform(5, 60, (bad.sum(), 2)) * random.choice([-1, 1], (bad.sum(), 2))
    fit, others = fit_control_points(sources, targets, degree), random.uniform(50, 950, (500, 2))
    assert not fit.kept[bad].any()
    assert fit.kept[~bad].mean() > 0.95
    assert np.sqrt(((fit.warp.forward(others) - warp(others)) ** 2).sum(axis=1).mean()) < 0.25


def plain_residuals(sources, targets, kept):
    terms = np.column_stack([np.ones(len(sources)), sources])
    return terms @ np.linalg.lstsq(terms[kept], targets[kept], rcond=None)[0] - targets


@pytest.mark.parametrize("seed", range(5))
def test_erims_second_stage_deletes_the_worst_points_until_the_rms_is_half_a_pixel(seed):
    random = np.random.default_rng(seed)
    sources = random.uniform(0, 500, (42, 2))
    is_rough = np.arange(42) < 28
    targets = sources + random.normal(0, 0.02, sources.shape)
    # In pairs of opposite sign at one place, so that they hardly move the fit and all stay within a pixel.
    sources[14:28] = sources[:14]
    misses = random.uniform(0.62, 0.72, 14)
    targets[:28] = sources[:28] + np.outer([*misses, *-misses], [0, 1])
    assert fit_control_points(sources, targets).kept.all()
    kept = np.ones(42, bool)
    while np.sqrt((plain_residuals(sources, targets, kept)[kept] ** 2).mean(axis=0)).max() > 0.5:
        kept[(np.abs(plain_residuals(sources, targets, kept)).max(axis=1) * kept).argmax()] = False
    fit = fit_control_points(sources, targets, deletion="half-pixel-rms")
    assert fit.kept.tolist() == kept.tolist()
    assert fit.kept[~is_rough].all()
    assert not fit.kept.all()


@pytest.mark.parametrize("seed", range(5))
def test_the_two_sigma_rule_deletes_in_one_pass_and_spares_exact_points(seed):
    random = np.random.default_rng(seed)
    sources = random.uniform(0, 500, (51, 2))
    targets = sources + random.normal(0, (1, 4), sources.shape)
    residuals = plain_residuals(sources, targets, slice(None))
    is_bad = (np.abs(residuals) > 2 * residuals.std(axis=0, ddof=1)).any(axis=1)
    assert is_bad.any()
    assert fit_control_points(sources, targets, deletion="two-sigma").kept.tolist() == (~is_bad).tolist()
    assert fit_control_points(sources, sources * 1.1 + 3, deletion="two-sigma").kept.all()


def test_a_fifth_degree_fit_far_from_the_origin_is_exact():
    sources, warp = np.random.default_rng(0).uniform(0, 1000, (60, 2)), planted_warp(5, 0)
    assert Polynomial.fit(sources + 5e6, warp(sources), 5)(sources + 5e6) == pytest.approx(warp(sources), abs=1e-6)


def test_the_left_out_error_is_that_of_fitting_again_without_each_point():
    random = np.random.default_rng(0)
    sources, targets = random.uniform(0, 99, (2, 14, 2))
    misses = [
        Polynomial.fit(np.delete(sources, point, 0), np.delete(targets, point, 0), 2)(sources[point]) - targets[point]
        for point in range(14)
    ]
    assert fit_control_points(sources, targets, 2, tolerance=None).left_out_rms == pytest.approx(
        np.linalg.norm(misses) / 14**0.5
    )


def test_too_few_points_and_points_in_a_line_are_refused():
    line = np.column_stack([np.arange(9.0), 2 * np.arange(9.0)])
    with pytest.raises(InputError, match="needs 6"):
        fit_control_points(line[:5], line[:5], 2)
    with pytest.raises(InputError, match="Spread them"):
        fit_control_points(line, line)


@given(st.sampled_from(["nearest", "bilinear", "cubic"]), st.floats(-2, 2), st.floats(-2, 2))
def test_resampling_is_gdals(method, down, across):
    layer, expected = np.random.default_rng(0).random((1, 20, 20)).astype("f4"), np.zeros((1, 20, 20), "f4")
    down, across = round(down, 2) + 0.001, round(across, 2) + 0.001
    frames = {
        "src_transform": Affine(1, 0, 100, 0, -1, 100),
        "dst_transform": Affine(1, 0, 100 + across, 0, -1, 100 - down),
    }
    way = rasterio.warp.Resampling[method]
    rasterio.warp.reproject(layer, expected, src_crs=3857, dst_crs=3857, resampling=way, XSCALE=1, YSCALE=1, **frames)
    found = resample(layer, np.dstack(np.indices((20, 20))) + np.array([down, across]) + 0.5, method)
    assert found[0, 5:-5, 5:-5] == pytest.approx(expected[0, 5:-5, 5:-5], abs=1e-4)


def test_planted_shifts_between_real_seasons_are_recovered():
    random = np.random.default_rng(0)
    for dates in real_dates():
        planted = random.uniform(-6, 6, 2)
        found = measure_shift(dates[0], ndimage.shift(dates[2], (0, *planted), cval=np.nan))
        assert found.is_trusted
        assert (found.rows, found.cols) == pytest.approx(-planted, abs=0.2)


def test_other_places_noise_and_parallel_strips_are_not_trusted():
    chips, random = list(real_dates()), np.random.default_rng(0)
    strips = np.tile(random.random(28).repeat(8), (1, 224, 1))
    pairs = [(chips[0][0], chip[1]) for chip in chips[1:]]
    pairs += [(chips[0][0], random.random((6, 224, 224))), (strips, strips), (chips[0][0], 0 * strips)]
    assert not any(measure_shift(*pair).is_trusted for pair in pairs)


def test_block_correlations_are_numpys_and_gradients_ignore_the_sign():
    one, other = np.random.default_rng(0).random((2, 40, 60))
    expected = np.corrcoef(one[20:, 40:].ravel(), other[20:, 40:].ravel())[0, 1]
    assert block_correlations(one, other, 20)[1, 2] == pytest.approx(expected)
    assert block_correlations(one, -one, 20, by_gradient=True) == pytest.approx(np.ones((2, 3)))
