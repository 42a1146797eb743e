"""Labeling dots."""

from dataclasses import replace
from typing import Any

from workstation.core.errors import InputError
from workstation.core.progress import notify
from workstation.store.records import Confidence, Dot, Label, LabelSource
from workstation.store.store import now
from workstation.workflows.labels.dots import require_dots
from workstation.workflows.labels.standing import (
    standing_labels,
    visible_labels,
)
from workstation.workflows.labels.truth import NO_TRUTH, truth_at
from workstation.workflows.project.segment import Segment, positions

CANNOT_TELL = "cannot tell"
TRUTH_ANALYST = "truth"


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


def label_from_truth(segment: Segment, *, analyst: str = TRUTH_ANALYST) -> int:
    """Label every dot that has truth, under a name of its own so that nobody's labels are lost. Returns how many."""
    dots = require_dots(segment)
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


def _in_view(segment: Segment, dot: int) -> Label:
    if not segment.rows(Dot, id=dot):
        raise InputError(f"{segment.name} has no dot {dot}.", "Choose one of its dots.")
    return visible_labels(segment).get(dot) or Label(segment.id, dot, segment.project.analyst, time=now())


def _rule(segment: Segment, label: Label) -> None:
    ruler = f"{segment.project.analyst} (settled)"
    segment.project.store.put(replace(label, analyst=ruler, source=LabelSource.SETTLED, time=now(), seconds=0))
