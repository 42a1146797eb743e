import shutil
import sqlite3
from contextlib import closing

import pytest

import workstation as ws
from tests.scenes import import_with_truth, write_farmland

PROJECT = "Thüringen/小麦 2024"


@pytest.fixture(scope="session")
def labelled_once(tmp_path_factory):
    files = tmp_path_factory.mktemp("labelled")
    write_farmland(files)
    with ws.Project(files / PROJECT, analyst="Ann", create=True) as project:
        segment = import_with_truth(project, files, "north")
        ws.draw_dots(segment, 100, design="random", seed=1)
        ws.label_from_truth(segment)
    return files


@pytest.fixture
def folder(labelled_once, tmp_path):
    """A closed project of 100 labelled dots, with its backup. The files that it came from are in `tmp_path`."""
    shutil.copytree(labelled_once, tmp_path, dirs_exist_ok=True)
    return tmp_path / PROJECT


@pytest.fixture
def tamper(folder):
    def tamper(script):
        with closing(sqlite3.connect(folder / "project.sqlite")) as database:
            database.executescript(script)

    return tamper
