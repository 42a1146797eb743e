import itertools
from contextlib import suppress

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import workstation as ws
from workstation.core.geometry import Grid
from workstation.core.geometry.shapes import circle, holds, parts, polygon_through, rectangle, vertices
from workstation.core.geometry.snapping import snap
from workstation.store.records import SegmentRecord
from workstation.system.disk import scratch_folder
from workstation.workflows.fields import editing


def shapes(segment):
    return {field.id: field.shape for field in segment.fields}


def random_edit(segment, random):
    """Points snap as they do in the window, since shared vertices and edges are where geometry goes wrong."""

    def point():
        return snap(tuple(random.uniform(-2, 32, 2).tolist()), list(shapes(segment).values()), 2, corners=True).point

    def disc(centre):
        return circle(centre, (centre[0] + 4, centre[1]))

    ids = list(shapes(segment))
    field = int(random.choice(ids)) if ids else 0
    vertex = tuple(random.choice(vertices(shapes(segment)[field])).tolist()) if ids else (0, 0)
    edits = [
        lambda: ws.add_field(segment, polygon_through([point() for _ in range(random.integers(3, 7))])),
        lambda: ws.add_field(segment, rectangle(point(), point())),
        lambda: ws.add_field(segment, rectangle(point(), point(), point())),
        lambda: ws.add_field(segment, disc(point())),
        lambda: editing.move_field(segment, field, tuple(random.uniform(-4, 4, 2))),
        lambda: editing.move_vertex(segment, field, vertex, point()),
        lambda: editing.move_vertex(
            segment, field, vertex, tuple(vertex + random.uniform(-1, 1, 2)), alone=random.random() < 0.5
        ),
        lambda: editing.insert_vertex(segment, field, point()),
        lambda: editing.delete_vertex(segment, field, vertex),
        lambda: editing.split_fields(segment, [point() for _ in range(random.integers(2, 4))]),
        lambda: editing.merge_fields(segment, random.permutation(ids)[:2].tolist()),
        lambda: editing.cut_hole(segment, polygon_through([point() for _ in range(3)])),
        lambda: editing.remove_fields(segment, [field]),
    ]
    with suppress(ws.InputError):
        edits[random.integers(len(edits) if ids else 4)]()


def check_changes(before, after, probes):
    """What is as it was has been checked already."""
    changed = {field for field, shape in after.items() if shape != before.get(field)}
    for shape in map(after.get, changed):
        assert (shape.is_valid, shape.area > 0, shape.geom_type.endswith("Polygon")) == (True, True, True)
    for one, other in itertools.combinations(after, 2):
        if changed & {one, other}:
            assert after[one].intersection(after[other], grid_size=1e-9).area < 1e-5
    assert np.max(sum(shapely.contains_xy(shape, *probes) for shape in after.values())) <= 1


def check_run(seed, steps=25):
    random = np.random.default_rng(seed)
    with scratch_folder() as folder, ws.Project(folder, create=True) as project:
        project.store.put(SegmentRecord(1, "bare", Grid(30, 30)))
        segment = project.segment()
        states = [()]
        probes = np.random.default_rng(0).uniform(0, 30, (2, 3000))
        for _ in range(steps):
            before = shapes(segment)
            random_edit(segment, random)
            if segment.fields != states[-1]:
                states.append(segment.fields)
                check_changes(before, shapes(segment), probes)
        assert [project.undo() and segment.fields for _ in states[1:]] == states[-2::-1]
        assert project.undo() is None


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_any_run_of_edits_leaves_valid_fields_that_do_not_overlap_and_undoes_exactly(seed):
    check_run(seed)


@pytest.fixture
def pair(segment):
    """Two fields side by side, the second drawn over the first."""
    ws.add_field(segment, shapely.box(10, 10, 20, 20), "wheat")
    ws.add_field(segment, shapely.box(17, 10, 30, 20))
    return segment


def test_a_new_field_is_trimmed_against_its_neighbour_and_the_segment(pair):
    assert shapes(pair)[2].equals(shapely.box(20, 10, 30, 20))
    assert ws.add_field(pair, shapely.box(70, -5, 99, 5)).shape.equals(shapely.box(70, 0, 80, 5))
    with pytest.raises(ws.InputError, match="Nothing"):
        ws.add_field(pair, shapely.box(12, 9.95, 28, 18))


def test_a_narrow_gap_closes_but_a_road_stays(pair):
    below, above = (ws.add_field(pair, shapely.box(10, *rows, 30, rows[0] + 5)).shape for rows in ([20.4], [4]))
    assert (below.area, len(vertices(below.simplify(1e-4))), above.area) == (pytest.approx(20 * 5.4, abs=1e-3), 4, 100)


def test_a_shared_vertex_moves_both_fields_unless_moved_alone(pair):
    editing.move_vertex(pair, 1, (20, 10), (23, 10))
    assert [shape.area for shape in shapes(pair).values()] == [115, 85]
    editing.move_vertex(pair, 1, (23, 10), (20, 10), alone=True)
    assert [shape.area for shape in shapes(pair).values()] == [100, 85]


def test_a_vertex_that_meets_an_edge_is_shared_too(pair):
    ws.add_field(pair, shapely.box(14, 18, 26, 25))
    editing.move_vertex(pair, 3, (14, 20), (14, 18))
    assert [shape.area for shape in shapes(pair).values()] == [90, 100, 66]


def test_a_crossed_outline_is_refused(pair):
    before = pair.fields
    with pytest.raises(ws.InputError, match="cross"):
        editing.move_vertex(pair, 1, (10, 10), (15, 25))
    assert pair.fields == before


def test_split_and_merge_keep_class_attributes_and_area(pair):
    editing.set_attributes(pair, 1, {"notes": "wet"})
    assert editing.split_fields(pair, [(13, 10), (13, 20)]) == [1, 3]
    assert [(field.shape.area, field.class_id, field.attributes) for field in pair.fields[::2]] == [
        (pytest.approx(area), 1, {"notes": "wet"}) for area in (70, 30)
    ]
    editing.merge_fields(pair, [2, 1, 3])
    (merged,) = pair.fields
    assert (merged.id, merged.class_id, len(vertices(merged.shape)), merged.shape.area) == (2, 1, 4, pytest.approx(200))


def test_a_hole_is_cut_and_goes_with_its_vertices(pair):
    editing.cut_hole(pair, polygon_through([(12, 12), (16, 12), (12, 16)]))
    assert (shapes(pair)[1].area, len(shapes(pair)[1].interiors)) == (92, 1)
    editing.delete_vertex(pair, 1, (12, 12))
    assert shapes(pair)[1].area == 100


def test_snapping_prefers_vertices_then_edges_then_corners():
    box = [shapely.box(0, 0, 10.5, 10.5)]
    found = [snap(point, box, 0.5, corners=True) for point in ((10.2, 10.4), (5.25, 10.2), (5.1, 5.9), (5.5, 5.5))]
    assert [snapped.to for snapped in found] == ["vertex", "edge", "corner", None]
    assert [snapped.point for snapped in found] == [(10.5, 10.5), (5.25, 10.5), (5, 6), (5.5, 5.5)]


def test_shapes_have_their_areas():
    assert circle((0, 0), (13, 0)).area == pytest.approx(np.pi * 13**2, rel=0.003)
    assert rectangle((0, 0), (3, 4), (-8, 6)).area == pytest.approx(50)
    assert [part.area for part in parts(polygon_through([(0, 0), (2, 2), (2, 0), (0, 2)]))] == [1, 1]


def test_a_pixel_on_a_shared_edge_belongs_to_one_field():
    rows, cols = np.indices((6, 6))
    halves = [polygon_through([(0, 0), (6, 6), corner]) for corner in ((6, 0), (0, 6))]
    assert (sum(holds(half, rows, cols).astype(int) for half in halves) == 1).all()
