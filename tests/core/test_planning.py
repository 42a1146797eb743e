import itertools

import numpy as np
import pytest

from workstation.core.estimation import stratified_estimate
from workstation.core.estimation.map_evidence import GRADES, MapEvidence
from workstation.core.estimation.planning import anticipated_shares, dots_for_margins, expected_margins

WEIGHTS = np.array([0.04, 0.26, 0.7])
SHARES = anticipated_shares(np.eye(3), WEIGHTS, 0.8, np.zeros((3, 3)))


@pytest.mark.parametrize("margins", [(0.06, 0.06, 0.06), (0.03, 0.08, np.inf), (0.025, np.inf, np.inf)])
def test_no_allocation_meets_the_margins_with_many_fewer_dots(margins):
    dots = dots_for_margins(WEIGHTS, SHARES, np.array(margins), np.full(3, 2), np.full(3, 10**6))
    assert (expected_margins(WEIGHTS, SHARES, dots) <= margins).all()
    fewer = int(0.97 * dots.sum()) - 2
    for first, second in itertools.product(range(2, fewer, 2), repeat=2):
        if first + second <= fewer - 2:
            other = np.array([first, second, fewer - first - second])
            assert (expected_margins(WEIGHTS, SHARES, other) > margins).any()


def test_the_planned_margins_are_those_that_samples_then_have():
    dots = dots_for_margins(WEIGHTS, SHARES, 0.3 * WEIGHTS, np.full(3, 10), np.full(3, 10**6))
    random = np.random.default_rng(0)
    margins = []
    for _ in range(200):
        labels = np.concatenate([random.choice(3, size, p=shares) for size, shares in zip(dots, SHARES, strict=True)])
        found = stratified_estimate(WEIGHTS, np.repeat(range(3), dots), np.eye(3)[labels])
        margins.append((found.high - found.low) / 2)
    assert np.mean(margins, axis=0) == pytest.approx(expected_margins(WEIGHTS, SHARES, dots), rel=0.05)


def evidence(mapped, labels):
    return MapEvidence(GRADES * mapped, np.eye(3)[labels], np.full((len(labels), 3), 1 / 3), np.eye(3))


def squared_miss(found):
    return ((found.classes - found.sharpened_dots) ** 2).sum(axis=1).mean()


@pytest.mark.parametrize("seed", range(5))
def test_a_good_map_helps_under_any_names_and_a_random_one_does_no_harm(seed):
    random = np.random.default_rng(seed)
    labels, noise = random.integers(3, size=(2, 100))
    good = np.where(random.random(100) < 0.85, labels, noise)
    assert squared_miss(evidence(good, labels)) < 0.35
    assert squared_miss(evidence((good + 1) % 3, labels)) < 0.35
    assert squared_miss(evidence(noise, labels)) < 1.03 * 2 / 3


def test_a_dot_cannot_predict_itself_through_a_class_of_its_own():
    labels = np.random.default_rng(0).integers(3, size=60)
    found = MapEvidence(GRADES * np.arange(60), np.eye(3)[labels], np.full((60, 3), 1 / 3), np.zeros((60, 3)))
    assert found.sharpened_dots == pytest.approx(1 / 3, abs=0.02)
