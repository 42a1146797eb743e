import numpy as np
import pytest
from PyQt6.QtCore import QPointF

from tests.maps import PAINTS, painted_map, write_picture
from workstation.core.registration import Polynomial, Warp
from workstation.gui.steps.fields.scan_dialog import ScanDialog
from workstation.workflows.fields.measuring import class_name
from workstation.workflows.registration.photos import Photo


@pytest.fixture
def painted():
    return painted_map(4, (180, 240), paints=PAINTS[[0, 1, 2, 1]])


@pytest.fixture
def dialog(analyst, segment, painted, tmp_path):
    analyst.open(segment.project.folder)
    corners = np.array([(0, 0), (0, 240), (180, 0)], float)
    warp = Warp(Polynomial.fit(corners, corners / 3, 1), Polynomial.fit(corners / 3, corners, 1))
    photo = Photo.open(write_picture(tmp_path / "map.png", painted.picture))
    ScanDialog(analyst.window, analyst.session, photo, warp).open()
    analyst.settle()
    return analyst.dialog


def take(analyst, sample, name):
    view = analyst.dialog.view
    analyst.click(view, view.camera.transform.map(QPointF(sample.col, sample.row)).toPoint())
    analyst.type(name)
    analyst.press("Return")


def test_clicked_colours_become_proposed_fields(analyst, dialog, painted):
    assert not dialog.confirm.isEnabled()
    for sample, name in zip(painted.samples, ("wheat", "<b>oak", "DO"), strict=False):
        take(analyst, sample, name)
    assert dialog.count.text() == "4 areas."
    analyst.click("Propose fields")
    assert (analyst.dialog, analyst.session.step) == (None, "fields")
    names = sorted(class_name(analyst.session.project, field) for field in analyst.segment.fields if field.proposed)
    assert names == ["<b>oak", "<b>oak", "DO", "wheat"]


def test_a_clash_is_shown_and_mended_and_the_rest_accepted(analyst, dialog, painted):
    take(analyst, painted.samples[1], "oak")
    assert dialog.count.text().startswith("2 areas. ")
    take(analyst, painted.samples[3], "elm")
    assert "have the same colour" in dialog.banner.text
    assert not dialog.confirm.isEnabled()
    analyst.click_row(dialog.table, 0)
    analyst.click("Remove the sample")
    for least, count in (("99999", "0 areas"), ("200", "2 areas")):
        analyst.type(least, dialog.least_area)
        analyst.press("Return")
        assert dialog.count.text().startswith(count)
    dialog.at_once.setFocus()
    analyst.press("Space")
    analyst.click("Accept fields")
    fields = [(class_name(analyst.session.project, field), field.proposed) for field in analyst.segment.fields]
    assert fields == [("elm", False)] * 2
