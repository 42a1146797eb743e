"""Taking labels from a table."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from workstation.core.legend import name_key
from workstation.core.progress import notify
from workstation.core.words import counted
from workstation.formats.tables import Row, read_table
from workstation.store.history import now
from workstation.store.records import Confidence, LabelSource
from workstation.workflows.labels.dots import require_dots
from workstation.workflows.labels.editing import CANNOT_TELL
from workstation.workflows.labels.notes import own_label, write_note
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
    "noted by": (),
}


def label_from_table(segment: Segment, file: AnyPath) -> int:
    """Label dots from a table. If one row is wrong, no dot is labelled.

    Args:
        segment: The segment.
        file: A table with the columns `id` and `label`. New class names join the legend.

    Returns:
        How many dots were labelled.
    """
    table = read_table(Path(file), {"id": ID_COLUMN, **LABEL_COLUMNS}, [("id", "label")])
    known = {dot.id for dot in require_dots(segment)}
    rows: dict[int, Row] = {}
    for row in table.rows:
        dot = row.integer("id")
        if dot not in known:
            raise row.error(f"{segment.name} has no dot {dot}.", "Export the dots to see their ids.")
        first = rows.setdefault(dot, row)
        if name_key(first.text("label")) != name_key(row.text("label")):
            raise row.error(f"Dot {dot} has another label on line {first.line}.", "Keep one of the two.")
    return label_from_rows(segment, rows)


def label_from_rows(segment: Segment, rows: Mapping[int, Row], codes: Mapping[str, str] | None = None) -> int:
    """Label dots as the analyst at work, and return how many. `rows` have the `LABEL_COLUMNS`, by the dot's id.

    A row with no label changes nothing. An exported suggestion, and a note that the table gives as someone else's,
    are left out, since they would pass for the analyst's own. If every label is one of the `codes`, it stands for
    that code's class.
    """
    project = segment.project
    rows = {dot: row for dot, row in rows.items() if row.text("label") or cannot_tell(row)}
    suggested = {dot for dot, row in rows.items() if row.text("source") == MACHINE_SOURCE}
    if suggested:
        notify(f"{len(suggested)} rows are the machine's suggestions, and were left out. Empty a source to adopt one.")
        rows = {dot: row for dot, row in rows.items() if dot not in suggested}
    noted_by_others = {dot for dot, row in rows.items() if row.text("noted by") not in ("", project.analyst)}
    with project.edit(f"Label {len(rows)} dots from a table"):
        names = {dot: class_name_in(row) for dot, row in rows.items() if not cannot_tell(row)}
        if codes and all(name.removesuffix(".0") in codes for name in names.values()):
            names = {dot: codes[name.removesuffix(".0")] for dot, name in names.items()}
        legend = add_classes(project, names.values())
        for dot, row in rows.items():
            own = own_label(segment, dot)
            class_id = legend.named(names[dot]).id if dot in names else own.class_id
            label = replace(own, class_id=class_id, cannot_tell=dot not in names)
            project.store.put(replace(label, source=LabelSource.TABLE, time=now()))
            if dot not in noted_by_others:
                write_note(segment, dot, **_note(row))
    if noted_by_others:
        notify(
            f"The notes on {counted(len(noted_by_others), 'dot')} were left out, since {project.analyst} did not "
            "write them all. Empty a row's noted_by to adopt its note, or merge the project that it came from."
        )
    return len(rows)


def class_name_in(row: Row) -> str:
    name = row.text("label")
    if any(unicodedata.category(letter) == "Cc" for letter in name):
        raise row.error(f"The class name {name!r} holds control characters.", "Type it afresh.")
    return name


def _note(row: Row) -> dict[str, Any]:
    """The parts of a note that the row fills in."""
    parts: dict[str, Any] = {}
    if row.text("confidence"):
        parts["confidence"] = _confidence(row)
    if row.text("comment"):
        parts["comment"] = row.text("comment")
    return parts


def cannot_tell(row: Row) -> bool:
    return name_key(row.text("label")) == CANNOT_TELL or bool(row.flag("cannot tell"))


def _confidence(row: Row) -> Confidence:
    try:
        return Confidence(row.text("confidence").lower())
    except ValueError:
        raise row.error(
            f"The confidence {row.text('confidence')!r} is not known.", "Write high, medium or low."
        ) from None
