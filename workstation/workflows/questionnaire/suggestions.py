"""The machine's labels. They are results, kept apart from what people decided, and no estimate uses them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.errors import InputError, NotReadyError
from workstation.core.labeling.chances import tempered
from workstation.core.labeling.questionnaire import Outcome
from workstation.core.progress import tracked
from workstation.store.records import Designation, Sheet
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.labels.dots import require_dots
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.questionnaire import colour_trend
from workstation.workflows.questionnaire.delta import delta_at_dots
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.settings import is_named_among
from workstation.workflows.results import Kind

LEARNED = "learned"


@dataclass(frozen=True)
class Suggestion:
    """The class that the machine suggests for a dot.

    Attributes:
        dot: The dot's id.
        name: A class of the legend or, where none fits, the questionnaire's word.
        method: The method that suggests it.
        probability: From 0 to 1, or None. It is the chance of this class for the method "learned", and that of the
            questionnaire's crop for the others.
        reason: Why it is suggested, in words.
    """

    dot: int
    name: str
    method: str
    probability: float | None
    reason: str


def suggest_labels(segment: Segment, method: str = "list") -> list[Suggestion]:
    """Suggest a class for each dot that the imagery shows. This labels nothing.

    Args:
        segment: A segment with dots.
        method: "learned" learns from the labels so far. "list", "color-trend" and "delta" are rules that need none.

    Returns:
        The suggestions.
    """
    if method not in SUGGESTERS:
        raise InputError(f"There is no machine method called {method!r}.", f"Choose from {', '.join(SUGGESTERS)}.")
    require_dots(segment)
    with results.recording() as inputs:
        found = SUGGESTERS[method](Interview.measured(segment))
        results.record(segment, Kind.SUGGESTIONS, method, {}, inputs, {"suggestions": found})
    return found


def current_suggestions(segment: Segment) -> dict[int, Suggestion]:
    """The suggestions last asked for, by dot, made again if they are stale."""
    result = results.latest(segment, Kind.SUGGESTIONS)
    if result is None:
        return {}
    try:
        if results.is_fresh(segment, result):
            found = converter.structure(result.summary["suggestions"], list[Suggestion])
        else:
            found = suggest_labels(segment, result.method)
    except NotReadyError:
        return {}
    return {suggestion.dot: suggestion for suggestion in found}


def require_calendar(interview: Interview) -> None:
    if interview.questionnaire.crops and not interview.facts.sought:
        crops = " or ".join(interview.questionnaire.crops).replace("-", " ")
        raise NotReadyError(
            f"The segment {interview.segment.name} has no calendar for {crops}.", "Set its calendar first."
        )


def _by_learning(measured: Interview) -> list[Suggestion]:
    """A labelled dot is judged without its own label."""
    interview = measured.taught(visible=False)
    proposals = interview.proposals
    if proposals is None:
        return _by_calendar_alone(interview)
    known = interview.segment.project.class_tree.other
    found = []
    for dot, facts in tracked(list(interview.dots.items()), "Finding the reasons"):
        name = proposals.likeliest(dot)
        if known and facts.designation == Designation.DO:
            found.append(Suggestion(dot, known.name, LEARNED, 1.0, "It lies in a field marked not cropland (DO)."))
        elif name and np.isfinite(facts.green_numbers).any():
            reason = " ".join(proposals.reasons(dot, name)) or "It follows from the crop calendar."
            found.append(Suggestion(dot, name, LEARNED, round(proposals.chances(dot)[name], 3), reason))
    return found


def _by_calendar_alone(interview: Interview) -> list[Suggestion]:
    """The calendar knows only the side of the questionnaire's divide, so the classes there share its chance."""
    if not interview.facts.sought:
        cause = f"Nothing teaches the machine about {interview.segment.name} yet. Accepted proposals do not count."
        raise NotReadyError(cause, "Label a few dots of each class first, or set the segment's crop calendar.")
    legend = interview.segment.project.class_tree
    sides = {crop.name: is_named_among(crop, legend, interview.questionnaire.crop_classes) for crop in legend}
    found = []
    for suggestion in _walked(interview):
        is_crop = sides.get(suggestion.name, suggestion.name in interview.questionnaire.crop_classes)
        for_crop = suggestion.probability or 0.0
        chance = (for_crop if is_crop else 1 - for_crop) / max(list(sides.values()).count(is_crop), 1)
        found.append(replace(suggestion, method=LEARNED, probability=round(chance, 3)))
    return found


def _by_list(measured: Interview) -> list[Suggestion]:
    require_calendar(measured)
    return _walked(_choosing_by_labels(measured))


def _choosing_by_labels(measured: Interview) -> Interview:
    """The method decides between the crop and the rest. Labels choose only where several classes then fit."""
    sides = filter(None, map(measured.side, (True, False)))
    dot = next(iter(measured.dots))
    if all(measured.verdict(dot, side, blind=True).name for side in sides):
        return measured
    return replace(measured.taught(visible=True), follows_proposals=False)


def _walked(interview: Interview) -> list[Suggestion]:
    found = []
    for dot in tracked(list(interview.dots), "Walking the questionnaire"):
        path = interview.path(dot, sheet=Sheet(interview.segment.id, dot, "", interview.name))
        outcome = interview.questionnaire.outcomes.get(path.outcome or "")
        probability = interview.probability(dot)
        if outcome is None or outcome.is_crop is None:
            unseen = outcome is not None and outcome.unidentifiable
            outcome = None if unseen or probability is None else interview.side(probability > 0.5)
        if outcome:
            chance = None if probability is None else round(float(tempered(probability)), 3)
            found.append(Suggestion(dot, _name(interview, dot, outcome), "list", chance, interview.reason(path)))
    return found


def _by_colour_trend(measured: Interview) -> list[Suggestion]:
    interview = _choosing_by_labels(measured)
    segment = interview.segment
    found = []
    rule = colour_trend.trend_rule(segment)
    codes = colour_trend.codes_at(segment, rule, positions(segment.dots))
    for dot, code, weight in zip(segment.dots, codes.tolist(), rule.weight_of(codes).tolist(), strict=True):
        outcome = None if code == colour_trend.CLOUDED else interview.side(weight >= 0.5)
        if outcome:
            name = _name(interview, dot.id, outcome)
            found.append(Suggestion(dot.id, name, "color-trend", weight, f"Its trend code is {code}."))
    return found


def _by_delta(measured: Interview) -> list[Suggestion]:
    interview = _choosing_by_labels(measured)
    found = []
    for dot, (is_wheat, reason) in delta_at_dots(interview.segment).items():
        outcome = interview.side(is_wheat)
        if outcome:
            found.append(Suggestion(dot, _name(interview, dot, outcome), "delta", float(is_wheat), reason))
    return found


def _name(interview: Interview, dot: int, outcome: Outcome) -> str:
    return interview.verdict(dot, outcome).name or next(iter(outcome.classes), outcome.title)


SUGGESTERS: dict[str, Callable[[Interview], list[Suggestion]]] = {
    LEARNED: _by_learning,
    "list": _by_list,
    "color-trend": _by_colour_trend,
    "delta": _by_delta,
}
