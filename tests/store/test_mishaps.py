"""Kills, full disks, read-only folders and second windows."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from pathlib import Path

import numpy as np
import pytest

import workstation as ws
from workstation.cli import main
from workstation.formats import error_log
from workstation.workflows.labels.editing import set_comment
from workstation.workflows.labels.notes import own_label
from workstation.workflows.labels.standing import visible_labels

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")
NOBODY = 65_534


def give_up_root():
    """Root may write anywhere."""
    if os.getuid() == 0:
        os.setuid(NOBODY)


def passes_in_a_child(check):
    child = os.fork()
    if child == 0:
        try:
            check()
            os._exit(0)
        finally:
            traceback.print_exc()
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


@posix_only
def test_kills_lose_no_acknowledged_edit():
    command = [sys.executable, "-m", "tests.benchmarks.kills", "10"]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert {"kills: 10", "lost edits: 0"} <= set(run.stdout.splitlines())


def test_a_full_database_refuses_the_edit_and_takes_it_later(labelled):
    set_comment(labelled, 1, "kept")
    labelled.project.store._database.execute("PRAGMA max_page_count = 1")
    with pytest.raises(ws.ProjectError, match="disk is full"):
        set_comment(labelled, 1, "long " * 20_000)
    assert own_label(labelled, 1).comment == "kept"
    labelled.project.store._database.execute("PRAGMA max_page_count = 100000")
    set_comment(labelled, 1, "long " * 20_000)
    assert len(own_label(labelled, 1).comment) == 100_000


@posix_only
def test_a_full_disk_leaves_no_half_of_an_edit_a_raster_or_an_export(folder, tmp_path):
    import resource

    def check():
        project = ws.Project(folder)
        segment = project.segment()
        noise = np.random.default_rng(0).integers(0, 250, (60, 80), np.uint8)
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
        with pytest.raises(ws.ProjectError, match="full"):
            ws.label_dot(segment, 1, "corn")
        with pytest.raises(ws.ProjectError, match="full"):
            project.rasters.write_codes("results", segment.grid, noise)
        with pytest.raises(ws.InputError, match="cannot be written"):
            ws.export(segment, "dots", tmp_path / "dots.csv")

    assert passes_in_a_child(check)
    assert [*folder.glob("results/*"), *tmp_path.glob("dots.csv"), *tmp_path.glob(".writing*")] == []
    assert ws.restore_project(folder) == ws.Restoration(None, None, (), ())
    with ws.Project(folder) as project:
        assert project.undo() == "Label 100 dots from truth"


@posix_only
def test_a_read_only_project_can_be_looked_at_but_not_edited(folder):
    def check():
        give_up_root()
        with ws.Project(copy, analyst="Bo") as project:
            segment = project.segment()
            assert project.is_read_only
            assert segment.image(segment.dates[0]).usable.all()
            project.remember("place", {"step": "label"})
            with pytest.raises(ws.ProjectError, match=r"read-only.*Copy its folder"):
                ws.label_dot(segment, 1, "corn")
            assert len(segment.dots) == 100

    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        copy = shutil.copytree(folder, Path(scratch) / "project")
        for path in (copy, *copy.rglob("*")):
            path.chmod(0o555)
        assert passes_in_a_child(check)


def test_two_windows_at_once_overwrite_nothing(folder):
    with ws.Project(folder, analyst="Ann") as one, ws.Project(folder, analyst="Ann") as other:
        for project in (one, other):
            project.store.polling = True
            assert visible_labels(project.segment()) == {}
        dots = range(1, 16)
        commenting = threading.Thread(target=lambda: [set_comment(other.segment(), dot, "edge") for dot in dots])
        commenting.start()
        for dot in dots:
            ws.label_dot(one.segment(), dot, "corn")
        commenting.join()
    with ws.Project(folder, analyst="Ann") as project:
        said = [
            (project.legend[label.class_id].name, label.comment) for label in visible_labels(project.segment()).values()
        ]
    assert said == [("corn", "edge")] * 15


@posix_only
def test_a_window_left_open_through_a_restore_is_told(folder):
    with ws.Project(folder) as project:
        ws.restore_project(folder, force=True)
        with pytest.raises(ws.ProjectError, match="restored while it was open"):
            ws.label_dot(project.segment(), 1, "corn")


def test_an_unexpected_error_in_a_command_is_one_line_and_a_bounded_log(tmp_path, monkeypatch, capsys):
    log = tmp_path / "errors.log"
    log.write_text("x" * (error_log.MOST_BYTES + 1))
    monkeypatch.setattr(error_log, "log_file", lambda: log)
    monkeypatch.setattr("workstation.cli.projects.Project", lambda *_: 1 / 0)
    assert main(["undo", str(tmp_path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert str(log) in line
    assert "Traceback" in log.read_text()
    assert log.stat().st_size < 10_000
