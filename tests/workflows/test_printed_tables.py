"""The papers' comparisons of analysts and of procedures, from the inputs that they print."""

import numpy as np
import pytest

import workstation as ws
from workstation.core.estimation.comparison import paired_t_test, regress
from workstation.core.labeling.agreement import major_errors
from workstation.workflows.questionnaire.responses import Response, response_listings
from workstation.workflows.questionnaire.settings import LabelingSettings

ORIGINAL_LIST = LabelingSettings("list-original").questionnaire
# Columns: non-ag, fallow, non-small grains, small grains. Rows: none, indeterminate, green, senescing or harvested.
TABLE_A_5 = [[3, 208, 602, 92], [0, 2, 54, 20], [2, 9, 85, 110], [0, 0, 0, 0]]
TABLE_A_6 = [[4, 185, 364, 47], [0, 3, 41, 10], [1, 27, 251, 82], [0, 4, 55, 83]]
# Columns: small grains, non-small grains and non-crop, first by truth and then by the analyst's label.
TABLE_A_11 = [
    [3, 49, 19, 8, 63, 0],
    [21, 198, 32, 15, 236, 0],
    [39, 154, 19, 41, 171, 0],
    [47, 103, 10, 77, 83, 0],
    [88, 68, 4, 146, 14, 0],
]
TABLE_A_12 = [
    [4, 60, 14, 1, 77, 0],  # Our copy has 17 for 77, which leaves the row and the column 60 short.
    [11, 102, 29, 16, 126, 0],
    [44, 142, 24, 53, 157, 0],
    [56, 234, 14, 106, 198, 0],
    [83, 34, 3, 111, 9, 0],
]
TABLE_A_13 = [[70, 460, 67, 61, 536, 0], [18, 53, 6, 55, 22, 0], [110, 59, 11, 171, 9, 0]]
TUBBS_TABLE_1 = """Data Set,COLOR,MLE,B104,DELTA
1,11.9,18.0,12.6,6.0
2,15.9,26.0,35.2,**
3,20.0,7.0,10.9,27.5
4,7.7,2.0,7.4,15.9
5,14.2,14.6,18.7,11.3
6,22.6,36.9,33.1,24.2
7,20.7,8.0,13.8,19.1
8,9.1,15.3,15.3,34.5
9,1.6,0,.2,7.0
10,32.1,21.3,23.2,29.7
11,15.1,12.7,2.4,8.7
12,18.9,.3,5.3,3.4
13,34.9,40.0,39.5,45.8
14,9.6,8.5,8.5,5.1
15,16.0,8.8,7.7,.5
16,9.4,13.7,13.7,1.5
17,23.1,46.7,12.3,54.6
18,3.4,20.0,19.3,7.4
19,26.6,18.0,15.2,7.0
"""


@pytest.mark.parametrize(
    ("table", "acquisition", "other_crops"),
    [(TABLE_A_5, 1, 741), (TABLE_A_6, 3, 711)],  # A-6 is misprinted: it lacks 30 of the 741 non-small grains.
)
def test_tables_a_5_and_a_6(table, acquisition, other_crops):
    random = np.random.default_rng(0)
    responses = []
    for codes, counts in zip((["-1"], ["0"], ["1", "2", "3"], ["4", "5"]), table, strict=True):
        for column in np.repeat(range(4), counts):
            answers = random.choice(["-1", "3"], 4).tolist()
            answers[acquisition - 1] = str(random.choice(codes))
            responses.append(Response({"31": answers}, (2, 2, 1, 0)[column], 0, is_fallow=column == 1))
    (listing,) = response_listings(ORIGINAL_LIST, responses)
    found = [row[:1:-1] for row in listing.rows if row[0] == acquisition]
    assert found == table
    assert np.sum(found, axis=0).tolist() == [5, 219, other_crops, 222]


@pytest.mark.parametrize(("question", "table"), [("34", TABLE_A_11), ("37", TABLE_A_12), ("38", TABLE_A_13)])
def test_tables_a_11_to_a_13(question, table):
    random = np.random.default_rng(0)
    responses = []
    for row, counts in enumerate(table):
        for true, labelled in zip(np.repeat(range(3), counts[:3]), np.repeat(range(3), counts[3:]), strict=True):
            if question == "38":
                answers = [("no", "indeterminate", "yes")[row]]
            else:
                answers = random.permutation(
                    ["yes"] * row + [*random.choice(["no", "indeterminate"], 4 - row)]
                ).tolist()
            responses.append(Response({question: answers}, true, labelled))
    (listing,) = response_listings(ORIGINAL_LIST, responses)
    assert [row[1:] for row in listing.rows] == table
    # The margins of Table A-7.
    assert np.sum([row[1:] for row in listing.rows], axis=0).tolist() == [198, 572, 84, 287, 567, 0]


def test_errors_are_named_as_in_table_a_3():
    names = ["wheat", "corn", "fallow"]
    assert major_errors(np.array([[20, 1, 0], [0, 30, 0], [9, 0, 5]]), names) == ["fallow high (9)", "wheat low (8)"]
    assert major_errors(np.array([[20, 6, 0], [5, 30, 0], [0, 0, 5]]), names) == ["wheat/corn confusion (10)"]
    assert major_errors(np.array([[20, 1, 0], [0, 30, 0], [0, 0, 5]]), names) == []


def test_tubbs_table_1_gives_its_means_and_deviations_but_not_table_2(table):
    estimates, regressions, tests = ws.compare_estimates(table(TUBBS_TABLE_1))
    # The colour column is misprinted somewhere: its mean is 16.5, not the printed 16.1.
    assert estimates.rows[-2][1:] == pytest.approx([16.5, 16.7, 15.4, 17.1], abs=0.1)
    assert estimates.rows[-1][1:] == pytest.approx([9.0, 13.0, 10.7, 15.7], abs=0.1)
    colour, likelihood = np.array([row[1:3] for row in estimates.rows[:-2]]).T
    slope, intercept = np.polyfit(likelihood, colour, 1)
    r = np.corrcoef(likelihood, colour)[0, 1]
    assert regressions.rows[0] == pytest.approx(["COLOR", "MLE", 19, intercept, slope, r**2, r])
    assert round(r, 2) == 0.55  # Table 2 prints 0.68.
    assert tests.rows[2][:3] == ["COLOR", "DELTA", 18]


@pytest.mark.parametrize(
    ("mean", "deviation", "r", "intercept", "slope", "r_squared"),
    # Table 2 is misprinted: the lines of B104 and DELTA have changed places, while their r stayed.
    [(16.7, 13.0, 0.68, 8.14, 0.47, 0.46), (15.4, 10.7, 0.64, 7.69, 0.54, 0.41), (17.1, 15.7, 0.59, 10.0, 0.35, 0.35)],
)
def test_tubbs_table_2_follows_from_its_summary_figures(mean, deviation, r, intercept, slope, r_squared):
    shared, own = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    line = regress(16.1 + 9.0 * (r * shared + np.sqrt(1 - r**2) * own), mean + deviation * shared)
    assert line.intercept == pytest.approx(intercept, abs=0.35)
    assert (line.slope, line.r**2) == pytest.approx((slope, r_squared), abs=0.015)


def test_the_paired_t_test_gives_students_own_example():
    """Table B-7 of the LARS report does not print its test areas. These are Student's (1908) hours of sleep."""
    first = np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0, np.nan])
    second = np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4, 1.0])
    test = paired_t_test(first, second)
    assert (test.pairs, test.difference, test.t, test.p) == pytest.approx((10, -1.58, -4.0621, 0.002833), rel=1e-3)
    assert paired_t_test(second + 1, second).t is None
    assert paired_t_test(first[-1:], second[-1:]).difference is None
    assert regress(second, np.ones(11)).slope is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("segment,a\nnorth,1", "two or more"),
        ("segment,a,b\nnorth,1,much\nsouth,2,3", "not a number"),
        ("a,b\n1,2", "segment"),
    ],
)
def test_a_faulty_table_of_estimates_is_refused(table, text, message):
    with pytest.raises(ws.InputError, match=message):
        ws.compare_estimates(table(text))
