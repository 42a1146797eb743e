"""From format version 1 to 2: choices become decisions, results name their inputs by address, and draws get rows."""

import json
import sqlite3

from workstation.store.migrations.from_version_1.addresses import new_inputs
from workstation.store.migrations.from_version_1.choices import ChoiceMover
from workstation.store.migrations.from_version_1.draws import add_draws
from workstation.store.migrations.from_version_1.old_rules import OldProject
from workstation.store.migrations.stored import rewrite_history, run_script


def migrate(database: sqlite3.Connection) -> None:
    old = OldProject(database)
    mover = ChoiceMover(database, old)
    run_script(database, 2)
    for name, value in old.choices.items():
        table, row = mover.moved("choices", {"name": name, "value": json.dumps(value)})
        marks = ", ".join("?" * len(row))
        database.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", list(row.values()))
    rewrite_history(database, mover.moved)
    for result in old.results:
        parameters = result["parameters"]
        if result["kind"] == "classes":
            parameters = {"length_scale" if name == "likeness" else name: value for name, value in parameters.items()}
        values = [json.dumps(parameters), json.dumps(new_inputs(old, result)), result["id"]]
        database.execute("UPDATE results SET parameters = ?, inputs = ? WHERE id = ?", values)
    add_draws(database)
