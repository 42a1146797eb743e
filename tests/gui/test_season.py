"""The chips, the trajectories and the look-alikes of the dot that is being labelled."""

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF

from tests.scenes import DATES
from workstation.gui.widgets.stamps import Stamps
from workstation.workflows.imagery.colouring import colour_pixels


def chip_colour(analyst, date):
    """In the middle of the date's chip, which is the dot's own pixel."""
    strip = analyst.workspace.date_strip
    cell = next(cell for acquisition, cell in strip.chips() if acquisition.date == date)
    middle = QPoint(int(cell.center().x()), int(cell.top() + strip._chip_height / 2))
    return list(strip.grab().toImage().pixelColor(middle).getRgb())


def test_chips_follow_the_dot_and_the_colours_and_are_tied_to_the_trajectory(labeling):
    session = labeling.session
    segment = labeling.segment
    for key in ("Right", "P", "P", "Ctrl+T"):
        labeling.press(key)
        for date in DATES:
            whole = colour_pixels(segment, date, segment.image(date), session.display.colouring)
            assert chip_colour(labeling, date) == whole[session.dot.row, session.dot.col].tolist()
    assert session.seasons.get(segment, segment.dots[3]), "the next dots are read ahead"

    plot = labeling.workspace.trajectory
    strip = labeling.workspace.date_strip
    green = segment.green_numbers()[:, session.dot.row, session.dot.col]
    labeling.hover(strip.chips()[2][1].center().toPoint(), strip)
    assert plot._pointed.shapes[-1].points == [(DATES[2].toordinal(), pytest.approx(green[2], abs=1e-3))]
    unlit = strip.grab(strip.chips()[1][1].toRect()).toImage()
    mark = plot.canvas.mapFromScene(plot.box.mapViewToScene(QPointF(DATES[1].toordinal(), green[1])))
    labeling.hover(mark, plot.canvas)
    assert session.pointed_date == DATES[1]
    assert strip.grab(strip.chips()[1][1].toRect()).toImage() != unlit

    session.show(dates=DATES[:2])
    labeling.click(strip, strip.chips()[2][1].center().toPoint())
    assert [view.date for view in labeling.workspace.grid.views] == [DATES[0], DATES[2]]

    labeling.press("Ctrl+J", "Ctrl+Shift+J", "Ctrl+Shift+J")
    assert (plot.series.currentText(), plot.second_series.currentText()) == ("NDVI", "Moisture")
    nir, red, swir = np.array(
        [segment.image(date).select(["nir", "red", "swir1"])[:, session.dot.row, session.dot.col] for date in DATES]
    ).T
    *_, second, _, _, _, first = plot._pixel.shapes
    assert [value for _, value in first.points] == pytest.approx((nir - red) / (nir + red), abs=1e-5)
    on_right_axis = np.interp(second.points[:, 1], plot.box.viewRange()[1], plot.axes["right"].range)
    assert on_right_axis == pytest.approx((nir - swir) / (nir + swir), abs=1e-5)


def test_what_is_painted_ahead_looks_as_if_painted_afresh(analyst, labelled):
    analyst.open(labelled.project.folder)
    analyst.press("Ctrl+2")
    parts = analyst.workspace.date_strip, analyst.panel.look_alikes, analyst.panel.questions.path
    for key in ("Right", "K", "Right", "]", "Down", "2"):
        analyst.wait(100)
        analyst.press(key)
        for part in parts:
            shown = part.grab().toImage()
            kept = part._stamps
            part._stamps = Stamps(part, keep=1)
            assert part.grab().toImage() == shown, (key, part)
            part._stamps = kept


def test_look_alikes_are_shown_only_with_a_proposal(analyst, labelled):
    analyst.open(labelled.project.folder)
    analyst.press("Ctrl+2")
    pane = analyst.panel.look_alikes
    proposals = analyst.panel.interviewer.interview.proposals
    dot = next(dot.id for dot in labelled.dots if proposals.likeliest(dot.id) and proposals.look_alikes(dot.id))
    similar = [close.dot for close in proposals.look_alikes(dot)]
    analyst.session.select(dot=dot)
    analyst.settle()
    assert pane.isVisible()
    assert [row.dot.id for row in pane.rows] == [dot, *similar]
    other = pane.rows[1].dot
    whole = colour_pixels(labelled, DATES[0], labelled.image(DATES[0]), analyst.session.display.colouring)
    middle = pane._chip_box(pane._box(1), 0).center()
    shown = pane.grab().toImage().pixelColor(int(middle.x()), int(middle.y()))
    assert list(shown.getRgb()) == whole[other.row, other.col].tolist()
    analyst.click(pane, middle.toPoint())
    assert analyst.session.selection.dot == similar[0]

    analyst.session.select(dot=min(proposals.withheld))
    analyst.settle()
    assert len(pane.rows) == 1
    assert "no proposal" in pane.absence

    analyst.press("Ctrl+D")
    assert analyst.workspace.ellipses.isVisible()
    analyst.press("Ctrl+D")
    analyst.session.work_as("Ben", blind=True)
    analyst.settle()
    assert not pane.isVisible()
    assert not pane.rows
