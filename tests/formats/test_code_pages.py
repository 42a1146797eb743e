import pytest

import workstation as ws
from workstation.formats.tables import read_table
from workstation.formats.tables.previews import code_page_previews


def name_in(tmp_path, name, encoding):
    (tmp_path / "legend.csv").write_bytes(f"class\r\nrye\r\n{name}\r\n".encode(encoding))
    return read_table(tmp_path / "legend.csv", {"class": ()}, [("class",)]).rows[1].text("class")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "ječmen kukuřice řepka vojtěška jęczmień łubin leća rapiţă legelő čočka"),
        ("cp1251", "рожь пшеница ячмень"),
        ("cp1253", "σιτάρι"),
        ("cp1254", "buğday mısır"),
        ("cp1257", "kviečiai miežiai_ž_ą"),
        ("cp932", "小麦 稲 コムギ"),
        ("gbk", "小麦 稻 玉米"),
    ],
)
def test_another_code_page_stops_with_its_reading_and_reads_once_stated(tmp_path, encoding, names):
    for name in names.split():
        with pytest.raises(ws.InputError, match=r"line 3: .*cannot be told.*table_encoding"):
            name_in(tmp_path, name, encoding)
        with ws.table_encoding(encoding):
            assert name_in(tmp_path, name, encoding) == name_in(tmp_path, name, "utf-8") == name


@pytest.mark.parametrize("name", ["trèfle", "rødkløver", "græs", "caña", "algodão", "maçã", "forêt", "Rüben", "ÉTÉ"])
def test_western_words_are_read_and_the_guess_is_said(tmp_path, caplog, name):
    assert name_in(tmp_path, name, "cp1252") == name
    assert f'Windows-1252: "{name}"' in caplog.text


def test_the_message_shows_the_readings(tmp_path):
    with pytest.raises(ws.InputError, match='"ječmen" in cp1250'):
        name_in(tmp_path, "ječmen", "cp1250")


@pytest.mark.parametrize("name", ["klingon", "zip"])
def test_an_unknown_encoding(name):
    with pytest.raises(ws.InputError, match="no encoding"), ws.table_encoding(name):
        pass


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "trèfle maïs blé"),
        ("cp1250", "ječmen kukuřice řepka"),
        ("cp1251", "рожь Пшеница ячмень"),
        ("cp932", "小麦 稲 コムギ"),
        ("cp850", "Rüben Möhre"),
    ],
)
def test_the_right_words_are_among_the_first_previews(encoding, names):
    previews = code_page_previews(names.replace(" ", ";").encode(encoding))
    assert names.split() in [preview.words for preview in previews[:3]]
