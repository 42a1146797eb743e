from datetime import date

import pytest

from workstation.core.errors import InputError
from workstation.formats.tables import parse_date, read_table


@pytest.fixture
def column(tmp_path):
    def column(kind, *cells, delimiter=",", neighbour="1"):
        path = tmp_path / "t.csv"
        lines = [f"Value{delimiter}other", *(f'"{cell}"{delimiter}"{neighbour}"' for cell in cells)]
        path.write_text("\n".join(lines), encoding="utf-8")
        table = read_table(path, {"value": [], "other": []}, [("value",)])
        return [getattr(row, kind)("value") for row in table.rows]

    return column


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["\u22121.5", "+2", ".5", "1e-3", "－３．５"], ",", [-1.5, 2, 0.5, 0.001, -3.5]),
        (["1\u00a0234,5", "1'234.5", "1,23,456", "0,125"], ",", [1234.5, 1234.5, 123456, 0.125]),
        (["-122.634"], ",", [-122.634]),
        (["-122,634"], ";", [-122.634]),
        (["1,234", "2,5"], ",", [1.234, 2.5]),
        (["1,234", "2.5"], ";", [1234, 2.5]),
        (["1.234", "1.234.567"], "\t", [1234, 1234567]),
    ],
)
def test_numbers(column, cells, delimiter, expected):
    assert column("number", *cells, delimiter=delimiter) == expected


def test_other_columns_settle_a_decimal_mark(column):
    assert column("number", "48.932", delimiter=";", neighbour="-122.6341") == [48.932]


@pytest.mark.parametrize(
    ("cell", "delimiter", "neighbour"), [("1,234", ",", "1"), ("1.234", ";", "1"), ("1.234", "\t", "2,5")]
)
def test_ambiguous_numbers(column, cell, delimiter, neighbour):
    with pytest.raises(InputError, match=r"ambiguous.*Write 1234 .* 1\.2340"):
        column("number", cell, delimiter=delimiter, neighbour=neighbour)


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "12 ha", "1,2,3", "1 2", "1_000", "10²", "-", "."])
def test_not_numbers(column, cell):
    with pytest.raises(InputError, match=r't\.csv, line 2: ".*" in column "Value" is not a number'):
        column("number", cell)


def test_integers(column):
    assert column("integer", "12.0", "007", "1e3", "9007199254740993") == [12, 7, 1000, 9007199254740993]
    assert column("integer", "12,300") == [12300]
    with pytest.raises(InputError, match="not a whole number"):
        column("integer", "1.500")


@pytest.mark.parametrize("kind", ["integer", "number", "date"])
def test_empty_cells(column, kind):
    with pytest.raises(InputError, match='line 2: Column "Value" is empty'):
        column(kind, "")


@pytest.mark.parametrize(
    "text",
    [
        *("2022-05-27", "2022/5/27", "2022-05-27T23:10:00.5-05:00", "2022-05-27 10:00", "20220527", "20220527T101010"),
        *("22147", "2022147", "2022-147", "27.5.22", "27. 05. 2022", "27/05/2022", "5/27/22 3:00 PM", "2022年5月27日"),
        *("27-May-22", "27MAY2022", "Friday, May 27th, 2022", "27. Mai 2022", "27 de mayo de 2022"),
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2022, 5, 27)


def test_dates_that_need_a_rule():
    assert parse_date("76366") == date(1976, 12, 31)
    assert parse_date("05.06.2022") == date(2022, 6, 5)
    assert parse_date("5/5/2022") == date(2022, 5, 5)
    assert parse_date("1er août 2022") == date(2022, 8, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("05/06/2022", "6 May 2022 or 5 June 2022: day and month are ambiguous"),
        ("22-05-27", "ambiguous"),
        ("45100", "day count"),
        *((text, "not a date") for text in ("", "2022-02-30", "2022366", "May 2022", "1 jui 2022", "2022.147", "147")),
    ],
)
def test_bad_dates(text, message):
    with pytest.raises(InputError, match=message):
        parse_date(text)


def test_the_column_settles_day_and_month(column):
    assert column("date", "05/06/2022", "13/06/2022") == [date(2022, 6, 5), date(2022, 6, 13)]
    assert column("date", "05/06/2022", "06/13/2022") == [date(2022, 5, 6), date(2022, 6, 13)]


@pytest.mark.parametrize("others", [["2022-06-13"], ["13/06/2022", "06/13/2022"]])
def test_a_column_that_does_not_settle_them(column, others):
    with pytest.raises(InputError, match=r"line 2: .*day and month are ambiguous"):
        column("date", "05/06/2022", *others)
