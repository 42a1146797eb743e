"""Control points, shares and procedures' estimates, as pandas and spreadsheets write them."""

import numpy as np
import openpyxl
import pytest

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.formats.control_points import read_control_points
from workstation.formats.county import read_crop_shares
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


def test_cells_that_a_workbook_shows_in_percent_are_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "percent", "dots"], ["corn", 0.275, 26.5], ["soy", "8%", 0.5]):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.active["C2"].number_format = '0.0" %"'  # This sign is only a unit, and multiplies nothing.
    book.save(tmp_path / "shares.xlsx")
    assert read_crop_shares(tmp_path / "shares.xlsx") == {"corn": 27.5, "soy": 8}
    np.testing.assert_equal(read_estimates(tmp_path / "shares.xlsx")[1], {"percent": [27.5, 8], "dots": [26.5, 0.5]})
