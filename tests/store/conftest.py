import sqlite3
from contextlib import closing

import pytest


@pytest.fixture
def folder(labelled):
    """A closed project of 100 labelled dots, with its backup."""
    labelled.project.close()
    return labelled.project.folder


@pytest.fixture
def tamper(folder):
    def tamper(script):
        with closing(sqlite3.connect(folder / "project.sqlite")) as database:
            database.executescript(script)

    return tamper
