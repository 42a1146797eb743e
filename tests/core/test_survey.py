from itertools import combinations, product

import numpy as np
import pytest
import scipy.stats
import shapely

from tests.benchmarks.survey import REGIONS, simulate
from workstation.core.errors import InputError, NotReadyError
from workstation.core.estimation.survey.allocation import allocate, allocation_weights
from workstation.core.estimation.survey.placement import drawing_order, lay_frame
from workstation.core.estimation.survey.regional import StratumSample, regional_totals, stratum_totals
from workstation.core.estimation.survey.strata import Split, form_strata


def totals(shares, errors=0.0, cells=50, sizes=None, unseen=0.0):
    shares = np.array(shares, float)[:, None]
    sizes = np.full(len(shares), 10.0) if sizes is None else np.array(sizes, float)
    errors, unseen = np.full(shares.shape, errors), np.full(len(shares), unseen)
    return stratum_totals(StratumSample(cells, 10.0 * cells, sizes, shares, errors, unseen))


def test_a_farm_of_190_acres_is_small_as_in_the_lars_report():
    statistics = {"size": np.array([190, 191, 50, 400]), "corn": np.array([1, 8, 9, 0]), "land": np.array([1, 2, 1, 0])}
    strata, definitions = form_strata([Split.parse("size: 190"), Split.parse("corn / land: 2")], statistics, 4)
    assert strata.tolist() == [0, 3, 1, 2]
    assert definitions[1] == "size up to 190, corn / land over 2"


@pytest.mark.parametrize(("rule", "sizes"), [("deciles", [10] * 10), ("60%, 40%", [40, 20, 40]), ("Median", [50, 50])])
def test_quantiles_share_out_the_counties(rule, sizes):
    values = np.random.default_rng(0).lognormal(size=100)
    strata, _ = form_strata([Split.parse(f"yield (t/ha): {rule}")], {"yield (t/ha)": values}, 100)
    assert np.bincount(strata).tolist() == sizes
    assert (np.diff(strata[values.argsort()]) >= 0).all()


@pytest.mark.parametrize("text", ["corn", "corn:", "a/b/c: 1", "a: 1, 20%", "a: 100%", "a: nan", "a: 1,000", ": 3"])
def test_bad_limits_are_refused(text):
    with pytest.raises(InputError):
        Split.parse(text)


@pytest.mark.parametrize("total", [7, 11, 16, 21])
def test_the_allocation_is_the_best_of_all_in_whole_numbers(total):
    weights, cells = np.array([9.0, 1.0, 4.0, 3.0]), [5, 9, 8, 1]
    possible = [counts for counts in product(*(range(min(2, n), n + 1) for n in cells)) if sum(counts) == total]
    assert tuple(allocate(total, weights, cells)) == min(possible, key=lambda counts: (weights**2 / counts).sum())


def test_the_three_allocations():
    def shared(name):
        return allocate(60, allocation_weights(name, [100, 200], [0.5, 0.1]), [99, 99]).tolist()

    assert (shared("equal"), shared("proportional"), shared("optimal")) == ([30, 30], [20, 40], [27, 33])
    for total in (3, 21):
        with pytest.raises(InputError):
            allocate(total, [1, 1], [10, 10])


def test_the_frame_holds_exactly_the_region():
    disc = shapely.Point(500_000, 5_000_000).buffer(5000)
    west = disc & shapely.box(0, 0, 499_300, 1e7)
    frame = lay_frame(np.array([west, disc - west]), "EPSG:32614", 1000, 800)
    assert shapely.area(frame.outlines) == pytest.approx(frame.inside * 800_000)
    assert frame.county_hectares(2) == pytest.approx(np.array([west.area, disc.area - west.area]) / 1e4 / 0.9996**2)
    mostly_east = shapely.area(frame.outlines & west) < shapely.area(frame.outlines) / 2
    assert (frame.strata(np.array([0, 1])) == mostly_east).all()
    with pytest.raises(InputError, match="limit"):
        lay_frame(np.array([disc]), "EPSG:32614", 1, 1)


def test_every_eligible_cell_has_the_same_chance_and_no_other_has_any():
    strata, eligible = np.arange(12) % 2, np.arange(12) >= 4
    drawn = [order[:2] for seed in range(2000) for order in drawing_order(strata, eligible, 2, seed)]
    assert np.bincount(np.ravel(drawn)) / 2000 == pytest.approx(0.5 * eligible, abs=0.04)


def test_over_all_samples_the_total_and_its_variance_are_unbiased():
    population = [0.1, 0.15, 0.3, 0.32, 0.6, 0.9]
    found = [totals(sample, cells=6) for sample in combinations(population, 3)]
    estimates = [sample.total[0] for sample in found]
    assert np.mean(estimates) == pytest.approx(10 * sum(population))
    assert np.mean([sample.standard_error**2 for sample in found]) == pytest.approx(np.var(estimates))


def test_the_variance_is_the_textbooks_for_two_stages():
    shares = [0.2, 0.3, 0.5, 0.6]
    textbook = (1 - 0.4) * np.var(shares, ddof=1) / 4 + 0.4 * 0.05**2 / 4
    assert totals(shares, 0.05, cells=10).standard_error == pytest.approx(100 * textbook**0.5)
    assert totals(shares, 0.05, cells=4).standard_error == pytest.approx(40 * 0.05 / 2)
    assert totals([0.3] * 4, 0.05).standard_error == pytest.approx(500 * 0.05 / 2)
    assert totals([0.3], 0.05, cells=1).standard_error == pytest.approx(0.5)
    with pytest.raises(NotReadyError):
        totals([0.3])


def test_at_a_half_the_interval_is_welchs():
    one, other = [0.42, 0.45, 0.51], [0.5, 0.52, 0.55, 0.59, 0.54]
    found = regional_totals([totals(shares, cells=10**9) for shares in (one, other)])
    welch = scipy.stats.ttest_ind(one, np.negative(other), equal_var=False)
    assert found.degrees_of_freedom == pytest.approx(welch.df)
    assert np.ravel(found.interval()) / 1e10 == pytest.approx(welch.confidence_interval())


def test_edge_cells_weigh_less_and_cloud_widens_the_error():
    assert totals([0.2, 0.6], sizes=[9, 3]).total == pytest.approx(500 * 0.3)
    assert totals([0.2, 0.6], cells=2, unseen=0.3).standard_error > totals([0.2, 0.6], cells=2).standard_error


def test_a_class_that_no_dot_found_may_still_be_there():
    (low,), (high,) = totals([0, 0, 0, 0], 0.01).interval()
    assert low == 0
    assert 0.01 * 500 < high < 0.15 * 500


@pytest.mark.parametrize(
    ("region", "segments"), [("common crop", 20), ("half the cells on the edge", 8), ("skewed", 20)]
)
def test_the_interval_covers(region, segments):
    covers, plain, bias, _ = simulate(REGIONS[region], segments, 600)
    assert plain < covers
    assert 0.935 < covers < 0.99
    assert abs(bias) < 0.03
