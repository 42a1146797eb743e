"""Which label counts for a dot, when several analysts have given one."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from workstation.store.records import FROM_CLUSTERS, Dot, Label, LabelSource
from workstation.workflows.project.derived import derived, view
from workstation.workflows.project.segment import Segment


@derived()
def standing_labels(segment: Segment) -> dict[int, Label]:
    """The label that counts for each dot, by the dot's id."""
    return {dot: _standing(labels) for dot, labels in labels_by_dot(segment.rows(Label)).items()}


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
    """The class id of every dot that has one. With `visible`, only as far as the analyst may see."""
    return {dot: class_id for dot, class_id in _outcomes(segment, visible).items() if class_id is not None}


def decided_dots(segment: Segment, *, visible: bool = False) -> set[int]:
    """The ids of the dots that have a class, or that could not be told."""
    return set(_outcomes(segment, visible))


@view("labelled-dots", "labels")
def labelled_dots(segment: Segment) -> list[tuple[Dot, int]]:
    """The dots that have a class, each with its id."""
    classes = verdicts(segment)
    return [(dot, classes[dot.id]) for dot in segment.dots if dot.id in classes]


@view("training-dots", "type 1 labels")
def training_dots(segment: Segment) -> list[tuple[Dot, int]]:
    """The labelled type 1 dots. Type 2 dots must stay unseen, to correct the estimate."""
    return [(dot, class_id) for dot, class_id in labelled_dots(segment) if dot.type == 1]


@view("cluster-dots", "labels of the clusters' dots")
def cluster_dots(segment: Segment) -> list[tuple[Dot, int]]:
    """The labelled dots that were drawn from clusters."""
    return [(dot, class_id) for dot, class_id in labelled_dots(segment) if dot.design == FROM_CLUSTERS]


@view("has-labels", "labels")
def has_labels(segment: Segment) -> bool:
    """Whether any dot or field has a class."""
    return bool(verdicts(segment) or segment.classed_fields)


@view("taught-classes", "labels")
def taught_classes(segment: Segment, visible: bool) -> dict[int, int]:
    """The class id of every dot whose class a person decided, rather than accepted from the machine.

    With `visible`, only as far as the analyst may see.
    """
    return _teaching(segment, visible)[0]


@view("accepted-between-teachers", "labels")
def accepted_between_teachers(segment: Segment, visible: bool) -> int:
    """How many proposals were accepted before the last label that a person decided.

    Later ones are not counted, since nothing shows that anyone was still checking them.
    """
    return _teaching(segment, visible)[1]


@derived(keep=2)
def _teaching(segment: Segment, visible: bool) -> tuple[dict[int, int], int]:
    labels = segment.rows(Label)
    if not labels:
        return {}, 0
    if visible and not segment.project.sees_others:
        labels = tuple(label for label in labels if label.analyst == segment.project.analyst)
    classes = verdicts(segment, visible=visible)
    agreeing = labels_by_dot(label for label in labels if label.dot in classes and label.verdict == classes[label.dot])
    taught = {dot: classes[dot] for dot, given in sorted(agreeing.items()) if _is_decided_by_a_person(given)}
    last = max((agreeing[dot][-1].time for dot in taught), default="")
    return taught, sum(dot not in taught and given[-1].time < last for dot, given in agreeing.items())


def _is_decided_by_a_person(agreeing: list[Label]) -> bool:
    """Accepting a proposal against a colleague's label also writes a settlement, which is no decision of its own."""
    sources = {label.source for label in agreeing}
    return LabelSource.ACCEPTED not in sources or bool(sources - {LabelSource.ACCEPTED, LabelSource.SETTLED})


@view("outcomes", "labels")
@derived(keep=2)
def _outcomes(segment: Segment, visible: bool) -> dict[int, int | None]:
    """By dot, its class id, or None if it could not be told."""
    labels = visible_labels(segment) if visible else standing_labels(segment)
    return {dot: label.verdict for dot, label in labels.items() if label.is_decided}


def _standing(labels: list[Label]) -> Label:
    """A settlement; else the majority of those given since any labeling from truth, with the latest breaking a tie."""
    settlements = [label for label in labels if label.source is LabelSource.SETTLED]
    if settlements:
        return settlements[-1]
    truths = [label for label in labels if label.source is LabelSource.TRUTH]
    current = [label for label in labels if label.time > truths[-1].time] if truths else labels
    votes = Counter(label.verdict for label in current if label.verdict is not None)
    return max(truths + current, key=lambda label: (votes[label.verdict or 0], label.is_decided, label.time))
