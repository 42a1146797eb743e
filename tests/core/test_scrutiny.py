import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import fisher_exact

from workstation.core.labeling.scrutiny import Scrutiny, is_blind_place


@given(st.integers(0, 2**63))
def test_one_of_each_five_dots_is_blind(seed):
    assert np.reshape([is_blind_place(seed, place) for place in range(40)], (-1, 5)).sum(axis=1).tolist() == [1] * 8


def test_every_place_is_blind_for_a_fifth_of_the_seeds():
    shares = np.mean([[is_blind_place(seed, place) for place in range(10)] for seed in range(1000)], axis=0)
    assert shares == pytest.approx(0.2, abs=0.04)


@given(st.integers(0, 80), st.integers(0, 20))
def test_the_p_value_lies_midway_between_the_two_exact_tests(seen_differing, blind_differing):
    table = [[blind_differing, 20 - blind_differing], [seen_differing, 80 - seen_differing]]
    greater, less = (fisher_exact(table, side).pvalue for side in ("greater", "less"))
    found = Scrutiny(100, 80 - seen_differing, 80, seen_differing, 20, blind_differing)
    assert found.p_value == pytest.approx((greater + 1 - less) / 2, abs=1e-9)


def test_a_careful_analyst_is_seldom_cautioned():
    random = np.random.default_rng(0)
    counts = zip(random.binomial(80, 0.2, 300).tolist(), random.binomial(20, 0.2, 300).tolist(), strict=True)
    assert np.mean([bool(Scrutiny(100, 80 - seen, 80, seen, 20, blind).cautions) for seen, blind in counts]) < 0.08
