"""What the labels of a project have ever said, as its history tells."""

from contextlib import closing
from pathlib import Path

from workstation.store.database import explained, open_database
from workstation.store.tables import parse_changes

LabelValue = tuple[int, int, str, str, object]
"""A label's segment, dot and analyst, then one of its columns and a value of that."""


def past_label_values(folder: Path, *, unless_undone: str) -> set[LabelValue]:
    """Return every value that an edit gave to a column of a label, even one since changed or undone.

    An edit whose description begins with `unless_undone` counts only while it is done.
    """
    query = """SELECT changes FROM edits
        WHERE instr(changes, '"labels"') AND (state = 'done' OR instr(description, ?) != 1)"""
    with explained(folder), closing(open_database(folder)) as database:
        edits = database.execute(query, [unless_undone]).fetchall()
        return {
            (after["segment"], after["dot"], after["analyst"], column, value)
            for (changes,) in edits
            for table, before, after in parse_changes(changes)
            if table == "labels" and after
            for column, value in after.items()
            if before is None or before[column] != value
        }
