import unicodedata
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from workstation.core.errors import InputError
from workstation.formats.tables import read_table, write_table

TEXTS = st.text("aé小 ,;|\t\r\n\"'=+-@#")
ROWS = st.tuples(
    st.integers(-(2**63), 2**63),
    TEXTS,
    st.floats(allow_nan=False, allow_infinity=False),
    st.dates(date(1950, 1, 1), date(2100, 1, 1)),
)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(rows=st.lists(ROWS, min_size=1, max_size=8))
@example(rows=[(1, text, 1.234, date(2022, 5, 6)) for text in ("=A1", "'=A1", "'a", "\t-1", "#N/A", "007")])
def test_round_trip(tmp_path_factory, suffix, rows):
    path = tmp_path_factory.getbasetemp() / f"round-trip{suffix}"
    header = ["id", "label", "value", "date"]
    write_table(path, header, rows)
    table = read_table(path, dict.fromkeys(header, ()), [header])
    assert [(row.integer("id"), row.text("label"), row.number("value"), row.date("date")) for row in table.rows] == [
        (number, " ".join(unicodedata.normalize("NFC", text).split()), value, day) for number, text, value, day in rows
    ]


def test_csv_guards_text_but_not_numbers(tmp_path):
    path = tmp_path / "out.CSV"
    write_table(path, list("abcdef"), [["=1+1", "-x", np.float64(-1.5), np.int16(-2), None, np.nan]])
    assert path.read_bytes() == b"a,b,c,d,e,f\r\n'=1+1,'-x,-1.5,-2,,\r\n"


def test_csv_has_a_byte_order_mark_when_excel_needs_one(tmp_path):
    write_table(tmp_path / "out.csv", ["label"], [["Maïs"]])
    assert (tmp_path / "out.csv").read_bytes() == "\ufefflabel\r\nMaïs\r\n".encode()


def test_workbook_holds_no_formulas(tmp_path):
    write_table(tmp_path / "out.xlsx", list("abc"), [["=1+1", -1.5, "a\x07b"]])
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), (-1.5, "n"), ("a b", "s")]


def test_unknown_suffix(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.tsv or \.xlsx"):
        write_table(tmp_path / "out.xls", ["a"], [])
    assert not list(tmp_path.iterdir())
