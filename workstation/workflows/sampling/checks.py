"""Drawing checks from the labelled dots, and giving them their verdicts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workstation.core.errors import InputError, NotReadyError
from workstation.core.estimation.two_phase import choose_checks
from workstation.core.progress import notify
from workstation.core.words import counted, some_of
from workstation.store.history import now
from workstation.store.records import Check, Dot, FirstLabel, Label
from workstation.workflows.labels.checks import checks_of, present_classes
from workstation.workflows.labels.editing import SETTLED_SUFFIX
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.arguments import as_seed
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.labelled_sample import sample_dots

DEFAULT_CHECKS = 30


def draw_checks(
    segments: Segment | Sequence[Segment], count: int = DEFAULT_CHECKS, *, seed: int | None = None
) -> list[Dot]:
    """Draw some of the labelled sample dots for a second, better label.

    The labels are kept as they are now, and the estimate compares the verdicts with those, whatever is changed later.

    Args:
        segments: One segment, or several, such as those of a survey. The checks are then spread over all, and pooled.
        count: How many checks to add.
        seed: The seed of the draw. Without it, one is chosen and recorded.

    Returns:
        The dots to check.
    """
    segments = as_segments(segments)
    seed = as_seed(seed)
    if count < 1:
        raise InputError(f"{count} checks cannot be drawn.", "Draw at least one.")
    project = segments[0].project
    with project.edit(f"Draw {counted(count, 'check')}"):
        time = now()
        firsts = [first for segment in segments for first in _first_labels(segment, time)]
        earlier = {(check.segment, check.dot) for segment in segments for check in segment.rows(Check)}
        is_drawn = np.array([(first.segment, first.dot) in earlier for first in firsts], bool)
        if is_drawn.all():
            cause = f"No labelled sample dot of {names_of(segments)} is left to check."
            raise NotReadyError(cause, "Draw dots and label them first.")
        numbers: dict[tuple[int, str], int] = {}
        cohorts = np.array([numbers.setdefault((first.segment, first.time), len(numbers)) for first in firsts])
        classes = np.array([first.class_id for first in firsts])
        # Not the seed alone, which may also have drawn the dots, or an earlier round.
        random = np.random.default_rng([seed, len(firsts), len(earlier)])
        chosen = [firsts[index] for index in choose_checks(cohorts, classes, is_drawn, count, random)]
        is_pooled = len(segments) > 1
        checks = [Check(first.segment, first.dot, time, place, seed, is_pooled) for place, first in enumerate(chosen)]
        project.store.put(*firsts, *checks)
    if len(chosen) < count:
        notify(f"Only {counted(len(chosen), 'labelled dot')} could be drawn, since no others are left to check.")
    dots = {(dot.segment, dot.id): dot for segment in segments for dot in segment.dots}
    return [dots[first.segment, first.dot] for first in chosen]


def check_dot(
    segment: Segment, dot: int, class_name: str | None, *, opinion: bool = False, analyst: str | None = None
) -> None:
    """Give one check its verdict.

    Args:
        segment: The segment.
        dot: The id of a dot that was drawn as a check.
        class_name: A class of the legend, or None if the dot could not be told or reached.
        opinion: Whether the verdict is only a second analyst's opinion, and not the ground.
        analyst: The name that it goes under. By default, that of the project's analyst.
    """
    class_id = None if class_name is None else segment.project.legend.named(class_name).id
    with segment.project.edit(f"Check dot {dot}"):
        checks = segment.rows(Check, dot=dot)
        if not checks:
            raise InputError(f"Dot {dot} of {segment.name} was not drawn as a check.", "Choose one of its checks.")
        if opinion and checks[0].is_ground:
            raise InputError(
                f"Dot {dot} was checked on the ground.", "Leave it, since an opinion cannot overrule that."
            )
        segment.project.store.put(
            with_verdict(checks[0], class_id, analyst or segment.project.analyst, opinion=opinion)
        )


def with_verdict(check: Check, class_id: int | None, analyst: str, *, opinion: bool) -> Check:
    """A visit that could not tell leaves the dot open to an opinion."""
    return replace(
        check, class_id=class_id, is_ground=not opinion and class_id is not None, analyst=analyst, time=now()
    )


def remove_checks(segments: Segment | Sequence[Segment]) -> None:
    """Remove all the checks with their verdicts, so that the present labels count. Undo brings them back.

    Args:
        segments: One segment, or several.
    """
    segments = as_segments(segments)
    project = segments[0].project
    with project.edit("Remove the checks"):
        for segment in segments:
            project.store.delete(*segment.rows(Check), *segment.rows(FirstLabel))


def checked_dots(segments: Sequence[Segment]) -> list[tuple[Segment, Dot, Check]]:
    """Every check with its segment and dot, in the order in which to do them."""
    found = []
    for segment in segments:
        dots = {dot.id: dot for dot in segment.dots}
        found += [(segment, dots[check.dot], check) for check in checks_of(segment)]
    return sorted(found, key=lambda entry: (entry[2].drawn, entry[2].place))


def open_to(analyst: str, segments: Sequence[Segment]) -> list[tuple[Segment, Dot]]:
    """The checks without a class that `analyst` can label blind, having given those dots no label or check before."""
    names = (analyst, analyst + SETTLED_SUFFIX)
    seen = {
        (label.segment, label.dot)
        for segment in segments
        for label in segment.rows(Label)
        if label.analyst in names and label.is_decided
    }
    return [
        (segment, dot)
        for segment, dot, check in checked_dots(segments)
        if check.class_id is None and check.analyst != analyst and (segment.id, dot.id) not in seen
    ]


def as_segments(segments: Segment | Sequence[Segment]) -> list[Segment]:
    """One segment or several, as a list that is not empty and holds none twice."""
    listed = [segments] if isinstance(segments, Segment) else list(dict.fromkeys(segments))
    if not listed:
        raise NotReadyError("There is no segment to check.", "Import imagery, and label its dots first.")
    if any(segment.project is not listed[0].project for segment in listed):
        raise InputError("The segments are of different projects.", "Check one project at a time.")
    return listed


def names_of(segments: Sequence[Segment]) -> str:
    return some_of([segment.name for segment in segments])


def _first_labels(segment: Segment, time: str) -> list[FirstLabel]:
    """Those that are kept already and, as of `time`, those of the other labelled sample dots."""
    kept = {first.dot: first for first in segment.rows(FirstLabel)}
    classes = present_classes(segment)
    counted_dots = {dot.id for dot in sample_dots(segment)} & verdicts(segment).keys()
    return [
        kept.get(dot.id) or FirstLabel(segment.id, dot.id, classes[dot.id], time)
        for dot in segment.dots
        if dot.id in kept or dot.id in counted_dots
    ]
