import datetime

import numpy as np
import pytest
from scipy.stats import chi2, multivariate_normal

from workstation.core.classification import NO_DATA, REJECTED, GaussianParameters, Training, sum_of_densities
from workstation.core.signature import Channel, Signature, ellipse

CHANNELS = tuple(Channel(datetime.date(2024, 6, 1), band) for band in "abcd")


def overlapping(seed):
    random = np.random.default_rng(seed)
    groups = [
        random.normal(50, 3, 4)
        + random.normal(size=(60 * n, 4)) @ random.normal(0, 2, (4, 4))
        + random.normal(size=(60 * n, 4))
        for n in range(1, 7)
    ]
    return Training(tuple(Signature.of(CHANNELS, group) for group in groups), np.array([0, 0, 3, 3, 3, 5]))


def plain_rule(training, pixel):
    clear = np.isfinite(pixel)
    sums, near = dict.fromkeys(training.classes, 0.0), dict.fromkeys(training.classes, False)
    for signature, label in zip(training.signatures, training.classes, strict=True):
        gap, covariance = (pixel - signature.mean)[clear], signature.covariance[np.ix_(clear, clear)]
        sums[label] += signature.pixels * multivariate_normal.pdf(gap, np.zeros(len(gap)), covariance)
        near[label] |= gap @ np.linalg.solve(covariance, gap) <= chi2.isf(0.001, len(gap))
    winner = max(sums, key=sums.get)
    return winner if near[winner] else REJECTED


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_the_plain_rule_even_under_cloud(seed):
    training, random = overlapping(seed), np.random.default_rng(seed)
    pixels = random.normal(50, 8, (200, 4))
    pixels[:, 1:][random.random((200, 3)) < 0.2] = np.nan
    expected = [plain_rule(training, pixel) for pixel in pixels]
    assert sum_of_densities(training).classify(pixels).classes.tolist() == expected
    assert set(expected) == {0, 3, 5, REJECTED}


def test_two_clusters_together_outweigh_a_denser_one():
    signatures = tuple(Signature(CHANNELS[:1], count, np.zeros(1), np.eye(1)) for count in (100, 100, 150))
    classifier = sum_of_densities(Training(signatures, np.array([0, 0, 1])))
    assert classifier.classify(np.zeros((1, 1))).classes.tolist() == [0]


def test_priors_move_the_boundary():
    signatures = (
        Signature(CHANNELS[:1], 900, np.zeros(1), np.eye(1)),
        Signature(CHANNELS[:1], 100, np.full(1, 2.0), np.eye(1)),
    )
    training, pixel = Training(signatures, np.arange(2)), np.array([[1.2]])
    assert sum_of_densities(training).classify(pixel).classes.tolist() == [0]
    assert sum_of_densities(training, GaussianParameters(priors="equal")).classify(pixel).classes.tolist() == [1]


@pytest.mark.parametrize("size", [1, 2, 5, 100])
@pytest.mark.parametrize("fault", ["constant band", "duplicated band", "all constant"])
def test_singular_statistics_still_classify(size, fault):
    groups = np.random.default_rng(0).normal(size=(2, size, 4)) * (fault != "all constant") + [[[20]], [[60]]]
    groups[..., 3] = 7 if fault == "constant band" else groups[..., 2]
    classifier = sum_of_densities(Training(tuple(Signature.of(CHANNELS, group) for group in groups), np.arange(2)))
    assert classifier.classify(groups[:, 0]).classes.tolist() == [0, 1]


def test_a_pixel_without_data_gets_no_class():
    assert sum_of_densities(overlapping(0)).classify(np.full((1, 1, 4), np.nan)).classes.tolist() == [[NO_DATA]]


def test_an_ellipse_lies_at_its_mahalanobis_distance():
    signature = Signature(CHANNELS[:2], 10, np.array([5.0, 9]), np.array([[4.0, 3], [3, 9]]))
    gaps = ellipse(signature, 2) - signature.mean
    assert np.einsum("pi,ij,pj->p", gaps, np.linalg.inv(signature.covariance), gaps) == pytest.approx(4)
