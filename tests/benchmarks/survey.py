"""How often the regional interval covers, on simulated regions: python -m tests.benchmarks.survey [DRAWS]"""

import sys
from dataclasses import dataclass

import numpy as np

from workstation.core.estimation.survey.allocation import allocate
from workstation.core.estimation.survey.placement import drawing_order
from workstation.core.estimation.survey.regional import StratumSample, regional_totals, stratum_totals

CELL_HECTARES = 10_290.0


@dataclass(frozen=True)
class Region:
    """Cells' shares of a crop follow a beta distribution about each stratum's mean: skewed, if `evenness` is low."""

    means: tuple[float, ...] = (0.15, 0.25, 0.35, 0.5)
    evenness: float = 20
    cells: int = 150
    edge: float = 0.0
    cloud: float = 0.0
    dots: int = 100


REGIONS = {
    "common crop": Region(),
    "half the cells on the edge": Region(edge=0.5),
    "up to half under cloud": Region(cloud=0.5, cells=15),
    "small region, 25 dots": Region(cells=12, dots=25),
    "skewed": Region((0.03, 0.06, 0.1, 0.2), 6),
    "rare and patchy": Region((0.005, 0.01, 0.02, 0.05), 4),
}


def simulate(region, segments, draws, seed=0):
    """Coverage, coverage of +/- 1.96 standard errors, bias and median half-width; the last two relative to truth."""
    random, count = np.random.default_rng(seed), len(region.means)
    strata = np.repeat(np.arange(count), region.cells)
    means, outcomes = np.array(region.means)[strata], []
    for draw in range(draws):
        shares = random.beta(means * region.evenness, (1 - means) * region.evenness)
        inside = np.where(random.random(len(strata)) < region.edge, random.uniform(0.05, 1, len(strata)), 1)
        sizes, unseen = CELL_HECTARES * inside, random.uniform(0, region.cloud, len(strata))
        hidden = random.beta(means * region.evenness, (1 - means) * region.evenness)
        truth, areas = sizes @ (shares * (1 - unseen) + hidden * unseen), np.bincount(strata, sizes)
        orders = drawing_order(strata, np.ones(len(strata), bool), count, draw)
        totals = []
        for order, area, taken in zip(orders, areas, allocate(segments, areas, [region.cells] * count), strict=True):
            drawn = order[:taken]
            hits = random.binomial(region.dots, shares[drawn])[:, None]
            # As in a segment's estimate, dots that all agree still leave an error.
            doubted = np.where(hits % region.dots, hits / region.dots, (hits + 2) / (region.dots + 4))
            errors = np.sqrt(doubted * (1 - doubted) / (region.dots - 1))
            sample = StratumSample(region.cells, area, sizes[drawn], hits / region.dots, errors, unseen[drawn])
            totals.append(stratum_totals(sample))
        found = regional_totals(totals)
        (low,), (high,) = found.interval()
        miss = found.total[0] - truth
        outcomes.append((low <= truth <= high, abs(miss) <= 1.96 * found.standard_error[0], miss, high - low, truth))
    covers, plain, miss, width, truth = np.array(outcomes).T
    return covers.mean(), plain.mean(), miss.sum() / truth.sum(), np.median(width / truth) / 2


def main(draws=2000):
    print("| Region | Segments | Covers | ±1.96 SE covers | Bias | Half-width |\n| --- | --- | --- | --- | --- | --- |")
    for name, region in REGIONS.items():
        for segments in (8, 20, 40):
            covers, plain, bias, width = simulate(region, segments, draws)
            print(f"| {name} | {segments} | {covers:.1%} | {plain:.1%} | {bias:+.1%} | {width:.0%} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
