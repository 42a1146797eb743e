"""The rows of `draws` for the dots of version 1, which kept none.

Finding a draw's frame and groups again takes the imagery and seconds of work, so that is left to the workflows. Each
row gets the circumstances of its draw, from the history, and then no later edit can stand in the way.
"""

import json
import sqlite3
from collections import defaultdict
from typing import Any, NamedTuple

from workstation.store.migrations.stored import plain_rows, rewrite_history, rows_in_history
from workstation.store.tables import Row

_NOT_SAMPLED = ("picked", "cluster")
_KEYS = {
    "segments": ("id",),
    "acquisitions": ("date",),
    "layers": ("name", "date"),
    "fields": ("id",),
    "dots": ("id",),
}
_State = dict[tuple[str, int], dict[tuple[Any, ...], Row]]
"""Rows by table and segment, and then by key."""


class _OldDraw(NamedTuple):
    """What the dots of one draw have in common. The `number` was 0 without strata, and could be used again."""

    segment: int
    number: int
    design: str
    seed: int | None
    frame: int | None
    groups: int

    @classmethod
    def of(cls, dot: Row) -> "_OldDraw":
        has_groups = dot["design"] == "balanced" and dot["draw"] and 0 < dot["share"] <= 1
        groups = round(1 / dot["share"]) if has_groups else 0
        return cls(dot["segment"], dot["draw"], dot["design"], dot["seed"], dot["frame"], groups)


def add_draws(database: sqlite3.Connection) -> None:
    """Give every sample dot, also in the history, a draw with an id of its own."""
    present = plain_rows(database, "dots", "segment, id")
    members: dict[_OldDraw, set[tuple[int, int, int]]] = defaultdict(set)
    for dot in filter(_is_sampled, [*present, *rows_in_history(database, "dots")]):
        members[_OldDraw.of(dot)].add((dot["id"], dot["row"], dot["col"]))
    ids = _new_ids(members)
    circumstances = _circumstances_of(database, list(members))
    for draw, dots in members.items():
        values = [draw.segment, ids[draw], draw.design, draw.seed, draw.groups or len(dots)]
        database.execute("INSERT INTO draws VALUES (?, ?, ?, ?, ?, NULL, ?, '[]', 0)", [*values, circumstances[draw]])
    for dot in filter(_is_sampled, present):
        values = [ids[_OldDraw.of(dot)], dot["segment"], dot["id"]]
        database.execute("UPDATE dots SET draw = ? WHERE segment = ? AND id = ?", values)

    def with_its_draw(table: str, row: Row) -> tuple[str, Row]:
        return table, (row | {"draw": ids[_OldDraw.of(row)]} if table == "dots" and _is_sampled(row) else row)

    rewrite_history(database, with_its_draw)


def _is_sampled(dot: Row) -> bool:
    return dot["design"] not in _NOT_SAMPLED


def _new_ids(members: dict[_OldDraw, set[tuple[int, int, int]]]) -> dict[_OldDraw, int]:
    """A draw keeps its number, or takes that of its first dot, unless one that comes before it has that."""
    ids = {}
    used = set()
    for draw, dots in members.items():
        number = draw.number or min(dots)[0]
        while (draw.segment, number) in used:
            number += 1
        used.add((draw.segment, number))
        ids[draw] = number
    return ids


def _circumstances_of(database: sqlite3.Connection, draws: list[_OldDraw]) -> dict[_OldDraw, str]:
    """Undo the history in thought, back to before each draw. One that is not in it gets the present state."""
    state: _State = defaultdict(dict)
    for table, key in _KEYS.items():
        for row in plain_rows(database, table, ", ".join(key)):
            _replace(state, table, None, row)
    found = {draw: _described(state, draw) for draw in draws}
    for (text,) in database.execute("SELECT changes FROM edits WHERE state = 'done' ORDER BY id DESC"):
        drawn = set()
        for table, before, after in reversed(json.loads(text)):
            if table in _KEYS:
                _replace(state, table, after, before)
            if table == "dots" and before is None and _is_sampled(after):
                drawn.add(_OldDraw.of(after))
        found |= {draw: _described(state, draw) for draw in drawn}
    return found


def _replace(state: _State, table: str, old: Row | None, new: Row | None) -> None:
    row = new or old or {}
    rows = state[table, row["id" if table == "segments" else "segment"]]
    key = tuple(row[column] for column in _KEYS[table])
    if new:
        rows[key] = new
    else:
        rows.pop(key, None)


def _described(state: _State, draw: _OldDraw) -> str:
    def rows(table: str) -> list[Row]:
        by_key = state[table, draw.segment]
        return [by_key[key] for key in sorted(by_key)]

    sampled = list(filter(_is_sampled, rows("dots")))
    earlier = next((sampled[:index] for index, dot in enumerate(sampled) if _OldDraw.of(dot) == draw), sampled)
    circumstances = {
        "acquisitions": rows("acquisitions"),
        "layers": rows("layers"),
        "designated": [field for field in rows("fields") if field["designation"]],
        "cap": next((segment["cap"] for segment in rows("segments")), None),
        "taken": [[dot["row"], dot["col"]] for dot in earlier],
        "first_seed": (earlier[0]["seed"] if earlier else draw.seed) or 0,
    }
    return json.dumps(circumstances)
