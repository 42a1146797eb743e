"""Where each choice of version 1, known by an English name, goes among the decisions."""

import re
import sqlite3
from collections.abc import Iterator
from itertools import chain

from workstation.store.inputs import digest, identity
from workstation.store.migrations.from_version_1.old_rules import OldProject, Row, review_name, work_name
from workstation.store.migrations.stored import rows_in_history
from workstation.store.records import Result

Key = tuple[int, str, str]
"""A decision's segment, topic and subject."""

_WHOLE_PROJECT = 0
_SEGMENT = "(?P<segment>[1-9][0-9]*)"
_TOPICS = {
    "inset": "inset",
    "questionnaire": "questionnaire",
    "survey design": "survey-design",
    "survey sample": "survey-sample",
    "profile of (?P<subject>.*)": "profile",
    f"colour trend of {_SEGMENT}": "colour-trend",
    f"cluster labeling of {_SEGMENT}": "cluster-labeling",
    f"signatures of {_SEGMENT}": "signatures",
    f"registration date of {_SEGMENT}": "registration-date",
    "origin of (?P<subject>imagery/.*)": "image-origin",
    "origin of (?P<subject>truth/.*)": "truth-origin",
    "work on the clusters (?P<subject>.*)": "cluster-work",
    f"review {_SEGMENT} (?P<subject>from .*)": "match-review",
}


class ChoiceMover:
    """Gives a name the same key wherever it stands, and no two names one key."""

    def __init__(self, database: sqlite3.Connection, old: OldProject) -> None:
        self._keys_by_content = _keys_by_content(old)
        self._segments = {work_name(result): result["segment"] for result in old.results}
        for table in ("acquisitions", "truths"):
            present = (row for segment in old.segments for row in old.rows(table, segment))
            for row in chain(rows_in_history(database, table), present):
                self._segments[f"origin of {row['file']}"] = row["segment"]

    def moved(self, table: str, row: Row) -> tuple[str, Row]:
        """Return the table and the row that version 2 has for a row of version 1."""
        if table != "choices":
            return table, row
        key = self._keys_by_content.get(row["name"]) or self._key_in(row["name"])
        if key is None:
            # Only a user's script can have stored it. No topic fits, but it is not ours to drop.
            return "settings", {"name": f"choice {row['name']}", "value": row["value"]}
        segment, topic, subject = key
        return "decisions", {"segment": segment, "topic": topic, "subject": subject, "value": row["value"]}

    def _key_in(self, name: str) -> Key | None:
        for pattern, topic in _TOPICS.items():
            match = re.fullmatch(pattern, name, re.DOTALL)
            if match:
                parts = match.groupdict()
                segment = parts.get("segment") or self._segments.get(name, _WHOLE_PROJECT)
                return int(segment), topic, parts.get("subject", "")
        return None


def _keys_by_content(old: OldProject) -> dict[str, Key]:
    """Results with equal content now share their work. Those on show keep theirs, even if that is none."""
    claims = []
    for result in old.results:
        is_on_show = result is old.latest(result["segment"], result["kind"])
        claims += [((is_on_show, name in old.choices, result["id"]), name, key) for name, key in _work_on(result)]
    keys: dict[str, Key] = {}
    taken = set()
    for _, name, key in sorted(claims, reverse=True):
        if name not in keys and key not in taken:
            keys[name] = key
            taken.add(key)
    return keys


def _work_on(result: Row) -> Iterator[tuple[str, Key]]:
    """The old name and the new key of each piece of work that an analyst can do on a result."""
    if result["kind"] == "clusters":
        yield work_name(result), (result["segment"], "cluster-work", identity(Result(**result)))
    elif result["kind"] == "extension":
        for link in result["summary"]["links"]:
            yield review_name(result, link["source"]), (result["segment"], "match-review", digest(link))
