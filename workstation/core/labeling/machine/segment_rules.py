"""The machine's answers about a segment."""

import datetime

from workstation.core.labeling.machine.facts import Case, Rule
from workstation.core.labeling.path import Proposal
from workstation.core.legend import name_key
from workstation.core.words import day_and_month

_LEAST_FARMED_SHARE = 0.01
_SIGNIFICANT_PERCENT = 5
_SOLE_GRAIN_SHARE = 0.95
_MILLIMETRES_PER_INCH = 25.4


def _name(case: Case) -> Proposal:
    return case.answer(case.segment.name, "The segment's name.", measured=True)


def _type(case: Case) -> Proposal | None:
    habits = [name.partition("-")[0] for name in case.segment.sought]
    return case.answer("mixed" if len(habits) > 1 else habits[0], "From the crop calendar.") if habits else None


def _farmland(case: Case) -> Proposal:
    share = case.segment.seasonal_share
    if share < _LEAST_FARMED_SHARE:
        return case.answer(True, "Hardly any pixel turns between bare and green on these dates, so look closely.")
    return case.answer(True, f"{share:.0%} of the pixels turn between bare and green.")


def _dates(case: Case) -> Proposal:
    listed = ", ".join(f"{date:%y%j} ({day_and_month(date)})" for date in case.segment.asked)
    return case.answer(listed, "The dates that the pixel questions are about.", measured=True)


def _registration_date(case: Case) -> Proposal | None:
    date = case.segment.registration_date
    if date is None:
        return None
    stage = f", growth stage {case.crop.biostage(date):.1f}" if case.crop else ""
    return case.answer(f"{date:%y%j}{stage}", "The date that the others are checked against.")


def _shares(case: Case) -> Proposal | None:
    listed = ", ".join(f"{name} {share:g} %" for name, share in case.segment.shares.items())
    return case.answer(listed, "From the county's crop shares.", measured=True) if listed else None


def _confusion(case: Case) -> Proposal | None:
    crop = case.crop
    others = [other for name, other in case.segment.crops.items() if name not in case.segment.sought]
    if crop is None or not others:
        return None

    def separation(date: datetime.date) -> str:
        mean, deviation = crop.expected(date)
        gap = min(abs(mean - other.expected(date)[0]) / (deviation + other.expected(date)[1]) for other in others)
        if gap > 1:
            return "+1"
        return "-1" if gap < 0.5 else "0"

    return case.by_date(separation, "By how far the other crops' reference profiles lie from this one's.")


def _biostage(case: Case) -> Proposal | None:
    crop = case.crop
    if crop is None:
        return None
    return case.by_date(lambda date: f"{crop.biostage(date):.1f}", "From the crop calendar.", measured=True)


def _rain(days: int) -> Rule:
    def rule(case: Case) -> Proposal | None:
        rain = case.segment.rain

        def inches(date: datetime.date) -> str:
            before = [date - datetime.timedelta(back) for back in range(1, days + 1)]
            if not all(day in rain for day in before):
                return ""
            return f"{sum(rain[day] for day in before) / _MILLIMETRES_PER_INCH:.2f}"

        return case.by_date(inches, "From the weather table.") if rain else None

    return rule


def _sought_shares(case: Case) -> dict[str, float]:
    names = [name_key(name) for name in case.segment.crop_names]
    shares = {name_key(name): share for name, share in case.segment.shares.items()}
    return {name: share for name, share in shares.items() if name in names or name.rpartition(" ")[2] in names}


def _only_wheat(case: Case) -> Proposal | None:
    grains = _sought_shares(case)
    if not sum(grains.values()):
        return None
    wheat = sum(share for name, share in grains.items() if "wheat" in name) / sum(grains.values())
    return case.answer(wheat >= _SOLE_GRAIN_SHARE, f"Wheat is {wheat:.0%} of the county's small grains.")


def _other_crops(case: Case) -> Proposal | None:
    if not case.segment.shares:
        return None
    others = sum(case.segment.shares.values()) - sum(_sought_shares(case).values())
    return case.answer(others >= _SIGNIFICANT_PERCENT, f"Other crops cover {others:.0f} % of the county.")


RULES: dict[str, Rule] = {
    "segment-name": _name,
    "segment-type": _type,
    "farmland": _farmland,
    "dates": _dates,
    "registration-date": _registration_date,
    "crop-shares": _shares,
    "confusion": _confusion,
    "biostage": _biostage,
    "rain-week": _rain(7),
    "rain-3-days": _rain(3),
    "only-wheat": _only_wheat,
    "other-crops": _other_crops,
}
