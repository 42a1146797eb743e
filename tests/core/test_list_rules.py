import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from workstation.core.labeling import (
    RedRegion,
    agreement,
    analysis_of_variance,
    chromaticity,
    confusion_matrix,
    kappa,
    normalized_pcg,
    pcg,
    trend_codes,
)
from workstation.core.labeling.canopy import canopy_code, canopy_region
from workstation.core.labeling.colour_trend import usual_weights
from workstation.core.labeling.neighbourhood import mixedness, oddness
from workstation.core.labeling.published import (
    Region,
    follows_by_canopy,
    follows_by_green_numbers,
    green_number_in_range,
)

EIGENVECTOR = (0.59, 0.69, 0.53, -0.25)
TABLE_A_10 = np.array([[147, 127, 13], [51, 445, 71], [24, 169, 140]])


@pytest.mark.parametrize(
    ("green_numbers", "plain", "normalized"),
    [
        ((24, 45, 10, 43), 39.8, 23.6),
        ((2, 11, 6, 1), 11.7, 36.8),
        ((4, 6, 6, 4), 8.7, 34.0),
        ((4, 18, 24, 13), 24.25, 29.4),  # The report misprints this row's results.
        ((3, 17, 18, 12), 20.0, 29.0),
    ],
)
def test_table_a_14(green_numbers, plain, normalized):
    assert pcg(green_numbers, EIGENVECTOR) == pytest.approx(plain, abs=0.051)
    assert normalized_pcg(green_numbers, EIGENVECTOR) == pytest.approx(normalized, abs=0.06)


def test_tables_a_9_and_a_10():
    decided, true = (index.ravel().repeat(TABLE_A_10.ravel()) for index in np.indices((3, 3)))
    two_way = confusion_matrix(decided > 0, true > 0, 2)
    assert two_way.tolist() == [[147, 140], [75, 825]]
    assert (round(agreement(two_way), 2), round(agreement(confusion_matrix(decided, true, 3)), 2)) == (0.82, 0.62)
    assert kappa(TABLE_A_10) == pytest.approx(cohen_kappa_score(decided, true))
    assert kappa([[5, 0], [0, 0]]) is None


def test_table_a_4_follows_from_the_accuracies_of_table_a_15():
    accuracies = [
        [84.5, 98.4, 89.7, 59.4, 85.2, 65.5, 82.4],
        [87.9, 100, 92.4, 82.8, 78.7, 62.1, 85.3],
        [76.9, 79.7, 89.4, 82.8, 78.5, 66.1, 69.4],
    ]
    effects = analysis_of_variance(np.array(accuracies))
    assert [effect.freedom for effect in effects] == [2, 6, 1, 11]
    assert [effect.squares for effect in effects] == pytest.approx([153.859, 1623.805, 98.632, 618.014], rel=0.01)
    assert [effect.p < 0.05 for effect in effects[:3]] == [False, True, False]


@pytest.mark.parametrize(
    ("green", "answer"), [(30, "yes"), (40, "yes"), (19, "indeterminate"), (50, "no"), (np.nan, "indeterminate")]
)
def test_question_37(green, answer):
    assert green_number_in_range(green, 30, 10) == answer


@pytest.mark.parametrize(
    ("answers", "follows"), [("yyyy", True), ("iiii", True), ("ynyy", True), ("yniy", False), ("nnyy", False)]
)
def test_question_39_by_green_numbers(answers, follows):
    in_range = [{"y": "yes", "i": "indeterminate", "n": "no"}[letter] for letter in answers]
    assert follows_by_green_numbers(in_range, True) == follows
    assert not follows_by_green_numbers(in_range, False)


@pytest.mark.parametrize(("regions", "follows"), [((0, 0, 1, 1), True), ((0, 1, 1, 1), False), ((0, 0, 0, 2), False)])
def test_question_39_by_canopy(regions, follows):
    assert follows_by_canopy(list(map(Region, regions))) == follows


def test_a_season_reads_as_bare_green_turning_and_stubble():
    days, green = np.arange(7) * 20.0, np.array([2, 15, 40, np.nan, 65, 30, 4])
    assert [canopy_code(days, green, index) for index in range(7)] == ["-1", "1", "2", "0", "3", "4", "5"]
    assert [canopy_region(code, 4, 62, 10) for code in ("3", "2", "1", "0", "5")] == [0, 1, 2, 2, 2]


def test_a_mixed_pixel_lies_on_an_edge_and_an_anomalous_one_alone():
    flat, beside_edge, on_edge, speck = np.full((4, 3, 3, 2), 20.0)
    beside_edge[:, 2] = on_edge[:, 2] = speck[1, 1] = 60
    on_edge[:, 1] = 36
    patches = np.array([flat, beside_edge, on_edge, speck, flat * np.nan])
    assert mixedness(patches) == pytest.approx([0, 0, 0.4, 0, 0])
    assert (oddness(patches[None]) > 4).tolist() == [False, False, False, True, False]


def test_tubbs_example():
    assert trend_codes(np.array([False, True, True, False])) == 6
    assert usual_weights([False, True, True, False]) == {6: 1, 2: 0.5, 4: 0.5, 7: 0.5}
    colours = np.array([[200, 40, 60], [90, 150, 160], [0, 0, 0]], np.uint8)
    assert RedRegion().holds(chromaticity(colours)).tolist() == [True, False, False]


@given(st.lists(st.floats(1, 90), min_size=4, max_size=4), st.floats(0.1, 10))
def test_normalized_pcg_measures_trend_alone(green, factor):
    assert normalized_pcg(np.multiply(green, factor), EIGENVECTOR) == pytest.approx(
        normalized_pcg(green, EIGENVECTOR), abs=1e-9
    )
