import csv
import datetime
import itertools
import math

import numpy as np
import pytest
from scipy.stats import chi2, multivariate_normal

from tests.scenes import sample_data
from workstation.core.classification import (
    CLASSIFIERS,
    NO_DATA,
    REJECTED,
    Classified,
    EchoParameters,
    LikelihoodParameters,
    Training,
    echo,
    logistic,
    majority_by_field,
    max_likelihood,
    separability,
)
from workstation.core.classification.judging import correlations, edge_pixels
from workstation.core.classification.majority import majority_filter
from workstation.core.clustering.editing import beyond_middle
from workstation.core.errors import InputError
from workstation.core.signature import Channel, Signature, pooled

CHANNELS = tuple(Channel(datetime.date(2024, 6, 1), band) for band in "abcdefgh")


def noisy_fields(seed, noise=4.0, channels=3):
    """Simulated fields of 7 x 7 pixels, so that cells straddle their borders."""
    random = np.random.default_rng(seed)
    truth = random.permutation(np.arange(20) % 3).reshape(4, 5).repeat(7, 0).repeat(7, 1)
    pixels = (50 + 6 * np.eye(3).repeat(3, axis=1)[:, np.linspace(0, 8, channels).astype(int)])[truth]
    pixels = pixels + random.normal(size=pixels.shape) * noise * (1 + truth[..., None] / 4)
    return pixels, truth, Training.from_samples(CHANNELS[:channels], pixels.reshape(-1, channels), truth.ravel())


def log_densities(training, pixels):
    return np.stack([multivariate_normal.logpdf(pixels, own.mean, own.covariance) for own in training.signatures], -1)


def plain_echo(training, pixels):
    single = log_densities(training, pixels)
    classes, field_of, totals = single.argmax(-1), {}, []
    for row, col in itertools.product(range(0, len(pixels) - 1, 2), range(0, pixels.shape[1] - 1, 2)):
        cell = single[row : row + 2, col : col + 2].sum(axis=(0, 1))
        best = training.signatures[cell.argmax()]
        gaps = pixels[row : row + 2, col : col + 2].reshape(4, -1) - best.mean
        if np.trace(gaps @ np.linalg.solve(best.covariance, gaps.T)) > chi2.isf(0.02, gaps.size):
            continue
        near = [field_of[place] for place in ((row - 2, col), (row, col - 2)) if place in field_of]
        ratios = {field: (totals[field] + cell).max() - totals[field].max() - cell.max() for field in near}
        if ratios and max(ratios.values()) > -2 * math.log(10) * 4:
            field_of[row, col] = max(ratios, key=lambda field: round(ratios[field], 9))
            totals[field_of[row, col]] += cell
        else:
            field_of[row, col] = len(totals)
            totals.append(cell)
    for (row, col), field in field_of.items():
        classes[row : row + 2, col : col + 2] = totals[field].argmax()
    return classes


def test_maximum_likelihood_scores_as_published_on_statlog():
    with sample_data("statlog-mss/satellite.csv").open() as file:
        rows = np.array(list(csv.reader(file))[1:])
    centres, classes = rows[:, 16:20].astype(float), np.unique(rows[:, -1], return_inverse=True)[1]
    found = max_likelihood(Training.from_samples(CHANNELS[:4], centres[:4435], classes[:4435])).classify(centres[4435:])
    assert np.mean(found.classes == classes[4435:]) == pytest.approx(0.845, abs=0.0005)


@pytest.mark.parametrize("priors", ["equal", "pixels"])
def test_maximum_likelihood_and_its_confidence_follow_bayes_rule(priors):
    pixels, truth, training = noisy_fields(0)
    joint = np.exp(log_densities(training, pixels)) * (np.bincount(truth.ravel()) if priors == "pixels" else 1)
    found = max_likelihood(training, LikelihoodParameters(priors=priors)).classify(pixels)
    assert np.array_equal(found.classes, joint.argmax(-1))
    assert found.confidence == pytest.approx(joint.max(-1) / joint.sum(-1), abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("noise", [1.5, 2.5])
def test_echo_agrees_with_the_plain_rule(seed, noise):
    pixels, _, training = noisy_fields(seed, noise)
    assert np.array_equal(echo(training).classify(pixels).classes, plain_echo(training, pixels))


def test_echo_beats_single_pixels_on_noisy_fields_if_it_annexes_warily():
    pixels, truth, training = noisy_fields(0)
    by_echo, alone = echo(training, EchoParameters(annexation=0.1)), max_likelihood(training)
    assert np.mean(by_echo.classify(pixels).classes == truth) > np.mean(alone.classify(pixels).classes == truth) + 0.05


def test_the_threshold_rejects_its_share_of_new_pixels_even_from_a_small_sample():
    random, rejected = np.random.default_rng(0), []
    for _ in range(60):
        training = Training.from_samples(CHANNELS[:6], random.normal(size=(25, 6)), np.zeros(25, int))
        found = max_likelihood(training, LikelihoodParameters(threshold=0.05)).classify(random.normal(size=(200, 6)))
        rejected.append(np.mean(found.classes == REJECTED))
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.015)


def test_a_field_takes_the_class_of_most_of_its_pixels():
    voted = majority_by_field(
        Classified(np.array([[0, 1, 1, NO_DATA, 2, 0]]), np.ones((1, 6))), np.array([[0, 0, 0, 0, -1, 1]])
    )
    assert voted.classes.tolist() == [[1, 1, 1, 1, 2, 0]]
    assert voted.confidence[0] == pytest.approx([2 / 3] * 4 + [1, 1])


@pytest.mark.parametrize("method", list(CLASSIFIERS), ids=lambda method: method.name)
class TestEveryClassifier:
    def test_a_clouded_pixel_is_classified_from_its_clear_channels(self, method):
        pixels, truth, training = noisy_fields(1, noise=0.5, channels=6)
        pixels[:9, :, 0], pixels[:, :9, 3], pixels[-1, -1] = np.nan, np.nan, np.nan
        found = method.run(training, method.configure({})).classify(pixels)
        assert np.mean(found.classes == truth) > 0.98
        assert found.classes[-1, -1] == NO_DATA
        assert 0 <= found.confidence.min() <= found.confidence.max() <= 1.0001

    def test_five_pixels_and_a_duplicated_band_are_enough(self, method):
        pixels, truth, _ = noisy_fields(2, noise=0.3, channels=8)
        pixels[..., 1] = pixels[..., 0]
        chosen = np.concatenate([np.flatnonzero(truth == label)[:count] for label, count in enumerate((5, 60, 60))])
        training = Training.from_samples(CHANNELS, pixels.reshape(-1, 8)[chosen], truth.ravel()[chosen])
        assert np.mean(method.run(training, method.configure({})).classify(pixels).classes == truth) > 0.99

    def test_the_same_seed_gives_the_same_map(self, method):
        pixels, _, training = noisy_fields(3)
        one, other = (method.run(training, method.configure({})).classify(pixels).confidence for _ in range(2))
        assert np.array_equal(one, other)


def test_any_number_of_cloud_patterns_can_be_learned_around():
    pixels, truth, training = noisy_fields(4, noise=0.5, channels=8)
    pixels[np.random.default_rng(0).random(pixels.shape) < 0.25] = np.nan
    assert np.mean(logistic(training).classify(pixels).classes == truth) > 0.98


def test_signatures_of_different_channels_are_refused():
    signatures = tuple(Signature(channels, 9, np.zeros(2), np.eye(2)) for channels in (CHANNELS[:2], CHANNELS[1:3]))
    with pytest.raises(InputError, match="same channels"):
        Training(signatures, np.arange(2))


def test_separability_agrees_with_its_integrals():
    signatures = [
        Signature(CHANNELS[:2], 10**6, np.array(mean), np.array(spread))
        for mean, spread in (([0.0, 0], [[9.0, 3], [3, 4]]), ([4.0, 1], [[4.0, -1], [-1, 6]]))
    ]
    plane = np.stack(np.meshgrid(*[np.arange(-30, 30, 0.1)] * 2), -1)
    one, other = (multivariate_normal.pdf(plane, own.mean, own.covariance) * 0.01 for own in signatures)
    distance, divergence = separability(signatures)
    assert distance[0, 1] == pytest.approx(np.sum((one**0.5 - other**0.5) ** 2), rel=1e-4)
    assert divergence[1, 0] == pytest.approx(
        2 * (1 - np.exp(-np.sum((one - other) * np.log(one / other)) / 8)), rel=1e-4
    )
    assert distance.diagonal() == pytest.approx(0, abs=1e-9)


def test_correlations_agree_with_numpy_and_leave_out_a_constant_channel():
    samples = np.random.default_rng(0).normal(size=(50, 4)).cumsum(axis=1) * [1, 1, 1, 0]
    found = correlations(Signature.of(CHANNELS[:4], samples))
    assert found[:3, :3] == pytest.approx(np.corrcoef(samples[:, :3].T))
    assert np.isnan(found[3]).all()


def test_edge_pixels_lie_on_both_sides_of_a_border():
    assert edge_pixels(np.array([[1, 1, 1, 2, 2]] * 2)).tolist() == [[False, False, True, True, False]] * 2


def test_a_split_parts_two_planted_groups_and_a_merge_restores_their_statistics():
    planted = np.arange(200) >= 100
    samples = np.random.default_rng(0).normal(size=(200, 3)) + 12 * planted[:, None]
    whole = Signature.of(CHANNELS[:3], samples)
    beyond = beyond_middle(whole, samples)
    assert np.array_equal(beyond, planted) or np.array_equal(beyond, ~planted)
    merged = pooled([Signature.of(CHANNELS[:3], samples[side]) for side in (beyond, ~beyond)])
    assert merged.pixels == 200
    assert merged.mean == pytest.approx(whole.mean)
    assert merged.covariance == pytest.approx(whole.covariance)


@pytest.mark.parametrize("width", [1, 3, 9])
def test_smoothing_agrees_with_counting_the_neighbours(width):
    classes, reach = np.random.default_rng(width).integers(-1, 3, (14, 11)), width // 2
    for (row, col), found in np.ndenumerate(majority_filter(classes, width)):
        around = classes[max(row - reach, 0) : row + reach + 1, max(col - reach, 0) : col + reach + 1]
        votes = {label: (np.sum(around == label), label == classes[row, col]) for label in range(3)}
        assert found == (max(votes, key=votes.get) if classes[row, col] >= 0 else -1)
