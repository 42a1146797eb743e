"""Bringing a database up to this version of the format.

Each version has a script, `version_N.sql`, and a step that runs it and moves what SQL cannot. Neither changes once it
is released. The last thing done is the same for every migration, and is all that knows today's records: rows in the
history get any columns that they lack, and results get the digests of their inputs.
"""

import sqlite3
from collections.abc import Callable
from functools import partial

from workstation.store.damage import parsing
from workstation.store.migrations import from_version_1
from workstation.store.migrations.finishing import complete_history, fill_digests
from workstation.store.migrations.stored import run_script

Step = Callable[[sqlite3.Connection], None]

MIGRATIONS: tuple[Step, ...] = (partial(run_script, version=1), from_version_1.migrate)
"""The step at index n takes a project from format version n to n + 1."""


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Bring a database from format `version`, or an empty one from 0, up to date within the caller's transaction."""
    with parsing(f"what it stored in format version {version}"):
        for step in MIGRATIONS[version:]:
            step(database)
        complete_history(database)
        fill_digests(database)
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
