"""Taking labels from a table."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from workstation.core.legend import name_key
from workstation.core.progress import notify
from workstation.formats.tables import Row, read_table
from workstation.store.records import Confidence, Label, LabelSource
from workstation.store.store import now
from workstation.workflows.labels.dots import require_dots
from workstation.workflows.labels.editing import (
    CANNOT_TELL,
)
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import CLASS_COLUMN, add_classes
from workstation.workflows.project.segment import Segment

MACHINE_SOURCE = "machine"
ID_COLUMN = ("dot", "dot id", "dot number", "point", "point id", "sample id", "no", "number")
LABEL_COLUMNS = {
    "label": tuple(name for name in CLASS_COLUMN if name not in ("label", "name")),
    "source": (),
    "cannot tell": (),
    "confidence": ("certainty",),
    "comment": ("comments", "note", "notes", "remark", "remarks"),
}


def label_from_table(segment: Segment, file: AnyPath) -> int:
    """Label dots from a table of id and label, all or none. New class names join the legend. Returns how many."""
    table = read_table(Path(file), {"id": ID_COLUMN, **LABEL_COLUMNS}, [("id", "label")])
    known = {dot.id for dot in require_dots(segment)}
    rows: dict[int, Row] = {}
    for row in table.rows:
        dot = row.integer("id")
        if dot not in known:
            raise row.error(f"{segment.name} has no dot {dot}.", "Export the dots to see their ids.")
        if name_key((first := rows.setdefault(dot, row)).text("label")) != name_key(row.text("label")):
            raise row.error(f"Dot {dot} has another label on line {first.line}.", "Keep one of the two.")
    return label_from_rows(segment, rows)


def label_from_rows(segment: Segment, rows: Mapping[int, Row]) -> int:
    """Label dots, given by id, from rows with the `LABEL_COLUMNS`. A row with no label changes nothing.

    Nor does an exported suggestion, which would pass for the analyst's own label.
    """
    project = segment.project
    rows = {dot: row for dot, row in rows.items() if row.text("label") or _cannot_tell(row)}
    if suggested := {dot for dot, row in rows.items() if row.text("source") == MACHINE_SOURCE}:
        notify(f"{len(suggested)} rows are the machine's suggestions, and were left out. Empty a source to adopt one.")
        rows = {dot: row for dot, row in rows.items() if dot not in suggested}
    with project.edit(f"Label {len(rows)} dots from a table"):
        names = {dot: row.text("label") for dot, row in rows.items() if not _cannot_tell(row)}
        for dot, name in names.items():
            if any(unicodedata.category(letter) == "Cc" for letter in name):
                raise rows[dot].error(f"The class name {name!r} holds control characters.", "Type it afresh.")
        legend = add_classes(project, names.values())
        for dot, row in rows.items():
            said: dict[str, Any] = {"cannot_tell": dot not in names, "source": LabelSource.TABLE}
            if dot in names:
                said["class_id"] = legend.named(names[dot]).id
            if row.text("confidence"):
                said["confidence"] = _confidence(row)
            if row.text("comment"):
                said["comment"] = row.text("comment")
            own = project.store.row(Label, segment=segment.id, dot=dot, analyst=project.analyst)
            project.store.put(replace(own or Label(segment.id, dot, project.analyst), time=now(), **said))
    return len(rows)


def _cannot_tell(row: Row) -> bool:
    return name_key(row.text("label")) == CANNOT_TELL or row.text("cannot tell").lower() in ("yes", "true", "1", "x")


def _confidence(row: Row) -> Confidence:
    try:
        return Confidence(row.text("confidence").lower())
    except ValueError:
        raise row.error(
            f"The confidence {row.text('confidence')!r} is not known.", "Write high, medium or low."
        ) from None
