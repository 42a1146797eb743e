"""What is synced, and in which order. No test here cuts the power."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest

import workstation as ws
from workstation.formats.output import replacing
from workstation.store.backups import make_backup
from workstation.system import disk
from workstation.workflows.batch.payloads import pack, work_on
from workstation.workflows.batch.procedures import Request
from workstation.workflows.estimation.trials import copy_for_trials

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="records the calls that Linux gets")


def test_an_export_is_synced_then_moved_then_named_on_disk(tmp_path, disk_calls):
    path = tmp_path / "new" / "deeper" / "dots.csv"
    with replacing(path) as draft:
        draft.write_bytes(b"id")
    assert disk_calls == [
        ("sync", tmp_path),
        ("sync", tmp_path / "new"),
        ("sync", draft),
        ("move to", path),
        ("sync", path.parent),
    ]


def test_a_raster_and_its_name_are_on_disk_before_the_database_names_it(project, tmp_path, truth, disk_calls):
    project.store._database.set_trace_callback(lambda statement: disk_calls.append(("sql", statement)))
    segment = ws.import_imagery(project, tmp_path / "images", "north")
    assert ("sync", project.folder) in disk_calls
    assert segment.acquisitions
    for acquisition in segment.acquisitions:
        named = next(index for index, call in enumerate(disk_calls) if call[0] == "sql" and acquisition.file in call[1])
        synced = disk_calls.index(("sync", project.folder / acquisition.file))
        assert ("sync", project.folder / "imagery") in disk_calls[synced:named]


def pragma(project, name):
    return project.store._database.execute(f"PRAGMA {name}").fetchone()[0]


def test_a_new_project_is_on_disk_and_commits_with_every_sync(tmp_path, disk_calls):
    with ws.Project(tmp_path / "county", create=True) as project:
        assert disk_calls == [
            ("sync", tmp_path),
            ("sync", project.folder / ".project.sqlite.new"),
            ("move to", project.folder / "project.sqlite"),
            ("sync", project.folder),
        ]
        assert pragma(project, "synchronous") == 3
        assert pragma(project, "fullfsync") == 1


def test_a_backup_and_a_restored_database_are_synced_before_they_are_named(tmp_path, disk_calls):
    ws.Project(tmp_path, create=True).close()
    make_backup(tmp_path)
    backup = make_backup(tmp_path).file
    ending = list(disk_calls[-3:])
    ws.restore_project(tmp_path, force=True)
    for (first, *rest), target in ((ending, backup), (disk_calls[-3:], tmp_path / "project.sqlite")):
        assert (first[0], first[1].suffix) == ("sync", ".partial")
        assert rest == [("move to", target), ("sync", target.parent)]


def test_scratch_projects_wait_for_no_disk_and_make_no_backup(labelled, disk_calls):
    labelled.project.store.backups.finish()
    disk_calls.clear()
    with copy_for_trials(labelled) as copy:
        ws.cluster(copy, "isocls", iterations=1)
        assert pragma(copy.project, "synchronous") == 0
    assert work_on(pack(labelled, Request("cluster", "isocls", {"iterations": 1}, ()))).made
    assert [(verb, path.name) for verb, path in disk_calls] == [("move to", "project.sqlite")] * 2


def test_macos_flushes_the_drive_or_else_does_what_it_can(tmp_path, pretend, disk_calls, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda _, command: disk_calls.append(("fcntl", command)))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    pretend("darwin", disk)
    disk.sync_folder(tmp_path)
    fcntl.fcntl = refuse
    disk.sync_folder(tmp_path)
    assert disk_calls == [("fcntl", 51), ("sync", tmp_path)]


def test_windows_syncs_a_writable_file_and_opens_no_folder(tmp_path, pretend, monkeypatch):
    pretend("win32", disk)
    monkeypatch.setattr(os, "fsync", lambda descriptor: os.write(descriptor, b"synced"))
    (tmp_path / "file").touch()
    disk.sync_file(tmp_path / "file")
    monkeypatch.setattr(disk, "_sync", None)
    disk.sync_folder(tmp_path)
    assert (tmp_path / "file").read_bytes() == b"synced"


def test_a_failed_sync_keeps_the_old_export_but_a_drive_that_cannot_sync_is_used(tmp_path, monkeypatch):
    path = tmp_path / "dots.csv"

    def export(content, failure):
        def fail(_):
            raise OSError(failure, os.strerror(failure))

        monkeypatch.setattr(os, "fsync", fail)
        with replacing(path) as draft:
            draft.write_bytes(content)

    export(b"old", errno.EINVAL)
    with pytest.raises(ws.InputError, match="No space"):
        export(b"new", errno.ENOSPC)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
