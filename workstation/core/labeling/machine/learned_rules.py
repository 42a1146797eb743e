"""How the machine's answers change once labels have taught it, so that the path leads to the class that it proposes.

Each rule takes the answer that the imagery and the calendar gave alone, if any. Measurements are never changed.
"""

from collections.abc import Callable

from workstation.core.labeling import canopy
from workstation.core.labeling.machine.facts import Case, Leaning
from workstation.core.labeling.path import Proposal


def _not_water(case: Case, leaning: Leaning, usual: Proposal | None) -> Proposal | None:
    if leaning.insists and usual and not usual.measured and "yes" in usual.values.values():
        return case.answer(False, f"It looks like open water. {leaning.reason}")
    return usual


def _some_canopy(case: Case, leaning: Leaning, usual: Proposal | None) -> Proposal | None:
    if leaning.insists and usual and set(usual.values.values()) == {canopy.NONE}:
        return case.answer(canopy.INDETERMINATE, f"No canopy shows on these dates. {leaning.reason}")
    return usual


def _without_calendar(case: Case, _: Leaning, usual: Proposal | None) -> Proposal:
    return usual or case.answer("indeterminate", "This needs the crop's calendar.")


def _is_crop(case: Case, leaning: Leaning, _: Proposal | None) -> Proposal:
    side = "one" if leaning.is_crop else "none"
    return case.answer(leaning.is_crop, f"{leaning.reason} By its name and parent, that is {side} of the crops sought.")


def _trajectory(case: Case, leaning: Leaning, usual: Proposal | None) -> Proposal:
    """The profile's own reason stays where it agrees."""
    learned = _is_crop(case, leaning, usual)
    return usual if usual and usual.values == learned.values else learned


def _decision(case: Case, leaning: Leaning, usual: Proposal | None) -> Proposal:
    return case.following_analyst("trajectory") or _is_crop(case, leaning, usual)


def _field_follows(case: Case, leaning: Leaning, usual: Proposal | None) -> Proposal:
    """It is asked only after a no, which the proposal must not overturn if the analyst gave it."""
    decided = case.earlier("decision")
    if leaning.is_crop and decided and set(decided.values.values()) == {"no"}:
        return usual or case.answer(False, f"It follows your answer to question {decided.question.id}.")
    return _is_crop(case, leaning, usual)


def _likeliest(case: Case, leaning: Leaning, usual: Proposal | None) -> Proposal | None:
    return case.answer(case.question.about in leaning.aliases, leaning.reason) if leaning.is_crop else usual


RULES: dict[str, Callable[[Case, Leaning, Proposal | None], Proposal | None]] = {
    "designated-other": _not_water,
    "canopy": _some_canopy,
    "canopy-fits": _without_calendar,
    "in-range": _without_calendar,
    "trajectory": _trajectory,
    "decision": _decision,
    "field-follows": _field_follows,
    "likeliest": _likeliest,
}
