"""Which dots most need the analyst's eye."""

from dataclasses import dataclass

from workstation.core.labeling.similarity import NEIGHBOURS, consensus
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.questionnaire.answering import unfinished_paths
from workstation.workflows.questionnaire.interview import Interview

_MOST_DOTS_COMPARED = 3000


@dataclass(frozen=True)
class ReviewQueue:
    """`flags` says what is amiss with some labels. `queue` has those dots, then the open ones, least certain first."""

    flags: dict[int, str]
    queue: list[int]


def review(interview: Interview) -> ReviewQueue:
    """Flag the labels in view that are in doubt, and order the dots as the analyst should visit them."""
    labels = visible_labels(interview.segment)
    legend = interview.segment.project.legend
    flags = dict.fromkeys(sorted(unfinished_paths(interview)), "a question is open")
    labelled = [dot for dot in interview.dots if dot in labels and labels[dot].verdict is not None]
    for dot in labelled[:_MOST_DOTS_COMPARED]:
        agreed = consensus(interview.similar_labels(dot), NEIGHBOURS - 1)
        crop = legend.get(agreed)
        if crop and agreed != labels[dot].verdict:
            flags.setdefault(dot, f"similar dots are {crop.name}")
    still_open = [dot for dot in interview.dots if dot not in labels or not labels[dot].is_decided]
    still_open.sort(key=lambda dot: _certainty(interview.probability(dot)))
    return ReviewQueue(flags, [*flags, *still_open])


def _certainty(probability: float | None) -> float:
    return 0 if probability is None else abs(probability - 0.5)
