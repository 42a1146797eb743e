import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from tests.scenes import BANDS, farmland
from workstation.core.classification.context import REACH, Context
from workstation.core.classification.gaussian_process import NOBODY, GaussianProcess, ProcessParameters
from workstation.core.errors import InputError
from workstation.core.estimation import (
    Proportions,
    Sample,
    assisted_estimate,
    balanced_groups,
    map_accuracy,
    regression_estimate,
)
from workstation.core.estimation.assisted import dots_for_margin
from workstation.core.estimation.balance import one_from_each
from workstation.core.estimation.designs import dots_by_stratum
from workstation.core.signature import Channel


def letters(*rows):
    return np.array(["ABCD".index(letter) for letter in "".join(rows)])


def test_reproduces_stehman_2014():
    mapped = letters("AAAAAAABBB", "ABBBBBBBBB", "BBCCCCCCBB", "DDDDDDDDDD")
    true = letters("AAAAACBABC", "ABBBBBAABB", "CCCCCDDBBA", "DDDDDDDCCB")
    sample = Sample.of([40_000, 30_000, 20_000, 10_000], np.arange(4).repeat(10), finite=True)
    found, close = map_accuracy(sample, mapped, true, 4), {"abs": 1e-6}
    assert sample.mean(np.eye(4)[true]) == pytest.approx([0.35, 0.34, 0.20, 0.11])
    assert sample.variance(np.eye(4)[true]) ** 0.5 == pytest.approx([0.082248, 0.075853, 0.064280, 0.030722], **close)
    assert found.users.proportion == pytest.approx([0.741935, 0.574468, 0.5, 0.7], **close)
    assert found.users.standard_error == pytest.approx([0.164542, 0.124782, 0.215112, 0.152676], **close)
    assert found.producers.proportion == pytest.approx([0.657143, 0.794118, 0.3, 0.636364], **close)
    assert found.producers.standard_error == pytest.approx([0.147710, 0.116548, 0.150411, 0.162280], **close)
    assert (*found.overall.proportion, *found.overall.standard_error) == pytest.approx((0.63, 0.084642), **close)
    assert found.matrix[1] == pytest.approx([0.12, 0.27, 0.08, 0])


def test_reproduces_the_accuracies_of_olofsson_et_al_2014():
    counts = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
    mapped, true = (index.ravel().repeat(counts.ravel()) for index in np.indices(counts.shape))
    found = map_accuracy(Sample.of([200_000, 150_000, 3_200_000, 6_450_000], mapped), mapped, true, 4)
    for shares, expected, margins in (
        (found.users, [0.88, 0.733333, 0.927273, 0.963077], [0.074041, 0.100757, 0.039745, 0.020534]),
        (found.producers, [0.748661, 0.847156, 0.934509, 0.961609], [0.213310, 0.254408, 0.034324, 0.018362]),
        (found.overall, [0.946512], [0.018484]),
    ):
        assert shares.proportion == pytest.approx(expected, abs=1e-6)
        assert 1.96 * shares.standard_error == pytest.approx(margins, abs=1e-6)


def test_a_class_absent_from_the_map_has_no_users_accuracy_and_a_producers_of_zero():
    found = map_accuracy(Sample.of([1], [0] * 6), letters("AAAAAA"), letters("AAAABB"), 3)
    assert np.isnan([found.users.proportion[1], found.producers.proportion[2]]).all()
    assert found.producers.proportion[1] == 0 < found.producers.high[1]


def test_a_stratum_with_one_dot_keeps_its_weight_and_one_with_none_widens_the_interval():
    values = np.array([[1.0], [0], [0], [0], [1]])
    assert Sample.of([1, 9], [0, 0, 0, 0, 1]).mean(values) == pytest.approx([0.925])
    assert Sample.of([5, 5], [0] * 5).variance(values) > Sample.of([10], [0] * 5).variance(values)


def test_a_class_that_drew_no_dot_gets_about_the_rule_of_three():
    found = Proportions.scored(np.array([0.0, 1.0]), np.zeros(2), 100)
    assert (found.high[0], 1 - found.low[1]) == pytest.approx((0.037, 0.037), abs=0.002)


def test_the_process_is_scikit_learns_and_leaving_out_is_fitting_without():
    random, settings = np.random.default_rng(0), ProcessParameters()
    samples, pixels = random.normal(size=(30, 4)), random.normal(size=(9, 4))
    residuals, prior = np.eye(3)[random.integers(3, size=30)] - 1 / 3, np.full(3, 1 / 3)
    kernel = Matern(settings.length_scale * 3**0.5, "fixed", nu=1.5) + ConstantKernel(1, "fixed")
    for left_out in (NOBODY, 7):
        kept = np.arange(30) != left_out
        fitted = GaussianProcessRegressor(kernel, alpha=settings.noise).fit(samples[kept], residuals[kept])
        expected = (prior + fitted.predict(pixels)).clip(0)
        found, _ = GaussianProcess(samples, residuals).predict(pixels, prior, np.full(9, left_out))
        assert found == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-4)


def test_smoothing_lessens_noise_but_stops_at_a_fields_edge():
    reflectance, truth = farmland()
    pixels = np.moveaxis(reflectance[1], 0, -1) / 0.004
    context = Context.of([Channel(datetime.date(2024, 6, 25), band) for band in BANDS], pixels).without_noise(pixels)
    smooth = context.describe(np.pad(pixels, ((REACH, REACH), (REACH, REACH), (0, 0)), "edge"))[..., 0]
    raw = context.project(pixels)[..., 0]
    for index in range(3):
        assert smooth[truth == index].std() < 0.7 * raw[truth == index].std()
        assert smooth[truth == index].mean() == pytest.approx(raw[truth == index].mean(), abs=0.03)


@given(st.integers(1, 60), st.integers(0, 200), st.booleans())
def test_groups_are_of_equal_size_even_where_all_pixels_are_alike(count, more, alike):
    features = np.random.default_rng(more).normal(size=(count + more, 3)) * (not alike)
    groups = balanced_groups(features, count)
    assert np.ptp(np.bincount(groups, minlength=count)) <= 1
    assert sorted(groups[one_from_each(groups, more)]) == list(range(count))


def test_balanced_dots_give_every_pixel_the_same_chance_even_when_one_stops_early():
    groups = balanced_groups(np.random.default_rng(0).normal(size=(120, 2)), 12)
    hits = np.bincount(np.concatenate([one_from_each(groups, seed)[:4] for seed in range(3000)]), minlength=120)
    assert hits.std() < 1.2 * np.sqrt(hits.mean())


@pytest.mark.parametrize("estimator", ["assisted", "regression"])
def test_a_biased_model_is_corrected_under_unequal_chances(estimator):
    random = np.random.default_rng(1)
    truth = random.choice(3, 20_000, p=(0.6, 0.35, 0.05))
    mapped = np.where(random.random(truth.size) < 0.8, truth, 0)
    model, true, found = np.eye(3)[mapped], np.bincount(truth) / truth.size, []
    sample = Sample.of(np.bincount(mapped), np.arange(3).repeat(40))
    for _ in range(300):
        dots = np.concatenate([random.choice(np.flatnonzero(mapped == stratum), 40) for stratum in range(3)])
        run = assisted_estimate if estimator == "assisted" else regression_estimate
        found.append(run(sample, np.eye(3)[truth[dots]], model[dots], model.mean(axis=0)))
    assert np.mean([shares.proportion for shares in found], axis=0) == pytest.approx(true, abs=0.008)
    assert np.mean([(shares.low <= true) & (true <= shares.high) for shares in found], axis=0).min() >= 0.9


def test_dots_are_shared_out_with_two_for_the_rarest_and_none_where_there_is_no_pixel():
    assert dots_by_stratum(np.array([70, 30, 0, 9]), 52, np.array([99, 99, 99, 0])).tolist() == [35, 15, 2, 0]
    assert dots_by_stratum(np.ones(2), 20, np.array([3, 99])).tolist() == [3, 17]
    with pytest.raises(InputError, match="Draw 6 or more"):
        dots_by_stratum(np.ones(3), 5, np.full(3, 99))


def test_half_the_margin_takes_four_times_the_dots():
    assert (dots_for_margin(100, 0.08, 0.04), dots_for_margin(100, 0.03, 0.04)) == (300, 0)
