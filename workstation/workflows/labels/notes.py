"""Each analyst's note on a dot: a comment, and how sure they are.

A note lies on its writer's own row of labels, which need not have a class. A row's `time` is that of its verdict and
breaks ties between labels, so a note leaves it alone, and a row that never had a verdict has none.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from workstation.store.history import now
from workstation.store.records import Confidence, Label, LabelSource
from workstation.workflows.labels.standing import labels_by_dot
from workstation.workflows.project.segment import Segment

NO_NOTE: dict[str, Any] = {"comment": "", "confidence": Confidence.HIGH}
"""The parts of a note, each with its value before anything is noted."""

TIME_OF = {"comment": "comment_time", "confidence": "confidence_time"}
"""For each part of a note, the column that says when it was last changed. A merge goes by these."""

LEAST_SURE_FIRST = (Confidence.LOW, Confidence.MEDIUM, Confidence.HIGH)


@dataclass(frozen=True)
class Note:
    analyst: str
    comment: str
    confidence: Confidence

    @property
    def text(self) -> str:
        doubt = "" if self.confidence is Confidence.HIGH else f"{self.confidence} confidence"
        return ", ".join(filter(None, [doubt, self.comment]))

    @property
    def attributed(self) -> str:
        return f"{self.analyst}: {self.text}"


def own_label(segment: Segment, dot: int, analyst: str | None = None) -> Label:
    """Return the row that an analyst, by default the one at work, has for a dot, or else a blank one."""
    analyst = analyst or segment.project.analyst
    found = segment.project.store.row(Label, segment=segment.id, dot=dot, analyst=analyst)
    return found or Label(segment.id, dot, analyst)


def all_notes(segment: Segment) -> dict[int, list[Note]]:
    """Return every analyst's notes by the dot's id, the least sure first."""
    return _notes_by_dot(segment.rows(Label))


def visible_notes(segment: Segment) -> dict[int, list[Note]]:
    """Return the notes that the analyst may read, by the dot's id: everyone's or, working alone, their own."""
    if segment.project.sees_others:
        return all_notes(segment)
    return _notes_by_dot(segment.rows(Label, analyst=segment.project.analyst))


def lowest_confidence(notes: Iterable[Note]) -> Confidence:
    """Return the confidence of the least sure note, or high if there is none."""
    return min((note.confidence for note in notes), key=LEAST_SURE_FIRST.index, default=Confidence.HIGH)


def write_note(segment: Segment, dot: int, **parts: Any) -> None:
    """Within an edit, change the `comment` or the `confidence` on the analyst's own row."""
    own = own_label(segment, dot)
    changed = {part: value for part, value in parts.items() if getattr(own, part) != value}
    times: dict[str, Any] = {TIME_OF[part]: now() for part in changed}
    if changed:
        segment.project.store.put(replace(own, **changed, **times))


def with_note_of(label: Label, noted: Label, parts: Iterable[str] = NO_NOTE) -> Label:
    """Return `label` with the note on the row `noted`, or some `parts` of it, and their times."""
    return replace(label, **{column: getattr(noted, column) for part in parts for column in (part, TIME_OF[part])})


def _notes_by_dot(labels: Iterable[Label]) -> dict[int, list[Note]]:
    noted = [label for label in labels if label.comment or label.confidence is not Confidence.HIGH]
    return {dot: _notes(rows) for dot, rows in labels_by_dot(noted).items()}


def _notes(labels: Sequence[Label]) -> list[Note]:
    # In older projects, a settlement holds a copy of the note that was in view.
    originals = {(label.comment, label.confidence) for label in labels if label.source is not LabelSource.SETTLED}
    notes = [
        Note(label.analyst, label.comment, label.confidence)
        for label in labels
        if label.source is not LabelSource.SETTLED or (label.comment, label.confidence) not in originals
    ]
    return sorted(notes, key=lambda note: (LEAST_SURE_FIRST.index(note.confidence), note.analyst))
