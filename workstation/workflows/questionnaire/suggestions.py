"""The machine's labels. They are results, kept apart from what people decided, and no estimate uses them."""

from collections.abc import Callable
from dataclasses import dataclass

from workstation.core.errors import InputError, NotReadyError
from workstation.core.labeling.questionnaire import Outcome
from workstation.core.progress import tracked
from workstation.store.records import Sheet
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.questionnaire import colour_trend
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.results import Kind


@dataclass(frozen=True)
class Suggestion:
    """`name` is a class of the legend or, where none fits, the questionnaire's word. `probability` is of the crop."""

    dot: int
    name: str
    method: str
    probability: float | None
    reason: str


def suggest_labels(segment: Segment, method: str = "list") -> list[Suggestion]:
    """Suggest a class for each dot that can be seen, by `list` or `color-trend`. This labels nothing."""
    if method not in SUGGESTERS:
        raise InputError(f"There is no machine method called {method!r}.", f"Choose from {', '.join(SUGGESTERS)}.")
    if not segment.dots:
        raise NotReadyError(f"The segment {segment.name} has no dots.", "Draw dots first.")
    with results.recording() as inputs:
        found = SUGGESTERS[method](Interview.of(segment))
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


def _by_list(interview: Interview) -> list[Suggestion]:
    require_calendar(interview)
    found = []
    for dot in tracked(list(interview.dots), "Walking the questionnaire"):
        path = interview.path(dot, sheet=Sheet(interview.segment.id, dot, "", interview.name))
        outcome = interview.questionnaire.outcomes.get(path.outcome or "")
        probability = interview.probability(dot)
        if outcome is None or outcome.is_crop is None:
            unseen = outcome is not None and outcome.unidentifiable
            outcome = None if unseen or probability is None else interview.side(probability > 0.5)
        if outcome:
            found.append(
                Suggestion(
                    dot,
                    _name(interview, dot, outcome),
                    "list",
                    probability and round(probability, 3),
                    interview.reason(path),
                )
            )
    return found


def _by_colour_trend(interview: Interview) -> list[Suggestion]:
    segment = interview.segment
    found = []
    rule = colour_trend.trend_rule(segment)
    codes = colour_trend.codes_at(segment, rule, positions(segment.dots))
    for dot, code, weight in zip(segment.dots, codes.tolist(), rule.weight_of(codes).tolist(), strict=True):
        if code != colour_trend.CLOUDED and (outcome := interview.side(weight >= 0.5)):
            found.append(
                Suggestion(
                    dot.id, _name(interview, dot.id, outcome), "color-trend", weight, f"Its trend code is {code}."
                )
            )
    return found


def _name(interview: Interview, dot: int, outcome: Outcome) -> str:
    return interview.verdict(dot, outcome).name or next(iter(outcome.classes), outcome.title)


SUGGESTERS: dict[str, Callable[[Interview], list[Suggestion]]] = {"list": _by_list, "color-trend": _by_colour_trend}
