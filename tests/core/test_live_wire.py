import numpy as np
import pytest
import shapely

from workstation.core.geometry.live_wire import LiveWire
from workstation.core.imagery.gradient import grad


def edges_of(field, seed=0):
    """A field on noisy ground, with mixed pixels along its border."""
    rows, cols = (np.indices((240, 240)) + 0.5) / 4
    cover = shapely.contains_xy(field, cols, rows).reshape(60, 4, 60, 4).mean(axis=(1, 3))
    return grad((cover[..., None] + np.random.default_rng(seed).normal(0, 0.05, (60, 60, 3))).astype(np.float32))


def cheapest_by_relaxing(costs, start):
    spent = np.full(np.add(costs.shape, 2), np.inf)
    spent[start[0] + 1, start[1] + 1] = 0
    padded = np.pad(costs, 1, constant_values=np.inf)
    for _ in range(costs.size):
        for step in np.argwhere([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) - 1:
            price = np.hypot(*step) * (padded + np.roll(padded, step, (0, 1))) / 2
            spent = np.minimum(spent, np.roll(spent, step, (0, 1)) + price)
    return spent[1:-1, 1:-1]


@pytest.mark.parametrize("seed", range(3))
def test_every_path_is_the_cheapest(seed):
    wire = LiveWire.of(np.random.default_rng(seed).exponential(size=(7, 9)), (2.5, 4.5))
    for (row, col), least in np.ndenumerate(cheapest_by_relaxing(wire.costs, (4, 2))):
        pixels = np.array(wire.pixels_to((col + 0.5, row + 0.5)))
        lengths = np.hypot(*np.diff(np.divmod(pixels, 9)))
        assert lengths @ (wire.costs.take(pixels[1:]) + wire.costs.take(pixels[:-1])) / 2 == pytest.approx(least)


def test_a_path_turns_a_fields_corner_with_few_vertices():
    corners = [(10, 12), (48, 8.5), (51, 45), (14, 50)]
    between = LiveWire.of(edges_of(shapely.Polygon(corners)), corners[0]).path_to((50, 33))
    path = shapely.LineString([corners[0], *between, (50, 33)])
    assert 1 <= len(between) <= 3
    assert path.hausdorff_distance(shapely.LineString([*corners[:2], (50, 33)])) < 1


def test_a_path_follows_a_curve_to_within_a_fraction_of_a_pixel():
    pivot = shapely.Point(30, 30).buffer(20)
    between = LiveWire.of(edges_of(pivot), (10, 30)).path_to((30, 10))
    assert 1 <= len(between) <= 6
    assert shapely.distance(shapely.points(between), pivot.exterior).max() < 0.3


@pytest.mark.parametrize("strength", [0.0, 3.0, np.nan])
@pytest.mark.parametrize("end", [(40, 17), (3.2, 4.1), (3, 4), (4, 4), (-5, 70)])
def test_without_edges_the_path_is_straight(strength, end):
    assert LiveWire.of(np.full((50, 50), strength), (3, 4)).path_to(end) == []
