import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF
from PyQt6.QtGui import QImage

import workstation as ws
from tests.gui.driver import SHIFT
from workstation.workflows.clusters.state import latest_clusters


@pytest.fixture
def clustering(analyst, labelled):
    """The Clusters step, with a cluster for each class."""
    ws.cluster(labelled, "chain", threshold=25.0)
    analyst.open(labelled.project.folder)
    analyst.press("Ctrl+4")
    return analyst


def ids(analyst):
    return latest_clusters(analyst.segment).ids_at(analyst.segment.grid.whole)


def pick(analyst, number, **options):
    row, col = np.argwhere(ids(analyst)[20:, 20:] == number)[0] + 23
    analyst.click(analyst.view, analyst.on_screen(col + 0.5, row + 0.5), **options)


def lit(analyst):
    """The clusters whose pixels are not dimmed."""
    places = {number: np.argwhere(ids(analyst)[20:, 20:] == number)[0] + 23 for number in np.unique(ids(analyst))}
    return {number for number, place in places.items() if max(analyst.colour_at(*place)) > 80}


def in_plot(analyst, x, y):
    plot = analyst.workspace.ellipses
    return plot.canvas.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))


def centre_of(analyst, number, bands=("brightness", "greenness")):
    channels = [axis.on(analyst.session.display.active) for axis in analyst.session.display.axes]
    assert tuple(channel.band for channel in channels) == bands
    return analyst.segment.pixels(channels, analyst.segment.grid.whole)[ids(analyst) == number].mean(axis=0)


def trigger(menu, *titles):
    menu.aboutToShow.emit()
    for title in titles:
        action = next(action for action in menu.actions() if action.text().startswith(title))
        menu = action.menu()
    action.trigger()


def test_what_is_picked_in_the_imagery_or_the_plot_lights_up_everywhere(clustering):
    pick(clustering, 2)
    assert ([cluster.id for cluster in clustering.panel.list.table.chosen], lit(clustering)) == ([2], {2})
    green = clustering.segment.green_numbers(clustering.segment.grid.whole)[:, ids(clustering) == 2]
    assert clustering.workspace.trajectory.curves.lit.mean == pytest.approx(green.mean(axis=1), abs=0.01)

    plot = clustering.workspace.ellipses
    clustering.click(plot.canvas.viewport(), in_plot(clustering, *centre_of(clustering, 3)))
    assert lit(clustering) == {3}
    trigger(plot.menu, "Across", "Red")
    trigger(plot.menu, "Up", "Nir")
    clustering.settle()
    corners = centre_of(clustering, 1, ("red", "nir")) + np.array([(-3, 5), (3, 5), (3, -5), (-3, -5), (-3, 4)])
    clustering.drag(*(in_plot(clustering, *corner) for corner in corners), widget=plot.canvas.viewport(), pause=30)
    assert (lit(clustering), clustering.session.selection.clusters) == ({1}, ())
    clustering.press("Esc")
    assert lit(clustering) == {1, 2, 3}

    on_axis = plot.canvas.mapFromScene(plot.box.sceneBoundingRect().bottomRight() + QPointF(-40, 6))
    clustering.drag(on_axis, on_axis - QPoint(20, 0), on_axis - QPoint(40, 0), widget=plot.canvas.viewport(), pause=30)
    assert lit(clustering) == {1, 2, 3}


def test_clusters_are_merged_split_named_and_labelled_by_keys_and_undone(clustering):
    before = ids(clustering)
    table = clustering.panel.list.table
    pick(clustering, 1)
    pick(clustering, 2, modifiers=SHIFT)
    clustering.press("Shift+M")
    assert [(cluster.id, cluster.is_mixed) for cluster in table.items] == [(1, True), (3, False)]
    clustering.press("F2")
    clustering.type("late")
    clustering.press("Return", "3")
    assert (table.items[-1].name, table.items[-1].label, table.items[-1].by_hand) == ("late", "other", True)
    pick(clustering, 1)
    clustering.press("Shift+S")
    assert [cluster.id for cluster in table.chosen] == [1, 4]
    clustering.press(*["Ctrl+Z"] * 4)
    assert (np.array_equal(ids(clustering), before), clustering.session.selection.clusters) == (True, (1,))


def test_statistics_are_saved_and_dots_drawn_from_the_clusters_are_queued(clustering, choose_file, tmp_path):
    clustering.click("Statistics…")
    dialog = clustering.dialog
    choose_file(tmp_path / "pairs.csv")
    clustering.click("Save the table…")
    assert len((tmp_path / "pairs.csv").read_text("utf-8").splitlines()) == 4
    dialog.tabs.setCurrentWidget(dialog.means)
    for name in ("means.svg", "means.png"):
        choose_file(tmp_path / name)
        trigger(dialog.means.menu, "Save")
    drawing = (tmp_path / "means.svg").read_text()
    assert ("25 Jun" in drawing, "<image" in drawing) == (True, False)
    assert QImage(str(tmp_path / "means.png")).size() == dialog.means.size() * 2
    clustering.click("Close")

    ws.merge_clusters(clustering.segment, [1, 2])
    clustering.session.sync()
    clustering.settle()
    clustering.click("Dots…")
    assert clustering.dialog.total.text().startswith("That makes 6 dots: 0.125 %")
    clustering.click("Draw")
    assert (clustering.session.step, clustering.session.dot.id) == ("label", 101)
    drawn = [ids(clustering)[dot.row, dot.col] for dot in clustering.segment.dots[100:]]
    assert [drawn.count(number) for number in (1, 3)] == [
        round(6 * np.mean(ids(clustering) == number)) for number in (1, 3)
    ]


def test_a_method_runs_with_its_settings_and_two_runs_are_compared(clustering):
    panel = clustering.panel
    clustering.choose(panel.clusterer.box, "LSDP")
    clustering.click(panel.clusterer.fold.toggle)
    clustering.choose(panel.cluster_channels.features, "Tasselled cap")
    clustering.click("Find clusters")
    assert (latest_clusters(clustering.segment).result.method, len(panel.list.table.items[0].channels)) == ("lsdp", 9)
    clustering.click(panel.tabs.tabBar(), panel.tabs.tabBar().tabRect(1).center())
    clustering.choose(panel.classifier.box, "ECHO")
    clustering.click("Classify")
    clustering.click("Errors")
    assert clustering.colour_at(35, 45, clustering.workspace.grid.views[1]) == pytest.approx([0x70] * 3, abs=15)
    clustering.click("Missed classes")
    assert clustering.colour_at(35, 45, clustering.workspace.grid.views[1]) == pytest.approx([0x48] * 3, abs=20)
    clustering.click("Score and compare…")
    clustering.click("Score against truth", clustering.dialog.with_truth.rect().topLeft() + QPointF(8, 8).toPoint())
    comparison = clustering.dialog.pages[0].view.listing
    assert [title.partition(": ")[2] for title in comparison.header[1:]] == ["ECHO", "LSDP"]
    assert (comparison.rows[0][0], min(map(float, comparison.rows[0][1:])) > 0.97) == ("accuracy", True)


def test_doubtful_clusters_lead_and_a_key_moves_on(clustering):
    clustering.choose(clustering.panel.list.rule, "By hand only")
    table = clustering.panel.list.table
    order = [cluster.id for cluster in sorted(table.items, key=lambda cluster: -cluster.pixels)]
    clustering.press("Right", "2")
    assert [cluster.id for cluster in table.items] == [*order[1:], order[0]]
    assert (clustering.session.selection.clusters, table.items[-1].label) == ((order[1],), "corn")
    clustering.press("1", "1")
    assert clustering.session.selection.clusters == ()
