"""A draw's frame and groups are stored with it, and nothing done later loses them."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import shapely

import workstation as ws
from tests.test_released import SAMPLES
from workstation.store import leftovers
from workstation.store.records import Designation, Draw
from workstation.workflows.batch.payloads import pack, work_on
from workstation.workflows.batch.procedures import Request
from workstation.workflows.fields.editing import designate_fields
from workstation.workflows.imagery.editing import remove_date
from workstation.workflows.labels.dots import remove_dots
from workstation.workflows.sampling import pool
from workstation.workflows.sampling.groups import groups_again
from workstation.workflows.sampling.pool import NO_GROUP, pool_of


@pytest.fixture
def drawn(segment):
    ws.draw_dots(segment, 20, seed=1)
    return segment


@pytest.fixture
def released(tmp_path):
    """A segment in which release 1 drew 40 balanced dots, and then 9 by class."""
    shutil.unpack_archive(SAMPLES / "version-1.zip", tmp_path)
    with ws.Project(tmp_path / "project") as project:
        yield project.segment("north")


def group_map(segment, draw=1):
    pixels = pool_of(segment)
    groups = np.full(segment.grid.shape, NO_GROUP)
    groups[pixels.points] = groups_again(segment, pixels, draw)
    return groups


def assert_one_dot_in_each_equal_group(segment, count, draw=1):
    groups = group_map(segment, draw)
    assert sorted(groups[dot.row, dot.col] for dot in segment.dots if dot.draw == draw) == list(range(count))
    assert np.ptp(np.bincount(groups[groups != NO_GROUP])) <= 1


def describe_pixels_otherwise(monkeypatch):
    made = pool._pool
    monkeypatch.setattr(pool, "_pool", lambda *given: replace(made(*given), features=made(*given).features[::-1]))


def test_the_groups_outlast_a_change_of_dates_fields_and_features(drawn, monkeypatch):
    assert_one_dot_in_each_equal_group(drawn, 20)
    before = group_map(drawn)
    remove_date(drawn, drawn.dates[1])
    designate_fields(drawn, [ws.add_field(drawn, shapely.box(0, 0, 80, 10)).id], Designation.DO)
    describe_pixels_otherwise(monkeypatch)
    assert (group_map(drawn)[10:] == before[10:]).all()


def test_undo_takes_a_draw_back_and_a_sweep_leaves_its_raster_for_redo(drawn, monkeypatch):
    project = drawn.project
    before = group_map(drawn)
    (draw,) = drawn.rows(Draw)
    stray = shutil.copy(project.folder / draw.file, project.folder / "draws" / f"{'0' * 32}.tif")
    project.undo()
    assert not drawn.rows(Draw)
    monkeypatch.setattr(leftovers, "GRACE_SECONDS", -60)
    leftovers.sweep(project.folder, project.folder / "project.sqlite")
    assert (stray.exists(), (project.folder / draw.file).exists()) == (False, True)
    project.redo()
    assert (group_map(drawn) == before).all()


def test_a_draw_after_all_dots_were_removed_has_groups_of_its_own(drawn):
    remove_dots(drawn, range(1, 21))
    (draw,) = {dot.draw for dot in ws.draw_dots(drawn, 10, seed=1)}
    assert_one_dot_in_each_equal_group(drawn, 10, draw)


def test_a_merge_brings_the_other_copys_draw_once(drawn, tmp_path):
    with ws.Project(shutil.copytree(drawn.project.folder, tmp_path / "copy"), analyst="Bob") as copy:
        ws.draw_dots(copy.segment(), 7, seed=2)
        theirs = group_map(copy.segment(), 21)
    ws.draw_dots(drawn, 5, seed=3)
    for _ in range(2):
        ws.merge_labels(drawn.project, tmp_path / "copy")
    assert [(draw.id, draw.count) for draw in drawn.rows(Draw)] == [(1, 20), (21, 5), (26, 7)]
    assert (group_map(drawn, 26) == theirs).all()


def test_restoring_names_a_draw_that_lost_its_raster_and_the_estimate_goes_on(drawn):
    ws.label_from_truth(drawn)
    folder = drawn.project.folder
    (folder / drawn.rows(Draw)[0].file).write_bytes(b"torn")
    drawn.project.close()
    assert ws.restore_project(folder).lost_draws == ("draw 1 of north",)
    with ws.Project(folder) as project:
        assert ws.estimate(project.segment()).dots == 20


def test_a_batch_worker_gets_the_groups(drawn):
    ws.label_from_truth(drawn)
    delivery = work_on(pack(drawn, Request("estimate", None, {})))
    (summary,) = (result.summary for result, _ in delivery.made if result.kind == "estimate")
    assert summary["classes"]["wheat"]["low"] == pytest.approx(ws.estimate(drawn).classes["wheat"].low)


def test_a_draw_of_release_1_keeps_its_groups_whatever_describes_the_pixels_now(released, monkeypatch):
    describe_pixels_otherwise(monkeypatch)
    remove_date(released, released.dates[1])
    assert_one_dot_in_each_equal_group(released, 40)
    before = group_map(released)
    ws.draw_dots(released, 5, seed=1)
    assert all(draw.file for draw in released.rows(Draw))
    assert (group_map(released) == before).all()
