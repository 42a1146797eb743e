"""Which label counts for a dot, when several analysts have given one."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from workstation.store.records import Label, LabelSource
from workstation.workflows.project.segment import Segment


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


def _standing(labels: list[Label]) -> Label:
    """A settlement; else the majority of those given since any labeling from truth, with the latest breaking a tie."""
    if settlements := [label for label in labels if label.source is LabelSource.SETTLED]:
        return settlements[-1]
    truths = [label for label in labels if label.source is LabelSource.TRUTH]
    current = [label for label in labels if label.time > truths[-1].time] if truths else labels
    votes = Counter(label.verdict for label in current if label.verdict is not None)
    return max(truths + current, key=lambda label: (votes[label.verdict or 0], label.is_decided, label.time))
