"""The machine's answers about what kind of pixel a dot is."""

import datetime
import math

import numpy as np

from workstation.core.labeling.calendar import day_numbers
from workstation.core.labeling.canopy import MEDIUM_FROM, NONE, canopy_code
from workstation.core.labeling.machine.facts import Case, Rule
from workstation.core.labeling.path import Giver, Proposal
from workstation.core.words import day_and_month

_MOST_SHIFT = 1.0
_MIXED = 0.25
_PERHAPS_MIXED = 0.15
_ANOMALOUS = 4.0
_DESIGNATIONS = {"DO": "not cropland (DO)", "DU": "unidentifiable (DU)"}


def _designated_other(case: Case) -> Proposal:
    marked = case.dot.designation
    if marked:
        return case.answer(marked == "DO", f"It lies in a field marked {_DESIGNATIONS[marked]}.", measured=True)
    if case.dot.is_water:
        return case.answer(True, "It is open water on its clear dates.")
    return case.answer(False, "It is in no field marked not cropland (DO), and is not water.")


def _designated_unidentifiable(case: Case) -> Proposal:
    if case.dot.designation == "DU":
        return case.answer(True, "It lies in a field marked unidentifiable (DU).", measured=True)
    clear = int(np.isfinite(case.dot.green_numbers).sum())
    return case.answer(not clear, f"It is clear on {clear} of the {len(case.segment.dates)} dates.")


def _registered(case: Case) -> Proposal:
    is_asked_once = None in case.dates
    shifts = {date: shift for date, shift in case.segment.shifts.items() if is_asked_once or date in case.dates}
    off = {date: shift for date, shift in shifts.items() if shift.is_trusted and shift.length > _MOST_SHIFT}
    weak = [day_and_month(date) for date, shift in shifts.items() if not shift.is_trusted]
    if off:
        needs = "; ".join(f"{day_and_month(date)} needs {shift}" for date, shift in off.items())
        reason = f"By its edges, {needs} (in pixels). Correct the registration of the segment."
    elif weak:
        reason = f"No shift was found, but on {', '.join(weak)} the match is weak. Check that field edges line up."
    else:
        farthest = max((shift.length for shift in shifts.values()), default=0)
        reason = f"Field edges line up within {farthest:.1f} pixels."
    if is_asked_once:
        return case.answer(not off, reason)
    return case.by_date(lambda date: "no" if date in off else "yes", reason)


def _mixed(case: Case) -> Proposal:
    def on(date: datetime.date) -> str:
        share = case.dot.mixedness[case.index(date)]
        if share >= _MIXED:
            return "yes"
        unsure = share >= _PERHAPS_MIXED or math.isnan(case.green_number(date))
        return "indeterminate" if unsure else "no"

    count = [on(date) for date in case.segment.asked].count("yes")
    reason = f"It lies part way across a strong edge on {count} of {len(case.segment.asked)} dates."
    return case.by_date(on, reason if count else "No strong edge runs through it.")


def _anomalous(case: Case) -> Proposal:
    oddness = case.dot.oddness
    return case.answer(oddness >= _ANOMALOUS, f"It differs from its neighbours {oddness:.1f} times as much as they do.")


def _doubts(case: Case) -> str:
    dates = [day_and_month(date) for date in case.dates if date and date in case.dot.doubtful]
    return f" On {', '.join(dates)} it looks like cloud, haze or shadow." if dates else ""


def _green_number(case: Case) -> Proposal:
    def on(date: datetime.date) -> str:
        green = case.green_number(date)
        return "" if math.isnan(green) else str(round(green))

    return case.by_date(on, f"Greenness above the date's bare soil.{_doubts(case)}", measured=True)


def _canopy(case: Case) -> Proposal:
    days = day_numbers(case.segment.dates)
    reason = f"From the green number, and from how far it has fallen since its peak.{_doubts(case)}"
    return case.by_date(lambda date: canopy_code(days, case.dot.green_numbers, case.index(date)), reason)


def _vegetation(case: Case) -> Proposal:
    """A canopy on a date that was not asked about counts too, unless the analyst has judged the canopies."""
    steps = [step for step in case.path.steps if step.question.machine == "canopy"]
    canopies = [answer for step in steps for answer in step.answers.values() if answer]
    if any(answer.value != NONE for answer in canopies):
        return case.answer(True, "It is not bare on all the dates above.")
    if any(answer.giver is Giver.ANALYST for answer in canopies):
        return case.answer(False, "It follows your answers about the canopy.")
    for date in case.segment.dates:
        if case.green_number(date) >= MEDIUM_FROM and date not in case.dot.doubtful:
            return case.answer(True, f"It is bare on the dates above, but green on {day_and_month(date)}.")
    return case.answer(False, "It is bare on the dates above, and no other date shows a crop.")


def _non_agricultural(case: Case) -> Proposal:
    if case.dot.is_water:
        return case.answer(True, "It is open water.")
    if case.dot.oddness >= _ANOMALOUS / 2 or np.median(case.dot.mixedness) >= _PERHAPS_MIXED:
        return case.answer(True, "It is bare and unlike its neighbours, as roads and buildings are.")
    return case.answer(False, "It is bare and like its neighbours, as in a field.")


RULES: dict[str, Rule] = {
    "designated-other": _designated_other,
    "designated-unidentifiable": _designated_unidentifiable,
    "registered": _registered,
    "mixed": _mixed,
    "anomalous": _anomalous,
    "green-number": _green_number,
    "canopy": _canopy,
    "vegetation": _vegetation,
    "non-agricultural": _non_agricultural,
}
