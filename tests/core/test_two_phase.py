import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.core.estimation import Proportions, Sample, assisted_estimate
from workstation.core.estimation.two_phase import CheckedSample, Correction, choose_checks, corrected

CLASSES = np.eye(3)
SHARES = np.array([0.3, 0.25, 0.45])


def estimates(checks, misses, draws=400, *, unequal=False, late=0):
    """Errors and covers (draws, classes) with a fair map, and the errors of the checks alone."""
    random = np.random.default_rng(0)
    joint = SHARES[:, None] * (0.8 * CLASSES + 0.2 * SHARES)
    confusion = np.array([[1 - misses[0], 0, misses[0]], [0, 1 - misses[1], misses[1]], [0, 0, 1]])
    model = (joint / joint.sum(axis=0)).T @ confusion
    found = []
    for _ in range(draws):
        if unequal:
            mapped = random.permutation(np.repeat([0, 1, 2], [50, 30, 20]))
            truth = (random.random((100, 1)) > (joint / joint.sum(axis=0)).T.cumsum(axis=1)[mapped, :2]).sum(axis=1)
            sample = Sample.of(joint.sum(axis=0), mapped)
        else:
            truth, mapped = np.divmod(random.choice(9, 100, p=joint.ravel()), 3)
            sample = Sample.of([1], np.zeros(100))
        first = np.where(random.random(100) < np.array([*misses, 0])[truth], 2, truth)
        shares = assisted_estimate(sample, CLASSES[first], model[mapped], joint.sum(axis=0) @ model)
        cohorts = (np.arange(100) >= 100 - late).astype(int)
        chosen = choose_checks(cohorts[: 100 - late], first[: 100 - late], np.zeros(100 - late, bool), checks, random)
        second = CLASSES[truth] * np.isin(np.arange(100), chosen)[:, None]
        checked = CheckedSample(sample.weights, CLASSES[first], second, cohorts, model[mapped])
        final = corrected(shares, checked.correction(CLASSES, shares.standard_error**2), CLASSES)
        covers = (final.low <= SHARES) & (final.high >= SHARES)
        found.append([final.proportion - SHARES, covers, second[chosen].mean(axis=0) - SHARES])
    return np.moveaxis(np.array(found), 1, 0)


@pytest.mark.parametrize(
    ("checks", "misses", "options"),
    [
        (30, (1 / 3, 1 / 5), {}),
        (30, (1 / 3, 1 / 5), {"unequal": True}),
        (30, (1 / 3, 1 / 5), {"late": 40}),
        (30, (0.2, 0), {}),
        (5, (0.4, 0.3), {}),
    ],
)
def test_the_interval_covers_and_the_estimate_beats_the_checks_alone(checks, misses, options):
    errors, covers, alone = estimates(checks, misses, **options)
    assert covers.mean(axis=0).min() >= 0.93
    assert (np.abs(errors.mean(axis=0)) < 3.5 * errors.std(axis=0) / np.sqrt(len(errors))).all()
    assert np.mean(errors**2) < np.mean(alone**2)


def test_it_is_the_textbook_difference_estimator():
    """Särndal et al., chapter 9: the variance is S²y / n + (1 / m - 1 / n) S²d. Here the model is of no help."""
    first = CLASSES[np.repeat([0, 2, 0, 2], [5, 15, 20, 60])]
    second = np.vstack([CLASSES[np.repeat([0, 2], [8, 12])], np.zeros((80, 3))])
    sample = CheckedSample(np.full(100, 0.01), first, second, np.zeros(100, int), first)
    correction = sample.correction(CLASSES, np.zeros(3))
    errors = (second - first)[:20]
    assert correction.shift == pytest.approx([0.15, 0, -0.15])
    assert correction.variance == pytest.approx((1 / 20 - 1 / 100) * errors.var(axis=0, ddof=1))
    assert correction.first_phase_change == pytest.approx(errors.var(axis=0, ddof=1) / 100)


def test_checks_that_agree_move_nothing_and_widen_by_what_they_could_have_missed():
    first = CLASSES[np.arange(100) % 3]
    shares = Proportions.scored(first.mean(axis=0), np.full(3, 0.0009), 100)
    widths = []
    for checks in (30, 60, 100):
        sample = CheckedSample(
            np.full(100, 0.01), first, first * (np.arange(100) < checks)[:, None], np.zeros(100, int)
        )
        final = corrected(shares, sample.correction(CLASSES, shares.standard_error**2), CLASSES)
        assert final.proportion == pytest.approx(shares.proportion)
        assert final.standard_error == pytest.approx(shares.standard_error)
        widths.append((final.high - final.low)[0] / (shares.high - shares.low)[0])
    assert 1.45 > widths[0] > widths[1] > widths[2] == pytest.approx(1)


def test_pooled_segments_allow_once_for_errors_that_no_check_saw():
    part = Correction(np.zeros(1), np.zeros(1), np.zeros(1), 1 / 3 - 1 / 100, np.zeros(1), 3)
    pooled = Correction.pooled([part] * 20, np.full(20, 1 / 20))
    assert (pooled.checks, pooled.variance_factor) == (60, pytest.approx(1 / 60 - 1 / 2000))


def test_a_further_round_evens_out_the_chances():
    random = np.random.default_rng(0)
    cohorts = np.repeat([0, 1], [20, 10])
    classes = np.arange(30) % 7 // 3
    counts = np.zeros(30)
    for _ in range(1500):
        is_drawn = np.isin(np.arange(30), choose_checks(cohorts[:20], classes[:20], np.zeros(20, bool), 5, random))
        is_drawn[choose_checks(cohorts, classes, is_drawn, 7, random)] = True
        counts += is_drawn
    assert counts / 1500 == pytest.approx(0.4, abs=0.045)


@given(st.integers(0, 999), st.integers(1, 12))
def test_corrected_shares_add_up_and_lie_in_their_intervals(seed, checks):
    random = np.random.default_rng(seed)
    weights = random.dirichlet(np.ones(12))
    first, second = CLASSES[random.integers(0, 3, (2, 12))]
    second[checks:] = 0
    sums = np.column_stack([CLASSES, [1, 1, 0]])
    shares = Proportions.scored((weights @ first @ sums).clip(max=1), np.full(4, 0.01), 12)
    sample = CheckedSample(weights, first, second, random.integers(0, 3, 12))
    final = corrected(shares, sample.correction(sums, shares.standard_error**2), sums)
    assert final.proportion[:3].sum() == pytest.approx(1)
    assert ((final.low >= 0) & (final.low <= final.proportion) & (final.proportion <= final.high)).all()
    if checks == 12:
        assert final.proportion == pytest.approx(weights @ second @ sums)
