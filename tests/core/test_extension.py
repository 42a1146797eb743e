import datetime
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from workstation.core.extension import Match, MatchInput, Pair, Transform, reverse_votes
from workstation.core.extension.dates import pair_off
from workstation.core.extension.partitioning import dissimilarity, partitions
from workstation.core.extension.review import reviewed
from workstation.core.extension.voting import elected
from workstation.core.signature import Channel, Signature

CHANNELS = tuple(Channel(datetime.date(2024, 6, 1), band) for band in "abc")
PLANTED = Transform(np.array([0.8, 0.9, 1.1]), np.array([12.0, 4, -2]))


def clusters(means):
    return tuple(Signature(CHANNELS, 1000, mean, np.diag([4.0, 9, 16])) for mean in means)


def scenes(noise=0.0):
    random = np.random.default_rng(0)
    means = random.uniform(10, 90, (8, 3))
    return MatchInput(clusters(means), clusters(PLANTED.forward(means) + random.normal(0, noise, means.shape)))


def test_the_regression_agrees_with_numpy():
    training, target = scenes(2).means
    found = Transform.fitted(training, target)
    assert np.column_stack([found.gains, found.offsets]) == pytest.approx(
        np.array([np.polyfit(x, y, 1) for x, y in zip(training.T, target.T, strict=True)])
    )
    assert found.reverse(found.forward(training)) == pytest.approx(training)


@pytest.mark.parametrize("decisions", [[Pair(0, 1, "rejected"), Pair(1, 0, "rejected")], [Pair(0, 0, "accepted")]])
def test_rejecting_or_redrawing_wrong_pairs_recovers_the_planted_transform(decisions):
    wrong = Match.of(scenes(), [Pair(0, 1), Pair(1, 0), *(Pair(index, index) for index in range(2, 8))])
    mended = reviewed(scenes(), wrong, decisions)
    assert wrong.mismatch > 1
    assert mended.mismatch == pytest.approx(0, abs=1e-9)
    assert mended.transform.gains == pytest.approx(PLANTED.gains)


def test_the_fit_passes_through_a_pinned_pair():
    noisy = scenes(2)
    pinned = reviewed(noisy, Match.of(noisy, [Pair(index, index) for index in range(8)]), [Pair(3, 3, "pinned")])
    assert pinned.transform.forward(noisy.training[3].mean) == pytest.approx(noisy.target[3].mean)


@given(
    st.lists(st.builds(Pair, st.integers(0, 7), st.integers(0, 7), st.sampled_from(["accepted", "pinned", "rejected"])))
)
def test_after_any_decisions_no_cluster_counts_twice(decisions):
    found = reviewed(scenes(), Match.of(scenes(), [Pair(index, index) for index in range(5)]), decisions)
    counting = [pair for pair in found.pairs if pair.counts]
    assert len({pair.training for pair in counting}) == len({pair.target for pair in counting}) == len(counting)
    assert np.isfinite([*found.transform.gains, found.mismatch]).all()


def test_the_votes_are_those_of_the_clusters_moved_back():
    random, target = np.random.default_rng(1), scenes().target
    pixels, classes = random.uniform(10, 90, (500, 3)), random.integers(-1, 3, 500)
    moved_back = [
        (PLANTED.reverse(own.mean), own.covariance / np.outer(PLANTED.gains, PLANTED.gains)) for own in target
    ]
    claimed = np.argmax([multivariate_normal.logpdf(pixels, *moments) for moments in moved_back], axis=0)
    assert reverse_votes(target, PLANTED, pixels, classes) == [
        Counter(classes[(claimed == index) & (classes >= 0)]) for index in range(8)
    ]


@pytest.mark.parametrize(
    ("votes", "label"), [({1: 9}, None), ({1: 10}, 1), ({1: 4, 2: 8}, 2), ({1: 5, 2: 9}, None), ({}, None)]
)
def test_a_label_needs_two_thirds_of_ten_votes(votes, label):
    assert elected(Counter(votes)) == label


def test_dates_pair_one_to_one_and_only_within_reach():
    assert pair_off(np.abs(np.subtract.outer([2.0, 2.6, 6], [2.5, 3.1, 4.5])), 0.75) == [(0, 0), (1, 1)]


def test_dissimilarity_is_nil_under_the_true_transform_and_groups_need_every_pair_to_agree():
    assert dissimilarity(scenes(), PLANTED) == pytest.approx(0, abs=1e-9)
    assert dissimilarity(scenes(), Transform.identity(3)) > 0.05
    dissimilarities = np.array([[0, 0.05, 9, 9], [0, 0, 0.1, 9], [0, 0, 0, np.inf], [0, 0, 0, 0]])
    assert partitions(dissimilarities) == [[0, 1], [2], [3]]
