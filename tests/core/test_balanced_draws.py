import numpy as np
import pytest

from workstation.core.estimation.balanced_draws import BalancedDraws


def draws_of(seed, labelled_share=1.0):
    """Two balanced draws of 5 and 8 groups over 200 pixels, and three dots of another design."""
    random = np.random.default_rng(seed)
    groups = np.array([random.integers(-1, 5, 200), random.integers(-1, 8, 200)])
    dots = [(0, 0, 1.0)] * 3 + [(1, group, 1 / 5) for group in range(5)] + [(2, group, 1 / 8) for group in range(8)]
    kept = random.permutation(dots)[: round(labelled_share * len(dots))]
    return BalancedDraws(groups, *kept[:, :2].astype(int).T, kept[:, 2], random.permutation(len(kept)))


@pytest.mark.parametrize("seed", range(5))
def test_the_shares_are_those_of_a_plain_loop_over_the_dots(seed):
    draws = draws_of(seed, 0.7)
    weights = np.random.default_rng(seed).random((3, 200))
    owners, expected = np.full((3, 200), -1), []
    for draw, group, share, sample in zip(
        draws.dot_draws, draws.dot_groups, draws.dot_shares, draws.dot_samples, strict=True
    ):
        members = draws.groups[draw - 1] == group if draw else np.zeros(200, bool)
        owners[draw, members] = sample
        expected.append(weights[draw, members].mean() * share * np.sum(draws.dot_draws == draw) if draw else 0)
    assert (draws.owners() == owners).all()
    assert draws.explained_shares(owners, weights) == pytest.approx(expected)


def test_a_dot_that_tells_all_of_its_group_leaves_no_error_once_the_draw_is_labelled():
    draws = draws_of(0)
    assert draws.explained_shares(draws.owners(), np.ones((3, 200))) == pytest.approx(1.0 * (draws.dot_draws > 0))
    assert draws.shares_of_sample() == pytest.approx([3 / 16, 5 / 16, 8 / 16])


def test_without_a_balanced_draw_nothing_is_explained():
    zeros = np.zeros(4, int)
    draws = BalancedDraws(np.empty((0, 9), int), zeros, zeros, np.ones(4), np.arange(4))
    assert draws.explained_shares(draws.owners(), np.ones((1, 9))).tolist() == [0] * 4
