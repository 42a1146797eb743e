import datetime
import json

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, QPointF
from PyQt6.QtGui import QHelpEvent
from PyQt6.QtWidgets import QApplication, QToolTip

import workstation as ws
from tests.core.test_sightings import CLOUD, LEAF, SOIL
from tests.scenes import BANDS, write_raster
from workstation.cli import main
from workstation.gui.views.date_choice import haze_in_words

DATES = [datetime.date(2022, 5, 1) + datetime.timedelta(10 * step) for step in range(6)]


@pytest.fixture
def veiled(tmp_path):
    """A project without masks, whose third date is hazy and whose fifth has a shadow in the top row."""
    random = np.random.default_rng(0)
    (tmp_path / "images").mkdir()
    for index, date in enumerate(DATES):
        cover = random.uniform(0.8, 1, (20, 20, 1))
        image = cover * LEAF + (1 - cover) * SOIL
        if index == 2:
            image += random.uniform(0.1, 0.4, (20, 20, 1)) * (CLOUD - image)
        if index == 4:
            image[0] *= 0.4
        write_raster(tmp_path / "images" / f"{date}.tif", (image.transpose(2, 0, 1) * 1e4).astype("i2"), names=BANDS)
    with ws.Project(tmp_path / "veiled", create=True) as project:
        ws.draw_dots(ws.import_imagery(project, tmp_path / "images", "s"), 3, design="random", seed=1)
    return tmp_path / "veiled"


def test_a_hazy_date_is_marked_passed_over_and_explained(analyst, veiled):
    analyst.open(veiled)
    session = analyst.session
    assert [row.date for row in analyst.segment.acquisitions if haze_in_words(session, row)] == [DATES[2]]
    assert len(set(session.display.dates) - {DATES[2]}) == 4
    analyst.menu("step label")
    session.select(dot=analyst.segment.dots[0].id)
    analyst.settle()
    plot = analyst.workspace.trajectory
    *_, hollow, _, clear = plot._pixel.shapes
    hazy_day = DATES[2].toordinal()
    assert hazy_day in dict(hollow.points)
    assert hazy_day not in dict(clear.points)
    place = plot.canvas.mapFromScene(plot.box.mapViewToScene(QPointF(hazy_day, 20)))
    QApplication.sendEvent(plot.canvas.viewport(), QHelpEvent(QEvent.Type.ToolTip, place, place))
    assert "looks like cloud or haze" in QToolTip.text()


def test_info_gives_the_weights(veiled, capsys):
    def info(*options):
        assert main(["info", str(veiled), "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)["acquisitions"]

    sightings = info("--pixel", "0", "3")
    assert [row["weight"] for row in sightings] == [1, 1, 0, 1, 0, 1]
    assert [row["doubt"] for row in sightings] == [None, None, "cloud or haze", None, "shadow", None]
    assert [row["doubtful"] for row in info()] == pytest.approx([0, 0, 1, 0, 0.05, 0], abs=0.02)
