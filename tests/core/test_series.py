import numpy as np
import pytest
from sklearn.feature_selection import f_classif
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from workstation.core.classification.relevance import FOLDS, RelevanceLearner, SeasonParameters, relevance_weights
from workstation.core.classification.series import FeatureScale, SeriesDescription, SeriesFeature, choose_knots

BANDS = ("blue", "green", "red", "nir", "swir1", "swir2")


def test_gaps_are_filled_by_straight_lines():
    random = np.random.default_rng(0)
    days = 738_000 + np.sort(random.choice(300, 12, replace=False))
    values = random.normal(size=(1, 12, 200))
    values[:, 1:][random.random((1, 11, 200)) < 0.6] = np.nan
    values = random.permuted(values, axis=1)
    found = SeriesDescription(choose_knots(days), ("ndvi",)).at_knots(days, values)
    for series, filled in zip(values[0].T, found[0].T, strict=True):
        clear = np.isfinite(series)
        assert filled == pytest.approx(np.interp(days, days[clear], series[clear]), abs=1e-4)


@pytest.mark.parametrize("bands", [("ndvi",), ("red", "nir"), BANDS, ("VV", "VH")])
@pytest.mark.parametrize("dates", [1, 2, 5, 400])
def test_any_season_has_a_bounded_number_of_named_features(bands, dates):
    days = np.arange(dates) * 3.0
    values = np.random.default_rng(dates).uniform(0, 0.5, (9, dates, len(bands)))
    values[0] = np.nan
    description = SeriesDescription(choose_knots(days), bands)
    features = description.describe(days, values)
    assert features.shape == (9, len(description.features))
    assert len(set(description.features)) == len(description.features) < 600
    assert np.isfinite(features[1:]).all()
    assert not FeatureScale.of(features).apply(features)[0].any()


def test_series_of_other_dates_are_described_alike():
    description = SeriesDescription(choose_knots(np.arange(0, 300, 20)), ("ndvi",))
    one, other = (
        description.describe(days, np.sin(days / 100)[None, :, None])
        for days in (np.arange(0.0, 281, 5), np.arange(1.0, 281, 7))
    )
    assert one == pytest.approx(other, abs=0.04)


def test_the_labels_find_the_planted_date_and_bands():
    random = np.random.default_rng(1)
    days = np.arange(10) * 30.0
    classes = np.arange(60) % 2
    values = 0.2 * np.exp(random.normal(0, 0.3, (60, 10, 1)) + random.normal(0, 0.03, (60, 10, 6)))
    values[classes == 1, 6, 3] *= 1.1
    values[classes == 1, 6, 2] /= 1.1
    description = SeriesDescription(choose_knots(days), BANDS)
    features = description.describe(days, values)
    learner = RelevanceLearner(FeatureScale.of(features).apply(features), np.eye(2)[classes])
    assert description.features[learner.relevance.argmax()] == SeriesFeature("value", "nir/red", 180)
    assert np.mean(learner.left_out_scores().argmax(axis=1) == classes) > 0.9


def test_relevance_ranks_features_as_the_analysis_of_variance_does():
    random = np.random.default_rng(2)
    features = random.normal(size=(40, 15))
    classes = random.integers(3, size=40)
    weights = relevance_weights(features, np.eye(4)[classes])
    assert weights.argsort().tolist() == f_classif(features, classes)[0].argsort().tolist()


def test_leaving_a_sample_out_equals_scikit_learn_without_it():
    random = np.random.default_rng(3)
    features = random.normal(size=(25, 6))
    indicators = np.eye(3)[random.integers(3, size=25)]
    pixels = random.normal(size=(7, 6))
    settings = SeasonParameters()
    kernel = Matern(settings.length_scale * 3**0.5, "fixed", nu=1.5) + ConstantKernel(1, "fixed")
    learner = RelevanceLearner(features, indicators)
    for sample in (0, 13, 24):
        others = np.arange(25) % FOLDS != sample % FOLDS
        weights = relevance_weights(features[others], indicators[others])
        kept = np.arange(25) != sample
        plain = GaussianProcessRegressor(kernel, alpha=settings.noise).fit(features[kept] * weights, indicators[kept])
        found, _ = learner.scores_without(pixels, np.full(7, sample))
        assert found == pytest.approx(plain.predict(pixels * weights), abs=1e-4)


@pytest.mark.parametrize("count", [1, 2, 30])
def test_a_samples_own_label_has_no_say_in_its_left_out_score(count):
    random = np.random.default_rng(count)
    features = random.normal(size=(count, 50))
    classes = random.integers(2, size=count)
    before = RelevanceLearner(features, np.eye(3)[classes]).left_out_scores()
    classes[0] = 2
    after = RelevanceLearner(features, np.eye(3)[classes]).left_out_scores()
    assert after[0] == pytest.approx(before[0], abs=1e-4)
