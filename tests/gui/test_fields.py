import numpy as np
import pytest
import scipy
import shapely
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest

import workstation as ws
from tests.gui.driver import CONTROL, LEFT, RIGHT, SHIFT
from tests.scenes import BANDS, COVER, DATES, mixture, scaled, write_raster
from workstation.core.geometry.shapes import vertices
from workstation.gui.views.outlines import DRAFT
from workstation.store.records import Designation


class Digitizer:
    """The mouse, in segment pixels."""

    def __init__(self, analyst):
        self.analyst = analyst

    def __getattr__(self, name):
        return getattr(self.analyst, name)

    def at(self, *points, modifiers=Qt.KeyboardModifier.NoModifier):
        for point in points:
            self.hover(self.on_screen(*point))
            self.click(self.view, self.on_screen(*point), modifiers)

    def pull(self, start, end, **options):
        start = self.on_screen(*start)
        end = self.on_screen(*end)
        self.drag(start, (start + end) / 2, end, **options)

    @property
    def shapes(self):
        return [field.shape for field in self.segment.fields]


def alike(shape, expected):
    return shape.symmetric_difference(expected).area < 0.04 * expected.area


@pytest.fixture
def hand(analyst, segment):
    analyst.open(segment.project.folder)
    analyst.press("Ctrl+3")
    analyst.session.camera.centre_on(20, 20)
    analyst.session.camera.zoom_by(9 / analyst.session.camera.zoom)
    return Digitizer(analyst)


@pytest.fixture
def pair(hand):
    """Two fields side by side, with the second selected and the select tool in hand."""
    hand.press("R")
    hand.pull((10, 10), (20, 20))
    hand.pull((17, 10), (30, 20))
    hand.press("Esc")
    assert [shape.area for shape in hand.shapes] == [100, 100]
    return hand


def test_a_tilted_rectangle_a_circle_and_a_polygon_across_views_are_drawn(hand):
    hand.press("R")
    hand.at((10, 10), (18, 16), (7, 14))
    hand.press("Shift+C")
    hand.pull((26, 26), (32, 26))
    assert hand.shapes[0].equals(shapely.Polygon([(10, 10), (18, 16), (15, 20), (7, 14)]))
    assert alike(hand.shapes[1], shapely.Point(26, 26).buffer(6))
    hand.press("Ctrl+Z", "Ctrl+Z")

    hand.press("N")
    hand.at((10, 10), (30, 10), (33, 33))
    hand.press("Backspace")
    hand.drag(QPoint(50, 50), QPoint(60, 55), QPoint(62, 60))
    hand.wheel(hand.on_screen(20, 20), 1)
    other = hand.workspace.grid.views[2]
    hand.hover(hand.on_screen(30, 25))
    line = hand.on_screen(20, 10)
    assert DRAFT.name() in {other.grab().toImage().pixelColor(line + QPoint(0, step)).name() for step in (-1, 0, 1)}
    hand.double_click(other, hand.on_screen(30, 25))
    assert hand.shapes[0].equals(shapely.Polygon([(10, 10), (30, 10), (30, 25)]))


def test_the_ways_to_end_a_polygon(hand):
    endings = {
        "Return": lambda: hand.press("Return"),
        "first corner": lambda: hand.at((10.3, 10.3)),
        "right click": lambda: hand.click(hand.view, hand.on_screen(12, 25), button=RIGHT),
        "Esc": lambda: hand.press("Esc"),
    }
    hand.press("N")
    for name, end in endings.items():
        hand.at((10, 10), (30, 10), (30, 25))
        end()
        assert ([shape.area for shape in hand.shapes], hand.session.tool.is_busy) == ([150] * (name != "Esc"), False)
        if hand.shapes:
            hand.press("Ctrl+Z")


def test_snapping_shows_its_cue_and_fields_are_split_holed_merged_and_deleted(pair):
    pair.press("N")
    for point, kind in (
        ((30.4, 20.4), "vertex"),
        ((24.5, 20.5), "edge"),
        ((25.1, 28.1), "corner"),
        ((25.5, 28.5), None),
    ):
        pair.hover(pair.on_screen(*point))
        assert pair.session.tool.cue.to == kind
    pair.at((30.4, 20.4), modifiers=CONTROL)
    assert pair.session.tool.points[0] == pytest.approx((30.4, 20.4), abs=0.1)

    pair.press("Shift+S")
    pair.at((8, 14), (33, 14))
    pair.press("Return")
    assert [shape.area for shape in pair.shapes] == pytest.approx([100, 60, 40])
    pair.press("Shift+H")
    pair.at((12, 12), (17, 12), (12, 16))
    pair.press("Return", "Esc")
    pair.at((15, 18))
    pair.at((25, 18), (25, 12), modifiers=SHIFT)
    pair.press("Shift+M")
    assert [(shape.area, len(shape.interiors)) for shape in pair.shapes] == [(pytest.approx(190), 1)]
    pair.press("Del")
    assert pair.shapes == []


def test_the_select_tool_moves_adds_and_deletes_vertices_and_moves_only_the_selected_field(pair):
    pair.pull((20, 10), (24, 10))
    assert [shape.area for shape in pair.shapes] == [120, 80]
    pair.press("Ctrl+Z")
    pair.pull((20, 10), (24, 10), modifiers=SHIFT)
    assert [shape.area for shape in pair.shapes] == [100, 80]

    pair.press("Ctrl+Z")
    pair.pull((25, 20), (25, 26))
    assert (len(vertices(pair.shapes[1])), pair.shapes[1].area) == (5, pytest.approx(130))
    pair.click(pair.view, pair.on_screen(25, 26), button=RIGHT)
    assert pair.shapes[1].area == 100
    pair.double_click(pair.view, pair.on_screen(30, 15))
    assert len(vertices(pair.shapes[1])) == 5
    pair.hover(pair.on_screen(30, 10))
    pair.press("Backspace")
    assert pair.shapes[1].area == pytest.approx(75, abs=1)

    pair.press("Ctrl+Z", "Ctrl+Z")
    pair.pull((25, 15), (25, 28))
    assert alike(pair.shapes[1], shapely.box(20, 23, 30, 33))
    before = pair.session.camera.state
    pair.pull((15, 15), (13, 13))
    assert pair.session.camera.state != before
    assert pair.shapes[0].equals(shapely.box(10, 10, 20, 20))


def test_one_click_outlines_a_field_and_further_gestures_correct_it(hand, truth):
    patches = scipy.ndimage.label(truth == truth[15, 15])[0]
    patch = patches == patches[15, 15]
    hand.at((15.5, 15.5))
    (first,) = hand.shapes
    assert first.area == pytest.approx(patch.sum(), rel=0.05)
    beside = np.flatnonzero(patch[15]).max() + 4.5, 15.5
    hand.at(beside)
    (larger,) = hand.shapes
    assert larger.contains(shapely.MultiPoint([(15.5, 15.5), beside]))
    hand.at(beside, modifiers=CONTROL)
    assert alike(hand.shapes[0], first)
    hand.pull((15.5, 15.5), beside, modifiers=SHIFT)
    assert alike(hand.shapes[0], larger)
    hand.pull(beside, (beside[0], 12.5), modifiers=CONTROL)
    assert alike(hand.shapes[0], first)
    hand.press("Return")
    hand.at(beside)
    assert len(hand.shapes) == 2


def test_the_wheel_offers_a_larger_outline_and_proposals_are_settled_by_keys(hand):
    hand.at((15.5, 15.5))
    (first,) = hand.shapes
    zoom = hand.session.camera.zoom
    hand.wheel(hand.on_screen(15.5, 15.5), 1)
    assert (hand.session.camera.zoom, hand.shapes) == (zoom, [first])
    hand.at((15.5, 15.5))
    (larger,) = hand.shapes
    assert larger.area > 1.15 * first.area

    hand.press("Ctrl+Z", "Ctrl+Z")
    hand.click("Propose")
    first, second, third, *rest = hand.segment.fields
    hand.press("Return", "2", "Del")
    assert [(field.id, field.class_id) for field in hand.segment.fields if not field.proposed] == [
        (first.id, None),
        (second.id, 2),
    ]
    assert (third.id not in [field.id for field in hand.segment.fields], hand.session.fields) == (True, rest[:1])
    hand.click("Reject all")
    assert len(hand.shapes) == 2


def test_a_selected_field_shows_its_evidence_and_takes_a_class_marks_and_attributes(pair):
    assert pair.panel.table.report(pair.segment.fields[1]).centre_pixels == 64
    pair.type("4.2", pair.panel.inset)
    pair.press("Return")
    assert "Too small" in pair.panel.warning.text
    green = pair.segment.green_numbers(pair.segment.grid.whole)
    assert pair.workspace.trajectory.curves.of_field.mean == pytest.approx(green[:, 14:16, 24:26].mean(axis=(1, 2)))

    pair.panel.table.setFocus()
    pair.press("2", "Shift+U")
    pair.click("Mark")
    pair.press("I")
    pair.press("8", "5")
    pair.press("Return")
    if pair.dialog:
        pair.click("Apply")
    pair.click_row(pair.panel.table, 0)
    pair.press("Y")
    first, second = pair.segment.fields
    assert first.designation is Designation.DO
    assert (second.class_id, second.designation, second.dates, second.attributes) == (
        2,
        "DU",
        (DATES[0],),
        {"height_cm": 85},
    )


def test_dropped_polygons_ask_for_a_missing_crs(pair, tmp_path):
    ws.export(pair.segment, "fields", tmp_path / "fields.shp")
    (tmp_path / "fields.prj").unlink()
    pair.press("Ctrl+Z", "Ctrl+Z")
    pair.drop(tmp_path / "fields.shp")
    pair.click("Import")
    assert "coordinate system" in pair.dialog.banner.text
    pair.type("EPSG:32614", pair.dialog.polygons.crs)
    pair.click("Import")
    assert [shape.area for shape in pair.shapes] == pytest.approx([100, 100])


def test_sides_follow_the_images_edges_until_the_key_is_pressed_again(analyst, project, tmp_path):
    pivot = shapely.Point(20, 20).buffer(11)
    rows, cols = np.indices((60, 80)) + 0.5
    image = mixture(shapely.contains_xy(pivot, cols, rows).astype(float))
    ws.import_imagery(project, write_raster(tmp_path / "scene_2024-06-25.tif", scaled(image), names=BANDS), "pivot")
    analyst.open(project.folder)
    analyst.press("Ctrl+3", "N", "Shift+E")
    hand = Digitizer(analyst)
    corners = [(9, 20), (20, 9), (31, 20), (20, 31)]
    hand.at(*corners[:2], (40, 40))
    hand.press("Backspace")
    hand.at(*corners[2:])
    hand.press("Return")
    assert hand.shapes[0].symmetric_difference(pivot).area < 0.1 * pivot.area
    assert len(vertices(hand.shapes[0])) <= 20
    hand.press("Ctrl+Z", "Shift+E")
    hand.at(*corners)
    hand.press("Return")
    assert hand.shapes[0].area < 0.7 * pivot.area


def test_fields_are_labelled_with_enter_once_each_class_has_been_given(hand, truth):
    corners = [(row, col) for row in (0, 20) for col in range(0, 40, 10)]
    for row, col in corners:
        ws.add_field(hand.segment, shapely.box(col, row, col + 10, row + 10))
    hand.session.sync()
    hand.press("Esc")
    hand.at((5, 5))
    classes = [hand.segment.project.legend.named(list(COVER)[truth[corner]]) for corner in corners]
    for number, crop in enumerate(classes):
        assert hand.session.selection.fields == (number + 1,)
        is_known = crop in classes[:number]
        assert (crop.name in hand.panel.proposals.proposal.text()) == is_known
        hand.press("Return" if is_known else crop.key, *([] if number else ["Right"]))
    assert [field.class_id for field in hand.segment.fields] == [crop.id for crop in classes]
    assert len(hand.segment.classed_fields) == len(set(classes))


def test_a_key_pressed_before_the_outline_comes_leaves_the_last_field_alone(analyst, labelled):
    analyst.open(labelled.project.folder)
    analyst.press("Ctrl+3")
    analyst.click(analyst.view, analyst.on_screen(5, 5))
    analyst.press("1")
    first = analyst.segment.fields[0]
    QTest.mouseClick(analyst.view, LEFT, pos=analyst.on_screen(55, 45))
    analyst.press("2")
    assert (analyst.segment.fields[0], len(analyst.segment.fields)) == (first, 2)
