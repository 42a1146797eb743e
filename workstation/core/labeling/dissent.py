"""The answers on a path that speak against its outcome."""

from workstation.core.labeling.path import Path, Slot

_YES_MEANS_CROP = ("canopy-fits", "in-range", "trajectory", "decision", "field-follows")
_DOUBTS = {"mixed": "yes", "anomalous": "yes", "registered": "no"}


def answers_against(path: Path, is_crop: bool | None) -> set[Slot]:
    """The places of the answers that contradict an outcome, or that cast doubt on any.

    `is_crop` is the outcome's side of the questionnaire's divide, if it has one. One date that does not fit speaks
    against the crop. Anything may fit it on some dates, so those speak for it only where no date says otherwise.
    """
    against: set[Slot] = set()
    for step in path.steps:
        rule = step.question.machine
        contrary = _DOUBTS.get(rule)
        if rule in _YES_MEANS_CROP and is_crop:
            contrary = "no"
        elif rule in _YES_MEANS_CROP and is_crop is False and "no" not in step.values.values():
            contrary = "yes"
        against.update(slot for slot, answer in step.answers.items() if answer and answer.value == contrary)
    return against
