"""Which dots most need the analyst's eye."""

from dataclasses import dataclass

from workstation.workflows.labels.standing import verdicts, visible_labels
from workstation.workflows.questionnaire.answering import unfinished_paths
from workstation.workflows.questionnaire.interview import Interview

SLIP_MARGIN = 0.5
"""By how much another class must outscore a dot's label for that to be flagged."""


@dataclass(frozen=True)
class ReviewQueue:
    """`flags` says what is amiss with some labels. `queue` has those dots, then the open ones, least certain first."""

    flags: dict[int, str]
    queue: list[int]


def review(interview: Interview) -> ReviewQueue:
    """Flag the labels in view that are in doubt, and order the dots as the analyst should visit them."""
    labels = visible_labels(interview.segment)
    flags = dict.fromkeys(sorted(unfinished_paths(interview)), "a question is open")
    for dot, name in _likely_slips(interview):
        flags.setdefault(dot, f"similar dots are {name}")
    still_open = [dot for dot in interview.dots if dot not in labels or not labels[dot].is_decided]
    # A blind dot takes its turn like any other, since its place gives no class away.
    frank = interview.withholding(())
    still_open.sort(key=lambda dot: _certainty(frank, dot))
    return ReviewQueue(flags, [*flags, *still_open])


def _likely_slips(interview: Interview) -> list[tuple[int, str]]:
    """The dots that the other labels put clearly in another class, each with that class, the clearest first."""
    proposals = interview.proposals
    if proposals is None:
        return []
    found = []
    for dot, class_id in verdicts(interview.segment, visible=True).items():
        crop = proposals.legend.get(class_id)
        if crop and dot in proposals.rows:
            scores = proposals.ranking.scores[proposals.rows[dot]]
            margin = scores.max() - scores[proposals.names.index(crop.name)]
            likeliest = proposals.names[scores.argmax()]
            if margin > SLIP_MARGIN and any(close.class_name == likeliest for close in proposals.look_alikes(dot)):
                found.append((-margin, dot, likeliest))
    return [(dot, name) for _, dot, name in sorted(found)]


def _certainty(interview: Interview, dot: int) -> float:
    chances = interview.chances(dot)
    if chances:
        return max(chances.values())
    probability = interview.probability(dot)
    return 0 if probability is None else max(probability, 1 - probability)
