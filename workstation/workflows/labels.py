"""Labeling dots."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from workstation.core.errors import InputError, NotReadyError
from workstation.core.legend import name_key
from workstation.core.progress import notify
from workstation.formats.tables import Row, read_table
from workstation.store.records import Confidence, Dot, Label, LabelSource
from workstation.store.store import now
from workstation.workflows.arguments import AnyPath
from workstation.workflows.legend import CLASS_COLUMN, add_classes
from workstation.workflows.segment import Segment, positions
from workstation.workflows.truth import NO_TRUTH, truth_at

CANNOT_TELL = "cannot tell"
MACHINE_SOURCE = "machine"
TRUTH_ANALYST = "truth"
ID_COLUMN = ("dot", "dot id", "dot number", "point", "point id", "sample id", "no", "number")
LABEL_COLUMNS = {
    "label": tuple(name for name in CLASS_COLUMN if name not in ("label", "name")),
    "source": (),
    "cannot tell": (),
    "confidence": ("certainty",),
    "comment": ("comments", "note", "notes", "remark", "remarks"),
}


def standing_labels(segment: Segment) -> dict[int, Label]:
    """The label that counts for each dot, by the dot's id."""
    labels = segment.rows(Label)
    return segment.derived(
        "standing labels", lambda: {dot: _standing(its) for dot, its in labels_by_dot(labels).items()}, labels
    )


def visible_labels(segment: Segment) -> dict[int, Label]:
    """The labels that the analyst may see, by the dot's id: those that stand or, working alone, their own."""
    if segment.project.sees_others:
        return standing_labels(segment)
    return {label.dot: label for label in segment.rows(Label, analyst=segment.project.analyst)}


def labels_by_dot(labels: Iterable[Label]) -> dict[int, list[Label]]:
    """Oldest first."""
    grouped = defaultdict(list)
    for label in sorted(labels, key=lambda label: label.time):
        grouped[label.dot].append(label)
    return grouped


def verdicts(segment: Segment, *, visible: bool = False) -> dict[int, int]:
    """The class id of every dot that has one."""
    labels = visible_labels(segment) if visible else standing_labels(segment)
    return {dot: label.verdict for dot, label in labels.items() if label.verdict is not None}


def decided_dots(segment: Segment, *, visible: bool = False) -> set[int]:
    """The ids of the dots that have a class, or that could not be told."""
    labels = visible_labels(segment) if visible else standing_labels(segment)
    return {dot for dot, label in labels.items() if label.is_decided}


def label_dot(segment: Segment, dot: int, class_name: str, *, seconds: float = 0) -> None:
    """Give a dot a class of the legend. `seconds` is how long that took."""
    class_id = segment.project.legend.named(class_name).id
    with segment.project.edit(f"Label dot {dot}"):
        decide(segment, dot, LabelSource.ANALYST, seconds, class_id=class_id, cannot_tell=False)


def set_cannot_tell(segment: Segment, dot: int, cannot_tell: bool, *, seconds: float = 0) -> None:
    with segment.project.edit(f"{'Mark' if cannot_tell else 'Unmark'} dot {dot} as {CANNOT_TELL}"):
        decide(segment, dot, None, seconds, cannot_tell=cannot_tell)


def clear_label(segment: Segment, dot: int) -> None:
    with segment.project.edit(f"Clear the label of dot {dot}"):
        decide(segment, dot, LabelSource.ANALYST, 0, class_id=None, cannot_tell=False)


def set_confidence(segment: Segment, dot: int, confidence: Confidence) -> None:
    with segment.project.edit(f"Set the confidence of dot {dot}"):
        segment.project.store.put(replace(_in_view(segment, dot), confidence=confidence))


def set_comment(segment: Segment, dot: int, comment: str) -> None:
    with segment.project.edit(f"Comment on dot {dot}"):
        segment.project.store.put(replace(_in_view(segment, dot), comment=comment))


def settle_dot(segment: Segment, dot: int, class_name: str) -> None:
    """Rule on a dot, leaving every analyst's own label as it is."""
    with segment.project.edit(f"Settle dot {dot}"):
        class_id = segment.project.legend.named(class_name).id
        _rule(segment, replace(_in_view(segment, dot), class_id=class_id, cannot_tell=False))


def decide(segment: Segment, dot: int, source: LabelSource | None, seconds: float, **verdict: Any) -> None:
    """Within an edit, change the analyst's verdict. Without a `source`, the class keeps the one that it came from."""
    project, seen = segment.project, _in_view(segment, dot)
    own = project.store.row(Label, segment=segment.id, dot=dot, analyst=project.analyst)
    source = source or (LabelSource.ANALYST if seen.source is LabelSource.SETTLED else seen.source)
    spent = seconds + (own.seconds if own else 0)
    label = replace(seen, analyst=project.analyst, source=source, time=now(), seconds=spent, **verdict)
    project.store.put(label)
    standing = standing_labels(segment)[dot]
    if project.sees_others and (standing.verdict, standing.cannot_tell) != (label.verdict, label.cannot_tell):
        _rule(segment, label)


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


def _standing(labels: list[Label]) -> Label:
    """A settlement; else the majority of those given since any labeling from truth, with the latest breaking a tie."""
    if settlements := [label for label in labels if label.source is LabelSource.SETTLED]:
        return settlements[-1]
    truths = [label for label in labels if label.source is LabelSource.TRUTH]
    current = [label for label in labels if label.time > truths[-1].time] if truths else labels
    votes = Counter(label.verdict for label in current if label.verdict is not None)
    return max(truths + current, key=lambda label: (votes[label.verdict or 0], label.is_decided, label.time))


def _in_view(segment: Segment, dot: int) -> Label:
    if not segment.rows(Dot, id=dot):
        raise InputError(f"{segment.name} has no dot {dot}.", "Choose one of its dots.")
    return visible_labels(segment).get(dot) or Label(segment.id, dot, segment.project.analyst, time=now())


def _rule(segment: Segment, label: Label) -> None:
    ruler = f"{segment.project.analyst} (settled)"
    segment.project.store.put(replace(label, analyst=ruler, source=LabelSource.SETTLED, time=now(), seconds=0))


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
