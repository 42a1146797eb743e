from PyQt6.QtCore import QPointF

import workstation as ws
from tests.gui.driver import Driver
from tests.scenes import BANDS, DATES, farmland, scaled, write_raster


def test_views_fill_the_space_and_one_can_have_it_all(labeling):
    grid = labeling.workspace.grid
    labeling.press("Shift+D")
    assert sum(view.width() * view.height() for view in grid.views) > 0.97 * grid.width() * grid.height()
    dot = labeling.session.dot
    colour = labeling.colour_at(dot.row, dot.col, grid.views[2])
    zoom = grid.views[2].camera.zoom
    labeling.press("Ctrl+Right", "Ctrl+E")
    (view,) = grid.views
    assert (view.date, view.size(), labeling.colour_at(dot.row, dot.col)) == (DATES[2], grid.size(), colour)
    assert view.camera.zoom > 1.5 * zoom
    labeling.press("Esc")
    assert [view.date for view in grid.views] == DATES


def test_a_view_in_its_own_window_follows_the_dot_and_takes_the_keys(labeling):
    grid = labeling.workspace.grid
    labeling.press("Ctrl+Shift+O")
    (window,) = grid.windows
    (view,) = window.stage.views
    assert (view.date, [other.date for other in grid.views]) == (DATES[1], [DATES[0], DATES[2]])
    labeling.activate(window)
    first = labeling.session.dot
    view.setFocus()
    labeling.press("1")
    dot = labeling.session.dot
    assert dot != first
    assert dot.row in view.camera.visible.rows
    assert dot.col in view.camera.visible.cols
    window.close()
    assert [view.date for view in grid.views] == DATES


def test_the_plots_height_is_remembered(viewing):
    plot = viewing.workspace.trajectory
    before = plot.height()
    viewing.press("Ctrl+Up", "Ctrl+Up")
    assert plot.height() == before + 80
    folder = viewing.segment.project.folder
    viewing.window.close()
    later = Driver()
    later.open(folder)
    height = later.workspace.trajectory.height()
    later.window.close()
    later.window.deleteLater()
    assert abs(height - before - 80) <= 2


def test_a_click_on_the_locator_goes_there_and_a_corner_leaves_little_blank(labeling):
    locator = labeling.workspace.sidebar.locator
    camera = labeling.session.camera
    camera.zoom_by(3)
    labeling.click(locator, locator.camera.transform.map(QPointF(40, 25)).toPoint())
    assert (camera.centre - QPointF(40, 25)).manhattanLength() < 1.5
    whole = camera.visible.height * camera.visible.width
    camera.centre_on(1, 1)
    assert (camera.visible.top, camera.visible.left) == (0, 0)
    assert camera.visible.height * camera.visible.width > 0.65 * whole


def test_the_open_segment_stays_in_view_among_many(analyst, project, tmp_path):
    image = write_raster(tmp_path / "2024-06-20.tif", scaled(farmland()[0][0]), names=BANDS)
    for name in "abcdefg":
        last = ws.import_imagery(project, image, name)
    project.remember("place", {"segment": last.id})
    analyst.open(project.folder)
    segments = analyst.workspace.sidebar.segments
    assert segments.currentItem().text() == "g"
    assert segments.viewport().rect().contains(segments.visualItemRect(segments.currentItem()))
