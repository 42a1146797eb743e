import numpy as np
import pytest
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtTest import QTest

import workstation as ws
from tests.gui.driver import SHIFT
from tests.scenes import BANDS, CLOUD, DATES, farmland, scaled, write_raster
from workstation.gui.views.layers import film
from workstation.gui.views.pictures import to_image


@pytest.fixture
def reviewing(analyst, hazy):
    analyst.open(hazy.project.folder)
    analyst.press("Ctrl+PgDown", "Ctrl+5")
    analyst.click("Extend from other segments…")
    analyst.click("Extend")
    analyst.press("Esc")
    return analyst


def brightness(view, row, col):
    return max(
        view.grab()
        .toImage()
        .pixelColor(view.camera.transform.map(QPointF(col + 0.5, row + 0.5)).toPoint())
        .getRgb()[:3]
    )


def pixel_of(analyst, side, number):
    scene = analyst.panel.reviewer.scene
    clusters = (scene.transfer.link.training, scene.transfer.link.target)[side]
    segment = scene.segments[side]
    inside = clusters.indexes_at(segment, segment.grid.whole)[25::10, 5::10] == clusters.numbers.index(number)
    return np.argwhere(inside)[0] * 10 + (25, 5)


def test_a_picked_pair_lights_up_in_both_segments_and_the_slider_parts_the_ellipses(reviewing):
    review = reviewing.panel.review
    reviewer = reviewing.panel.reviewer
    middle = review.views[0].rect().adjusted(40, 60, -40, -60)
    assert review.views[0].grab(middle).toImage() != review.views[1].grab(middle).toImage()
    one, other = reviewer.scene.pairs[:2]
    row, col = pixel_of(reviewing, 0, one.training)
    reviewing.click(review.views[0], review.views[0].camera.transform.map(QPointF(col + 0.5, row + 0.5)).toPoint())
    assert (reviewing.panel.tables.pairs.chosen, len(review.trajectories.layer.shapes)) == ([one], 4)
    for side, (lit, dim) in enumerate(((one.training, other.training), (one.target, other.target))):
        assert (
            brightness(review.views[side], *pixel_of(reviewing, side, lit))
            > 75
            > brightness(review.views[side], *pixel_of(reviewing, side, dim))
        )

    plot = reviewing.panel.review.pairs
    pairs = [pair for pair in reviewing.panel.reviewer.scene.pairs if pair.counts]

    def gap():
        return np.median([np.hypot(*(plot.centres[0][pair.training] - plot.centres[1][pair.target])) for pair in pairs])

    after = gap()
    QTest.keyClick(plot.slider, Qt.Key.Key_Home)
    assert gap() > 5 * after


def test_decisions_on_pairs_are_undone_and_a_label_reaches_an_estimate_without_interval(reviewing):
    panel = reviewing.panel
    reviewer = reviewing.panel.reviewer
    pairs = reviewer.scene.pairs
    fit = panel.fit.text()
    plot = panel.review.pairs
    reviewing.click(panel.tables.tabBar(), panel.tables.tabBar().tabRect(1).center())
    reviewing.press("Right", "Del")
    assert (reviewer.pair.state, panel.fit.text() != fit) == ("rejected", True)
    farthest = reviewer.partners()[-1][0]
    place = plot.plot.canvas.mapFromScene(plot.plot.box.mapViewToScene(QPointF(*plot.centres[1][farthest])))
    reviewing.drag(place, widget=plot.plot.canvas.viewport(), modifiers=SHIFT)
    assert (reviewer.pair.training, reviewer.pair.target, reviewer.pair.state) == (
        pairs[0].training,
        farthest,
        "accepted",
    )
    shares = reviewer.shares
    reviewing.press("Shift+Return")
    assert (reviewer.pair.residual, reviewer.shares != shares) == (pytest.approx(0, abs=1e-6), True)
    reviewing.press(*["Ctrl+Z"] * 3)
    assert (reviewer.scene.pairs, panel.fit.text()) == (pairs, fit)

    tables = panel.tables
    reviewing.click(tables.tabBar(), tables.tabBar().tabRect(0).center())
    wheat = next(dispute for dispute in reviewer.disputes if dispute.mapped_class == 1)
    corn = reviewer.shares["corn"]
    reviewing.click_row(tables.queue.table, tables.queue.table.items.index(wheat))
    reviewing.press("2")
    assert reviewer.shares["corn"] == pytest.approx(corn + wheat.share, abs=1e-3)
    reviewing.press("Ctrl+6")
    assert (reviewing.panel.chart.rows["corn"].low, reviewing.panel.chart.rows["corn"].proportion) == (
        None,
        pytest.approx(reviewer.shares["corn"]),
    )


def test_one_key_decides_and_moves_on_until_the_rest_matters_little(analyst, trainer, hazy):
    ws.extend(hazy, [trainer], "none")
    ws.draw_dots(hazy, 5, design="random", seed=1)
    analyst.open(hazy.project.folder)
    analyst.press("Ctrl+PgDown", "Ctrl+2")
    interviewer = analyst.panel.interviewer
    analyst.session.go_to("extend")
    interviewer._review()  # The review of the labels comes on a timer, and must not cancel that of the match.
    analyst.settle()
    reviewer = analyst.panel.reviewer
    queue = analyst.panel.tables.queue
    review = analyst.panel.review
    first, second = reviewer.disputes[:2]
    assert (queue.table.chosen, "…" in queue.effects.text()) == ([first], False)
    filled = [shape.colour for shape in review.pairs.layer.shapes if shape.fill and not shape.marker]
    assert filled == [hazy.project.legend[class_id].colour for class_id in (first.training_class, first.mapped_class)]
    for segment, (chip, *_) in zip((trainer, hazy), review.chips.rows, strict=True):
        source = film(segment, DATES[1], analyst.session.display.colouring)
        assert chip.picture == to_image(source.render(chip.window))
    analyst.press("Del")
    assert reviewer.dispute.cluster == second.cluster
    for _ in range(sum(dispute.matters for dispute in reviewer.disputes)):
        analyst.press("1")
    assert (reviewer.dispute, "matters little" in queue.left.text()) == (None, True)
    analyst.press("Ctrl+Z")
    assert "1 cluster worth a look" in queue.left.text()


def test_dates_are_paired_by_hand_and_the_pairs_are_offered_again(reviewing):
    reviewing.click("Set up…")
    dialog = reviewing.dialog
    reviewing.click(dialog.tabs.tabBar(), dialog.tabs.tabBar().tabRect(1).center())
    reviewing.choose(dialog.dates.training, dialog.dates.training.itemText(1))
    reviewing.choose(dialog.dates.target, dialog.dates.target.itemText(2))
    reviewing.click("Pair")
    reviewing.click("Extend")
    transfer = reviewing.panel.reviewer.scene.transfer
    assert transfer.link.dates == [(transfer.source.dates[1], transfer.target.dates[2])]
    assert reviewing.panel.warning.text == transfer.warning
    assert transfer.warning not in reviewing.workspace.banner.text
    reviewing.click("Set up…")
    assert reviewing.dialog.dates.pairs == transfer.link.dates
    reviewing.click("Cancel")


def test_masks_are_shown_before_they_are_applied(analyst, project, tmp_path):
    image = farmland(120, 120)[0][1]
    image[:, 20:50, 30:70] = CLOUD[:, None, None]
    ws.import_imagery(project, write_raster(tmp_path / "a_20240625.tif", scaled(image), names=BANDS))
    analyst.open(project.folder)
    analyst.click("Screen and correct…")
    view = analyst.dialog.after
    assert view.grab().toImage().pixelColor(view.camera.transform.map(QPointF(50, 35)).toPoint()).name() == "#f0e442"
    assert analyst.segment.acquisitions[0].usable == 1
    analyst.click("Apply to this date")
    assert 0.85 < analyst.segment.acquisitions[0].usable < 0.92
