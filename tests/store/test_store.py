import hashlib
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import workstation as ws
from workstation.core.legend import CropClass
from workstation.store import database
from workstation.store.inputs import identity
from workstation.store.records import Dot, Result
from workstation.system.disk import scratch_folder


def crop(number, name="wheat"):
    return CropClass(number, name, number, "#112233")


@given(
    st.lists(st.tuples(st.integers(1, 3), st.none() | st.text(st.characters(codec="utf-8"), max_size=5)), max_size=8)
)
def test_any_edits_undo_and_redo_exactly_after_reopening(steps):
    with scratch_folder() as folder:
        states = [()]
        with ws.Project(folder, create=True) as project:
            for number, name in steps:
                with project.edit("change"):
                    project.store.delete(crop(number)) if name is None else project.store.put(crop(number, name))
                if project.store.rows(CropClass) != states[-1]:
                    states.append(project.store.rows(CropClass))
        with ws.Project(folder) as project:
            for replay, expected in ((project.undo, states[-2::-1]), (project.redo, states[1:])):
                assert [replay() and project.store.rows(CropClass) for _ in expected] == expected
                assert replay() is None


def test_a_failed_edit_leaves_nothing(project):
    def fail_midway():
        with project.edit("half"):
            project.store.put(crop(1))
            assert len(project.legend) == 1
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail_midway()
    assert len(project.legend) == 0
    assert project.undo() is None


def test_a_new_edit_ends_redo_and_records_its_analyst(project):
    for number in (1, 2):
        project.undo()
        with project.edit(f"add {number}"):
            project.store.put(crop(number))
    assert project.redo() is None
    edit = project.store.undo()
    assert (edit.description, edit.analyst, edit.records(CropClass)) == ("add 2", "Ann", [crop(2)])


def test_two_programs_see_each_others_edits(labelled):
    with ws.Project(labelled.project.folder, analyst="Bo") as other:
        before = labelled.project.store.revision
        ws.draw_dots(other.segment(), 5, seed=2)
        assert labelled.project.store.revision > before
        ws.draw_dots(labelled, 5, seed=2)
        assert len({(dot.row, dot.col) for dot in other.segment().dots}) == 110


def test_a_moved_project_is_whole(labelled, tmp_path):
    before = ws.estimate(labelled)
    labelled.project.close()
    shutil.rmtree(tmp_path / "images")
    with ws.Project(shutil.move(labelled.project.folder, tmp_path / "moved")) as moved:
        ws.cluster(moved.segment())
        assert ws.estimate(moved.segment()) == before


def test_a_dot_cannot_outlive_its_segment(project):
    with pytest.raises(ws.ProjectError, match="lost something"), project.edit("orphan"):
        project.store.put(Dot(9, 1, 0, 0, 1, "random"))
    assert project.store.rows(Dot) == ()


def test_a_newer_format_is_refused(project):
    with closing(sqlite3.connect(project.folder / "project.sqlite")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (len(database.MIGRATIONS),)
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(ws.ProjectError, match="newer"):
        ws.Project(project.folder)


@pytest.mark.parametrize("content", [b"", b"not a database" * 100])
def test_a_damaged_project_is_named(tmp_path, content):
    (tmp_path / "project.sqlite").write_bytes(content)
    with pytest.raises(ws.ProjectError, match="damaged"):
        ws.Project(tmp_path)


def test_a_project_cannot_name_files_outside_itself(segment):
    segment.project.store.put(replace(segment.acquisitions[0], file="../../truth.tif"))
    with pytest.raises(ws.ProjectError, match="outside"):
        segment.image(segment.dates[0])


def test_a_results_identity_is_the_digest_of_its_plain_json():
    findings = {"z": [{"b": [[0.1, float("nan")]], "a": {"y": (1, None), "x": {"é": 2, "d": 3}}}], "m": {2: [], 1: {}}}
    parameters = {"seed": 1, "dates": ["2024-05-10"]}
    result = Result(7, 1, "clusters", "isocls", parameters, {}, findings | {"seconds": 2.5}, None, "")
    text = json.dumps([1, "clusters", "isocls", parameters, findings], sort_keys=True)
    assert identity(result) == hashlib.sha256(text.encode()).hexdigest()[:16]
