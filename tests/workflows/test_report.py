import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from rasterio.io import MemoryFile

import workstation as ws
from workstation.workflows.imagery.editing import rename_segment


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = set()
        self.texts = []
        self.images = {}
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            address = re.fullmatch(r"data:image/[a-z+]+;base64,(.*)", dict(attributes)["src"])
            self.images[dict(attributes)["alt"]] = base64.b64decode(address[1])

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_the_report_holds_the_estimate_the_map_and_how_to_repeat_them(labelled, truth, tmp_path):
    ws.export(labelled, "report", tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    wheat = ws.estimate(labelled).classes["wheat"]
    assert {
        f"{wheat.low:.1%} to {wheat.high:.1%}",
        f"{wheat.hectares:,.1f}",
        "random",
        "from reference data",
        "scene_2024-05-10.tif",
    } <= set(page.texts)
    with MemoryFile(page.images["The class map"]) as memory, memory.open() as picture:
        colours = picture.read()[:3, ::8, ::8].transpose(1, 2, 0)
    is_wheat = (colours == list(bytes.fromhex(labelled.project.legend.named("wheat").colour[1:]))).all(axis=-1)
    assert np.mean(is_wheat == (truth == 0)) > 0.97


def test_names_stay_text_and_nothing_is_fetched(labelled, tmp_path, table):
    name = '<script src="x">&小麦'
    rename_segment(labelled, name)
    ws.label_from_table(labelled, table("id,label\n1,<i>rye\n"))
    ws.export(labelled, "report", tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert name in page.texts
    assert page.tags & {"script", "link", "i", "a"} == set()
    assert "<i>rye" in ElementTree.fromstring(page.images["The estimates as bars, with their intervals"]).itertext()


def test_a_pdf_is_printed_without_a_display_and_other_formats_are_refused(labelled, tmp_path, monkeypatch):
    pytest.importorskip("PyQt6.QtGui", exc_type=ImportError)
    for variable in ("DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(variable, raising=False)
    ws.export(labelled, "report", tmp_path / "report.pdf")
    printed = (tmp_path / "report.pdf").read_bytes()
    assert printed[:5] == b"%PDF-"
    assert printed.count(b"/Subtype /Image") >= 5
    with pytest.raises(ws.InputError, match=r"\.html or \.pdf"):
        ws.export(labelled, "report", tmp_path / "report.docx")
