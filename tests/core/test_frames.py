"""Dots from several frames, against every sample that could have been drawn."""

from itertools import combinations, product

import numpy as np
import pytest

from workstation.core.estimation import Proportions
from workstation.core.estimation.frames import NOT_IN_FRAME, Places, Weighing, singled_out, widened, with_known_ground

IS_CROP = np.array([1, 0, 0, 1, 0, 0, 1, 1], float)
PIXELS = np.arange(len(IS_CROP))
WOODS = [np.array([1, 2]), np.array([4, 5])]
WHOLE = np.zeros(len(IS_CROP), int)
NOTHING = np.zeros(len(IS_CROP), bool)


def weigh(strata, known, draws, counted=PIXELS):
    """`draws` lists the pixels of each draw's dots. Returns the weighing, and the pixels of the dots that count."""
    strata = np.array(strata)
    kept = [(draw, pixel) for draw, pixels in enumerate(draws) for pixel in pixels if pixel in counted]
    numbers, pixels = np.transpose(kept)
    ground = Places(strata[:, counted], known[counted])
    return Weighing(ground, np.ones(len(counted)), Places(strata[:, pixels], known[pixels]), numbers), pixels


def crop_share(*given):
    weighing, pixels = weigh(*given)
    return (1 - weighing.known_share) * weighing.sample.mean(IS_CROP[pixels])


def woods_with(dots):
    return np.isin(PIXELS, [woods for woods in WOODS if np.isin(woods, dots).any()])


def test_outlining_the_woods_that_hold_dots_leaves_no_bias():
    found = [crop_share([WHOLE], woods_with(dots), [dots]) for dots in combinations(PIXELS, 3)]
    assert np.mean(found) == pytest.approx(IS_CROP.mean())


def test_a_draw_that_follows_the_outlining_estimates_the_whole_too():
    for first in combinations(PIXELS, 2):
        known = woods_with(first)
        strata = [WHOLE, np.where(known, NOT_IN_FRAME, 0)]
        found = [crop_share(strata, known, [first, second]) for second in combinations(PIXELS[~known], 2)]
        share_of_first = (2 / 8) / (2 / 8 + 2 / (~known).sum())
        expected = share_of_first * IS_CROP[list(first)].mean() + (1 - share_of_first) * IS_CROP.mean()
        assert np.mean(found) == pytest.approx(expected)


def test_ground_that_joined_the_frame_is_estimated_by_the_later_draw_alone():
    strata = [np.where(PIXELS < 5, 0, NOT_IN_FRAME), WHOLE]
    samples = product(combinations(PIXELS[:5], 2), product(PIXELS[:5], PIXELS[5:]))
    assert np.mean([crop_share(strata, NOTHING, draws) for draws in samples]) == pytest.approx(IS_CROP.mean())
    assert weigh(strata, NOTHING, [(0, 1), ()])[0].unsampled_share == pytest.approx(3 / 8)
    assert weigh(strata, NOTHING, [(0, 1), (2, 6)])[0].unsampled_share == 0


def test_a_draw_by_class_estimates_what_is_left_after_some_ground_is_hidden():
    strata = [PIXELS // 4]
    counted = PIXELS[2:]
    samples = [low + high for low, high in product(combinations(range(4), 3), combinations(range(4, 8), 2))]
    found = [crop_share(strata, NOTHING, [dots], counted) for dots in samples]
    assert np.mean(found) == pytest.approx(IS_CROP[counted].mean())
    assert weigh(strata, NOTHING, [samples[0]], counted)[0].sample.areas.tolist() == [2, 4]


def test_draws_from_one_frame_make_one_sample():
    assert weigh([WHOLE, WHOLE], NOTHING, [(0, 1, 2), (5,)])[0].sample.weights.tolist() == [0.25] * 4


@pytest.mark.parametrize(
    ("expected", "patches", "has_class", "chosen"),
    [
        ([50.0, 0.01], [0, 0, 1], [True, False, True], [False, False, True]),
        ([0.5] * 8, [0, 1, 2, 3], [True, True, True, False], [False, False, False, True]),
        ([0.1] * 8, [0, 1, 2, 3], [True] * 4, [True] * 4),
    ],
)
def test_dots_are_singled_out_by_small_patches_that_hold_too_many(expected, patches, has_class, chosen):
    assert singled_out(np.array(expected), np.array(patches), np.array(has_class)).tolist() == chosen


def test_a_class_never_falls_below_its_known_ground():
    shares = Proportions(*np.array([[0.5, 0.25, 0.25], [0.05] * 3, [0.4, 0.15, 0.15], [0.6, 0.35, 0.35]]))
    found = with_known_ground(shares, np.array([0.0, 0, 1]), added=0.2, least=0.55)
    assert found.proportion == pytest.approx([0.3, 0.15, 0.55])
    assert (found.low[2], found.high[0]) == pytest.approx((0.55, 0.45))
    wider = widened(shares, np.full(3, 0.2), np.zeros(3))
    assert (wider.low.tolist(), wider.high.tolist()) == (pytest.approx([0.2, 0, 0]), shares.high.tolist())
