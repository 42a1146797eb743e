"""The records of a segment's checks, and the first labels that they are compared with."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from workstation.core.errors import InputError
from workstation.store.records import Check, Designation, Dot, FirstLabel
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.derived import view
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.segment import Segment, covered, positions


def checks_of(segment: Segment) -> list[Check]:
    """The segment's checks, in the order in which to do them."""
    return sorted(segment.rows(Check), key=lambda check: (check.drawn, check.place))


def answered_checks(segment: Segment, dots: Iterable[Dot]) -> dict[int, Check]:
    """The checks of these dots whose verdict is a class, by the dot's id."""
    ids = {dot.id for dot in dots}
    return {check.dot: check for check in segment.rows(Check) if check.class_id and check.dot in ids}


@view("first-labels", "checks")
def first_labels(segment: Segment) -> dict[int, int]:
    """By dot, the class id that it had when checks were first drawn from it.

    An estimate keeps to these once a check has a verdict. Otherwise, mending the errors that the checks found would
    hide those that they stand for.
    """
    if not any(check.class_id for check in segment.rows(Check)):
        return {}
    return {first.dot: first.class_id for first in segment.rows(FirstLabel)}


def present_classes(segment: Segment) -> dict[int, int]:
    """By dot, the class id that its label gives it now, or that of other in a DO field."""
    other = segment.project.class_tree.other
    in_do = covered(segment.designated(Designation.DO), positions(segment.dots))
    known = {dot.id: other.id for dot, is_in in zip(segment.dots, in_do, strict=True) if is_in and other}
    return verdicts(segment) | known


def forget_checks(segment: Segment, dots: Collection[int]) -> None:
    """Within an edit, delete the checks and first labels of dots that are being removed."""
    answered = {check.dot for check in segment.rows(Check) if check.class_id}
    leaving = answered.intersection(dots)
    if leaving and any(first.dot not in dots for first in segment.rows(FirstLabel)):
        raise InputError(
            f"Dot {min(leaving)} of {segment.name} was checked, and its verdict stands for other dots too.",
            "Keep the dot, or first remove all the checks.",
        )
    records: list[Check | FirstLabel] = [*segment.rows(Check), *segment.rows(FirstLabel)]
    segment.project.store.delete(*(record for record in records if record.dot in dots))


def merge_checks(ours: Segment, theirs: Segment, dots: Mapping[int, int], new_names: Mapping[str, str]) -> int:
    """Within an edit, take in the checks of a copy of the segment. Returns how many verdicts were added or changed.

    `dots` gives our id for each of their dots. The ground outranks an opinion, and otherwise the later verdict stands.
    """

    def our_class(class_id: int) -> int:
        name = theirs.project.legend[class_id].name
        return add_classes(ours.project, [name]).named(name).id

    store = ours.project.store
    known = {first.dot for first in ours.rows(FirstLabel)}
    for first in theirs.rows(FirstLabel):
        if dots[first.dot] not in known:
            store.put(replace(first, segment=ours.id, dot=dots[first.dot], class_id=our_class(first.class_id)))
    own_checks = {check.dot: check for check in ours.rows(Check)}
    changed = 0
    for check in theirs.rows(Check):
        own = own_checks.get(dots[check.dot])
        if own is None or _rank(check) > _rank(own):
            class_id = our_class(check.class_id) if check.class_id else None
            analyst = new_names.get(check.analyst, check.analyst)
            store.put(replace(check, segment=ours.id, dot=dots[check.dot], class_id=class_id, analyst=analyst))
            changed += check.is_done
    return changed


def _rank(check: Check) -> tuple[bool, bool, str]:
    return check.class_id is not None, check.is_ground, check.time
