"""Control points and procedures' estimates, as pandas and spreadsheets in other languages write them."""

import numpy as np
import pytest

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.formats.control_points import read_control_points
from workstation.formats.estimate_tables import read_estimates


@pytest.mark.parametrize(("on", "off"), [("1.0", "0.0"), ("WAHR", "FALSCH"), ("Y", "N"), ("", "off")])
def test_a_control_point_that_is_switched_off_is_left_out(table, on, off):
    path = table(f"row,col,ref_row,ref_col,enable\n1,2,3,4,{on}\n5,6,7,8,{off}")
    sources, _ = read_control_points(path, Grid(9, 9), Grid(9, 9))
    assert sources.tolist() == [[1.5, 2.5]]


def test_a_column_of_remarks_is_no_procedure(table, notices):
    _, estimates = read_estimates(table("segment,dots,remarks,delta\nnorth,21.5,checked,22\nsouth,#N/A,,31"))
    np.testing.assert_equal(estimates, {"dots": [21.5, np.nan], "delta": [22, 31]})
    assert "remarks" in notices[0]


def test_one_mistyped_estimate_is_named(table):
    with pytest.raises(InputError, match='line 3: "3l" in column "delta"'):
        read_estimates(table("segment,dots,delta\nnorth,21.5,22\nsouth,30,3l"))
