import datetime
import zipfile

import openpyxl
import pytest

from workstation.core.errors import InputError
from workstation.formats.tables import limits, read_table

COLUMNS = {"id": ["dot", "dot id"], "label": ["class", "crop"], "lon": ["longitude"], "lat": ["latitude"]}
REQUIRED = [("id", "label"), ("lon", "lat")]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "dots.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, COLUMNS, REQUIRED)

    return read


def labels(table):
    return [(row.line, row.integer("id"), row.text("label")) for row in table.rows]


def save_workbook(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_delimiters_and_line_endings(read, delimiter, newline):
    text = f'sep={delimiter}\nLabels, spring; 2022\n\nDot_ID~ CROP \n1~ "a~ ""b""\nc" \n~\n2~5" corn~~'
    table = read(text.replace("~", delimiter).replace("\n", newline))
    assert labels(table) == [(5, 1, " ".join(f'a{delimiter} "b" c'.split())), (8, 2, '5" corn')]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode(read, encoding, mark):
    table = read(f"{mark}id,label\n1,小麦\n2, Ble\u0301\u00a0 dur\u200b\n".encode(encoding))
    assert labels(table) == [(2, 1, "小麦"), (3, 2, "Blé dur")]


@pytest.mark.parametrize("name", ["Maïs", "Grünland – groß", "Feijão irrigação", "Œillette d’été", "kesäöljy", "5 m²"])
def test_windows_1252(read, name):
    assert labels(read(f"id,label\n1,{name}".encode("cp1252"))) == [(2, 1, name)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("рис", "cp1251"),
        ("小麦", "gbk"),
        ("小麦", "cp932"),
        ("Blé", "mac-roman"),
        ("Blé", "cp850"),
        ("zboże", "cp1250"),
    ],
)
def test_other_code_pages_are_refused(read, name, encoding):
    with pytest.raises(InputError, match=r"line 2: .*encoding.*CSV UTF-8"):
        read(f"id,label\n1,{name}".encode(encoding))


def test_canonical_names_win_and_then_earlier_synonyms(read):
    table = read("dot,crop,Class,I.D.,Longitude (°E),note,note\n1,a,b,2,3\n")
    assert labels(table) == [(2, 2, "b")]
    assert table.header("lon") == "Longitude (°E)"
    assert table.has("id", "lon")
    assert not table.has("lon", "lat")
    assert table.rows[0].text("lat") == ""


def test_a_header_serves_one_column(tmp_path):
    path = tmp_path / "legend.csv"
    path.write_text("class\ncorn\n")
    table = read_table(path, {"code": ["value", "class"], "name": ["class"]}, [("name",)])
    assert not table.has("code")


def test_row_errors_name_file_and_line(read):
    assert str(read("id,label\n\n1,a").rows[0].error("No such dot.", "Fix it.")) == (
        "dots.csv, line 3: No such dot. Fix it."
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,label\n,\n", "no rows"),
        ("Dots\nid;kind\n1;a", 'needs the columns "id" and "label", or "lon" and "lat", but line 2 has "id", "kind"'),
        ('id,kind\n"1\n2",a', "needs the columns"),
        ("id,label,Label\n1,a,b", 'line 1: The column "label" appears twice'),
        ("lon,lat,\n1,5,2", 'line 2: .*more cells.*"2"'),
        ('id,label\n1,"corn\n2,soy\n', "line 2: A quotation mark"),
        ('id,label\n1,"corn\n2,"soy"\n', "line 2: A quotation mark"),
        ('"id,label\n1,corn', "line 1: A quotation mark"),
        (b"II*\0\x08\0\0\0" + bytes(500), "not a text file"),
        (b"\xff\xfei\0d", "not valid UTF-16"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old \.xls"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_bad_files(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(("name", "message"), [("missing.csv", "does not exist"), ("", "is a folder")])
def test_bad_paths(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / name, COLUMNS, REQUIRED)


def test_limits(read, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    assert len(read("id,label\n" + "1,a\n" * 2).rows) == 2
    with pytest.raises(InputError, match="more than 2 rows"):
        read("id,label\n" + "1,a\n" * 3)
    with pytest.raises(InputError, match="MB"):
        read("id,label\n1," + "a" * 1000)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 2000)
    with pytest.raises(InputError, match="MB"):
        read_table(tmp_path / "packed.xlsx", COLUMNS, REQUIRED)


def test_workbook_cells_keep_their_types(tmp_path):
    rows = [["Title"], [], [None, "Dot", "Class", "lon", "lat"], [None, 7.0, 21, 1.234, datetime.datetime(2022, 5, 6)]]
    table = read_table(save_workbook(tmp_path / "dots.xlsx", [["Notes"]], rows), COLUMNS, REQUIRED)
    assert labels(table) == [(4, 7, "21")]
    assert table.rows[0].number("lon") == 1.234
    assert table.rows[0].date("lat") == datetime.date(2022, 5, 6)
