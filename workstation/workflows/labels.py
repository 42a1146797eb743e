"""Labeling dots."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from workstation.core.errors import InputError, NotReadyError
from workstation.core.legend import name_key
from workstation.core.progress import notify
from workstation.formats.tables import Row, read_table
from workstation.store.records import Confidence, Dot, Label, LabelSource
from workstation.store.store import now
from workstation.workflows.legend import CLASS_COLUMN, ensure_classes
from workstation.workflows.project import AnyPath
from workstation.workflows.segment import Segment, positions
from workstation.workflows.truth import NO_TRUTH, truth_at

CANNOT_TELL = "cannot tell"
TRUTH_ANALYST = "truth"
ID_COLUMN = ("dot", "dot id", "dot number", "point", "point id", "sample id", "no", "number")
LABEL_COLUMNS = {
    "label": tuple(name for name in CLASS_COLUMN if name not in ("label", "name")),
    "cannot tell": (),
    "confidence": ("certainty",),
    "comment": ("comments", "note", "notes", "remark", "remarks"),
}


def standing_labels(segment: Segment) -> dict[int, Label]:
    """The label that counts for each dot, by the dot's id: the latest."""
    return {label.dot: label for label in sorted(segment.rows(Label), key=lambda label: label.time)}


def verdicts(segment: Segment) -> dict[int, int]:
    """The class id of every dot that has one."""
    return {dot: label.verdict for dot, label in standing_labels(segment).items() if label.verdict is not None}


def decided_dots(segment: Segment) -> set[int]:
    """The ids of the dots that have a class, or that could not be told."""
    return {dot for dot, label in standing_labels(segment).items() if label.is_decided}


def label_dot(segment: Segment, dot: int, class_name: str) -> None:
    """Give a dot a class of the legend."""
    class_id = segment.project.legend.named(class_name).id
    _amend(segment, dot, f"Label dot {dot}", class_id=class_id, cannot_tell=False, source=LabelSource.ANALYST)


def set_cannot_tell(segment: Segment, dot: int, cannot_tell: bool) -> None:
    _amend(segment, dot, f"{'Mark' if cannot_tell else 'Unmark'} dot {dot} as {CANNOT_TELL}", cannot_tell=cannot_tell)


def set_confidence(segment: Segment, dot: int, confidence: Confidence) -> None:
    _amend(segment, dot, f"Set the confidence of dot {dot}", confidence=confidence)


def set_comment(segment: Segment, dot: int, comment: str) -> None:
    _amend(segment, dot, f"Comment on dot {dot}", comment=comment)


def clear_label(segment: Segment, dot: int) -> None:
    _amend(segment, dot, f"Clear the label of dot {dot}", class_id=None, cannot_tell=False)


def label_from_table(segment: Segment, file: AnyPath) -> int:
    """Label dots from a table of id and label, all or none. New class names join the legend. Returns how many."""
    table = read_table(Path(file), {"id": ID_COLUMN, **LABEL_COLUMNS}, [("id", "label")])
    known = {dot.id for dot in _some_dots(segment)}
    rows: dict[int, Row] = {}
    for row in table.rows:
        dot = row.integer("id")
        if dot not in known:
            raise row.error(f"{segment.name} has no dot {dot}.", "Export the dots to see their ids.")
        if name_key((first := rows.setdefault(dot, row)).text("label")) != name_key(row.text("label")):
            raise row.error(f"Dot {dot} has another label on line {first.line}.", "Keep one of the two.")
    return label_from_rows(segment, rows)


def label_from_rows(segment: Segment, rows: Mapping[int, Row]) -> int:
    """Label dots, given by id, from rows with the `LABEL_COLUMNS`. A row with no label changes nothing."""
    project = segment.project
    rows = {dot: row for dot, row in rows.items() if row.text("label") or _cannot_tell(row)}
    with project.edit(f"Label {len(rows)} dots from a table"):
        names = {dot: row.text("label") for dot, row in rows.items() if not _cannot_tell(row)}
        legend = ensure_classes(project, names.values())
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


def label_from_truth(segment: Segment, *, analyst: str = TRUTH_ANALYST) -> int:
    """Label every dot that has truth, under a name of its own so that nobody's labels are lost. Returns how many."""
    dots = _some_dots(segment)
    labels = [
        Label(segment.id, dot.id, analyst, class_id, source=LabelSource.TRUTH, time=now())
        for dot, class_id in zip(dots, truth_at(segment, positions(dots)).tolist(), strict=True)
        if class_id != NO_TRUTH
    ]
    with segment.project.edit(f"Label {len(labels)} dots from truth"):
        segment.project.store.put(*labels)
    if len(labels) < len(dots):
        notify(f"{len(dots) - len(labels)} dots have no truth, and were left as they were.")
    return len(labels)


def _amend(segment: Segment, dot: int, description: str, **changes: Any) -> None:
    project = segment.project
    with project.edit(description):
        if not segment.rows(Dot, id=dot):
            raise InputError(f"{segment.name} has no dot {dot}.", "Choose one of its dots.")
        before = standing_labels(segment).get(dot) or Label(segment.id, dot, project.analyst)
        if (after := replace(before, **changes)) != before:
            project.store.put(replace(after, analyst=project.analyst, time=now()))


def _some_dots(segment: Segment) -> tuple[Dot, ...]:
    if not segment.dots:
        raise NotReadyError(f"The segment {segment.name} has no dots.", "Draw dots first.")
    return segment.dots


def _cannot_tell(row: Row) -> bool:
    return name_key(row.text("label")) == CANNOT_TELL or row.text("cannot tell").lower() in ("yes", "true", "1", "x")


def _confidence(row: Row) -> Confidence:
    try:
        return Confidence(row.text("confidence").lower())
    except ValueError:
        raise row.error(
            f"The confidence {row.text('confidence')!r} is not known.", "Write high, medium or low."
        ) from None
