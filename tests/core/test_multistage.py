import datetime
import itertools
import tracemalloc

import numpy as np
import pytest
from scipy.stats import multivariate_t

from workstation.core.classification import CascadeParameters, LayeredParameters, Training, cascade, layered
from workstation.core.classification.cascade import RotationTraining
from workstation.core.classification.judging import separability
from workstation.core.classification.layered import FamilyTraining, bhattacharyya
from workstation.core.classification.moments import DEGREES_OF_FREEDOM, Moments
from workstation.core.signature import Channel

DATES = [datetime.date(2024, month, 1) for month in (4, 5, 6, 7)]
CHANNELS = tuple(Channel(date, band) for date in DATES for band in ("red", "nir"))


def simulated(means, count, seed=0, cloud=0.0):
    """Samples around `means` (classes, channels), of which whole dates are clouded, and their classes."""
    random = np.random.default_rng(seed)
    classes = np.arange(count) % len(means)
    samples = 50 + np.asarray(means)[classes] + random.normal(size=(count, len(CHANNELS)))
    samples[(random.random((count, len(DATES))) < cloud).repeat(2, axis=1)] = np.nan
    return samples, classes


def test_moments_are_those_of_the_clear_samples():
    samples, classes = simulated(4 * np.eye(2, 8), 6000, cloud=0.6)
    samples[:, 1] += samples[:, 0]
    found = Moments.of_training(Training.from_samples(CHANNELS, samples, classes), 0.5)
    clear = samples[(classes == 1) & np.isfinite(samples[:, 0]), :2]
    assert found.means[1, :2] == pytest.approx(clear.mean(axis=0))
    assert found.covariances[1, :2, :2] == pytest.approx(np.cov(clear.T), abs=0.03)
    assert np.linalg.eigvalsh(found.covariances).min() > 0


def test_moments_of_many_classes_take_little_more_memory_than_the_samples():
    samples = np.random.default_rng(0).normal(size=(2000, 60))
    tracemalloc.start()
    Moments.of_samples(samples, np.arange(2000) % 40, 40, 0.5)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 12 * samples.nbytes


@pytest.mark.parametrize("seed", range(3))
def test_the_plain_cascade_is_bayes_rule_on_each_clear_date_in_turn(seed):
    means = np.random.default_rng(seed).normal(size=(3, 8))
    samples, classes = simulated(means, 100, seed, cloud=0.3)
    trained = cascade(Training.from_samples(CHANNELS, samples, classes), CascadeParameters(weigh_dates=False))
    pixels = simulated(means, 12, seed + 9, cloud=0.4)[0]
    for pixel, found in zip(pixels, np.stack(list(trained.chances(pixels)), axis=1), strict=True):
        expected = [np.bincount(classes) / 100]
        for stage, seen in zip(trained.stages, pixel.reshape(-1, 2), strict=True):
            moments = zip(stage.moments.means, stage.moments.covariances, strict=True)
            densities = [multivariate_t.pdf(seen, mean, spread, DEGREES_OF_FREEDOM) for mean, spread in moments]
            joint = expected[-1] * (1 if np.isnan(seen).any() else np.array(densities))
            expected.append(joint / joint.sum())
        assert found == pytest.approx(np.array(expected), abs=1e-4)


def test_no_date_of_the_cascade_knows_a_later_one():
    samples, classes = simulated(np.random.default_rng(0).normal(size=(3, 8)), 90, cloud=0.3)
    whole = list(cascade(Training.from_samples(CHANNELS, samples, classes)).chances(samples))
    early = list(cascade(Training.from_samples(CHANNELS[:4], samples[:, :4], classes)).chances(samples[:, :4]))
    assert np.array_equal(early, whole[:3])


def test_dates_that_repeat_each_other_do_not_make_the_cascade_too_sure():
    samples, classes = simulated([[0] * 8, [1] * 8], 2000)
    samples = np.tile(samples[:, :2], 4)
    training = Training.from_samples(CHANNELS, samples[:400], classes[:400])
    weighed = cascade(training).classify(samples)
    plain = cascade(training, CascadeParameters(weigh_dates=False)).classify(samples)
    assert weighed.confidence.mean() == pytest.approx(np.mean(weighed.classes == classes), abs=0.03)
    assert plain.confidence.mean() > np.mean(plain.classes == classes) + 0.1


def test_the_cascade_starts_from_the_rotations_where_the_earlier_map_says_something():
    training = Training.from_samples(CHANNELS, *simulated(np.zeros((2, 8)), 40))
    rotating = RotationTraining(**vars(training), rotations=np.array([[0.0, 1.0], [0.0, 0.0]]))
    pixels = np.column_stack([np.full((3, 8), np.nan), [0, 1, np.nan]])
    *_, last = cascade(rotating, CascadeParameters(earlier_map=True, exceptions=0.2)).chances(pixels)
    assert last == pytest.approx(np.array([[0.1, 0.9], [0.5, 0.5], [0.5, 0.5]]), abs=1e-6)


def test_a_mean_of_radar_dates_joins_the_cascade_on_the_last_of_them():
    channels = (*CHANNELS[:7], Channel(DATES[0], "vv 62-day mean"))
    trained = cascade(Training.from_samples(channels, *simulated(np.eye(2, 8), 20)))
    assert [stage.channels.tolist() for stage in trained.stages] == [[0, 1], [2, 3], [4, 5, 7], [6]]


def planted_pairs():
    """Classes 0 and 1 differ from 2 and 3 in channel 1. Channel 4 parts 0 from 1, and channel 7 parts 2 from 3."""
    means = np.zeros((4, 8))
    means[2:, 1] = 30
    means[1, 4] = 7
    means[3, 7] = 7
    return means


def test_each_decision_finds_the_channel_that_was_planted_for_it():
    trained = layered(Training.from_samples(CHANNELS, *simulated(planted_pairs(), 200)))
    first_choices = {node.members: CHANNELS.index(node.channels[0]) for node in trained.root.walk() if node.branches}
    assert first_choices == {(0, 1, 2, 3): 1, (0, 1): 4, (2, 3): 7}
    pixels, classes = simulated(planted_pairs(), 400, seed=1)
    assert np.mean(trained.classify(pixels).classes == classes) > 0.99


def test_classes_that_never_overlap_are_parted_by_one_channel():
    samples, classes = simulated([[0] * 8, [0, 5000, 0, 0, 0, 0, 0, 0]], 10_000)
    assert layered(Training.from_samples(CHANNELS, samples, classes)).root.channels == (CHANNELS[1],)


def test_the_tree_follows_the_parents_even_against_the_spectra():
    training = Training.from_samples(CHANNELS, *simulated(planted_pairs(), 200))
    lineages = (("grain", "winter", "wheat"), ("grass",), ("grain", "winter", "rye"), ("grain",))
    family = FamilyTraining(**vars(training), lineages=lineages)
    decisions = [(node.members, node.family) for node in layered(family).root.walk() if node.branches]
    assert decisions == [((0, 1, 2, 3), ""), ((0, 2, 3), "grain"), ((0, 2), "winter")]
    assert layered(family, LayeredParameters(follow_legend=False)).root.branches[0].members == (0, 1)


def test_a_reserve_decides_where_the_best_date_is_clouded():
    means = [[0] * 8, [0, 20, 0, 0, 0, 6, 0, 0]]
    trained = layered(Training.from_samples(CHANNELS, *simulated(means, 100)))
    assert (trained.root.channels, trained.root.reserves[0]) == ((CHANNELS[1],), CHANNELS[5])
    pixels, classes = simulated(means, 200, seed=1)
    pixels[:, :2] = np.nan
    assert np.mean(trained.classify(pixels).classes == classes) > 0.98


def test_distances_in_subsets_agree_with_those_of_signatures():
    samples, classes = simulated(np.random.default_rng(0).normal(size=(2, 8)), 200)
    samples[classes == 1] *= np.linspace(0.97, 1.03, 8)
    signatures = Training.from_samples(CHANNELS, samples, classes).signatures
    moments = Moments(np.array([own.mean for own in signatures]), np.array([own.covariance for own in signatures]))
    subsets = np.array(list(itertools.combinations(range(4), 2)))
    for subset, distance in zip(subsets, bhattacharyya(moments, np.array([[0, 1]]), subsets)[0], strict=True):
        narrow = Training.from_samples(CHANNELS[:2], samples[:, subset], classes).signatures
        assert 2 * (1 - np.exp(-distance)) == pytest.approx(separability(narrow)[0][0, 1])


@pytest.mark.parametrize("method", [cascade, layered])
def test_signatures_alone_or_a_single_class_are_enough(method):
    samples, classes = simulated(planted_pairs(), 200)
    signatures = Training.from_samples(CHANNELS, samples, classes).signatures
    for training, expected in (
        (Training(signatures, np.array([3, 5, 5, 8])), np.array([3, 5, 5, 8])[classes]),
        (Training.from_samples(CHANNELS, samples[:1], np.array([4])), 4),
    ):
        trained = method(training)
        assert np.mean(trained.classify(samples).classes == expected) > 0.95
