"""The dots that may judge a map. A proposal that was accepted is the machine's own word, and proves nothing."""

from dataclasses import dataclass, replace

from workstation.core.errors import NotReadyError
from workstation.core.words import counted
from workstation.store.records import Dot
from workstation.workflows.estimation.shares import design_cautions
from workstation.workflows.labels.checks import answered_checks
from workstation.workflows.labels.scrutiny import accepted_dots, is_blind
from workstation.workflows.sampling.labelled_sample import Labelled

_NEGLIGIBLE_SHARE = 0.05


@dataclass(frozen=True)
class Witnesses:
    """The dots of a sample that judge, which of its dots they are, and the cautions on what they say."""

    labelled: Labelled
    rows: list[int]
    cautions: tuple[str, ...]


def witnesses_among(labelled: Labelled) -> Witnesses:
    """The part of a labelled sample that people decided, and that is still a random sample.

    Leaving out only the accepted dots would keep the hard ones, where the machine was corrected. So unless those are
    very few, what is kept of each draw is the blind fifth, and the dots before the first acceptance.
    """
    accepted_ids = set(accepted_dots(labelled.segment))
    accepted = [dot for dot in labelled.dots if dot.id in accepted_ids]
    are_few = len(accepted) <= _NEGLIGIBLE_SHARE * len(labelled.dots)
    first_accepted = {dot.draw: dot.id for dot in sorted(accepted, key=lambda dot: -dot.id)}
    without_blind_dots = {dot.draw for dot in accepted if is_blind(dot)}

    def may_judge(dot: Dot) -> bool:
        if are_few or dot.draw not in first_accepted:
            return dot.id not in accepted_ids
        return dot.id < first_accepted[dot.draw] or (is_blind(dot) and dot.draw not in without_blind_dots)

    rows = [row for row, dot in enumerate(labelled.dots) if may_judge(dot)]
    if len(rows) < 2:
        cause = f"The labels of {labelled.segment.name} rest on accepted proposals, which cannot judge a map."
        raise NotReadyError(cause, "Label the dots that come without a proposal, or draw more and label them yourself.")
    cautions = design_cautions(labelled)
    if labelled.left_out:
        cautions.insert(0, f"Dots passed over: {len(labelled.left_out)}. If they are hard ones, the map is flattered.")
    cautions += _uncorrected(labelled)
    if not accepted:
        return Witnesses(labelled, rows, tuple(cautions))
    cautions.append(f"Accepted proposals cannot judge a map, so only {len(rows)} of {len(labelled.dots)} dots do.")
    kept = replace(
        labelled,
        dots=[labelled.dots[row] for row in rows],
        passed_over=list(filter(may_judge, labelled.passed_over)),
        removed=list(filter(may_judge, labelled.removed)),
        hidden=list(filter(may_judge, labelled.hidden)),
    )
    return Witnesses(kept, rows, tuple(cautions))


def _uncorrected(labelled: Labelled) -> list[str]:
    """Checks correct an estimate, and so would be taken to correct an accuracy too."""
    answered = answered_checks(labelled.segment, labelled.dots)
    if not answered:
        return []
    disagreements = sum(check.class_id != labelled.classes[dot] for dot, check in answered.items())
    return [
        f"The accuracies take the first labels as right, and are not corrected by the "
        f"{counted(len(answered), 'check')}, of which {disagreements} disagreed."
    ]
