"""The dots that come without a proposal, and what they show of the labels that were accepted."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple

from workstation.core.labeling.scrutiny import Scrutiny, is_blind_place
from workstation.store.records import Agreement, Dot, Label, LabelSource
from workstation.workflows.labels.standing import standing_labels, taught_classes, verdicts
from workstation.workflows.project.derived import view
from workstation.workflows.project.segment import Segment


def is_blind(dot: Dot) -> bool:
    """Whether a dot is in the random fifth of its draw that is to be labelled without a proposal."""
    return dot.is_sampled and is_blind_place(dot.seed or 0, dot.id - dot.draw)


@view("accepted-dots", "labels")
def accepted_dots(segment: Segment) -> list[int]:
    """The ids of the dots whose class was accepted from the machine, and which no person decided."""
    return sorted(verdicts(segment).keys() - taught_classes(segment, False).keys())


def scrutiny_of(segment: Segment) -> Scrutiny:
    """How the labels that count at the segment's sample dots compare with the machine's classes."""
    return Scrutiny(*_counts(segment))


def scrutiny_among(labels: Iterable[Label]) -> Scrutiny:
    """Of one segment's labels. Those from before the first acceptance say nothing of how proposals are examined."""
    classed = [label for label in labels if label.verdict is not None]
    accepted = [label for label in classed if label.source is LabelSource.ACCEPTED]
    if not accepted:
        return Scrutiny()
    start = min(label.time for label in accepted)
    decided = [label for label in classed if label.time >= start and label.source is not LabelSource.ACCEPTED]
    counts = Counter(label.agreement for label in decided)
    return Scrutiny(
        labels=len(accepted) + len(decided),
        accepted=len(accepted),
        seen=len(accepted) + counts[Agreement.AGREED_SEEING] + counts[Agreement.DIFFERED_SEEING],
        seen_differing=counts[Agreement.DIFFERED_SEEING],
        blind=counts[Agreement.AGREED_BLIND] + counts[Agreement.DIFFERED_BLIND],
        blind_differing=counts[Agreement.DIFFERED_BLIND],
    )


@view("scrutiny", "labels")
def _counts(segment: Segment) -> tuple[int, ...]:
    labels = standing_labels(segment)
    return astuple(scrutiny_among(labels[dot.id] for dot in segment.dots if dot.is_sampled and dot.id in labels))
