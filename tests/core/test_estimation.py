import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.core.errors import NotReadyError
from workstation.core.estimation import grid_dots, random_dots, stratified_estimate
from workstation.core.estimation.designs import dot_types


def from_counts(areas, counts):
    counts = np.array(counts)
    strata, classes = (index.ravel().repeat(counts.ravel()) for index in np.indices(counts.shape))
    return stratified_estimate(areas, strata, np.eye(counts.shape[1])[classes])


def test_reproduces_olofsson_et_al_2014():
    counts = [[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]]
    found = from_counts([200_000, 150_000, 3_200_000, 6_450_000], counts)
    assert 900_000 * found.proportion == pytest.approx([21157.76, 11686.15, 285769.93, 581386.15], abs=0.01)
    assert 900_000 * found.standard_error == pytest.approx([3141.65, 1916.24, 7913.18, 8306.97], abs=0.01)
    assert (900_000 * 1.96 * found.standard_error).round().tolist() == [6158, 3756, 15510, 16282]


@given(st.lists(st.lists(st.integers(0, 4), min_size=3, max_size=3), min_size=1, max_size=6), st.integers(0, 99))
def test_any_sample_gives_shares_that_add_up_inside_intervals_with_width(counts, seed):
    random = np.random.default_rng(seed)
    areas = random.uniform(1, 100, len(counts)) * ((np.sum(counts, axis=1) > 0) | (random.random(len(counts)) < 0.5))
    if np.sum(counts) < 2:
        with pytest.raises(NotReadyError):
            from_counts(areas, counts)
        return
    found = from_counts(areas, counts)
    assert found.proportion.sum() == pytest.approx(1)
    assert ((found.low <= found.proportion) & (found.proportion <= found.high) & (found.low < found.high)).all()
    assert (found.standard_error > 0).all()


@pytest.mark.parametrize("accuracy", [0.6, 0.97])
def test_intervals_cover_even_for_a_rare_class(accuracy):
    random = np.random.default_rng(0)
    truth = random.choice(4, 20_000, p=(0.5, 0.3, 0.18, 0.02))
    mapped = np.where(random.random(truth.size) < accuracy, truth, random.choice(4, truth.size))
    true, covered = np.bincount(truth) / truth.size, []
    for dots in random.choice(truth.size, (500, 60)):
        found = stratified_estimate(np.bincount(mapped), mapped[dots], np.eye(4)[truth[dots]])
        covered.append((found.low <= true) & (true <= found.high))
    assert np.mean(covered, axis=0).min() >= 0.92


def test_the_classic_grid_has_11_rows_of_19_evenly_spaced():
    dots = grid_dots(np.ones((110, 190), bool), 209, seed=3)
    assert len({tuple(dot) for dot in dots}) == 209
    assert np.diff(np.unique(dots[:, 0])).tolist() == [10] * 10
    assert np.diff(np.unique(dots[:, 1])).tolist() == [10] * 18


@pytest.mark.parametrize("design", [random_dots, grid_dots])
def test_every_eligible_pixel_has_the_same_chance(design):
    eligible = np.ones((15, 25), bool)
    eligible[3:6, 10:20] = False
    hits = np.zeros(eligible.shape)
    for seed in range(1500):
        hits[tuple(design(eligible, 50, seed).T)] += 1
    assert not hits[~eligible].any()
    assert hits[eligible].std() < 1.3 * np.sqrt(hits[eligible].mean())


def test_types_are_interleaved():
    assert [np.count_nonzero(dot_types(100)[:first] == 1) for first in (5, 20, 100)] == [2, 8, 40]
