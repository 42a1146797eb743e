"""The machine's answers about whether a dot develops like the crop. Each needs the crop's calendar."""

import datetime
import math
from collections.abc import Callable, Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.labeling import published
from workstation.core.labeling.canopy import canopy_region
from workstation.core.labeling.chances import tempered
from workstation.core.labeling.machine.facts import Case, Crop, ProfileFit, Rule
from workstation.core.labeling.path import Proposal
from workstation.core.labeling.published import PCG_THRESHOLD, Region

_UNDECIDED = (0.4, 0.6)
_NOTABLE_SHIFT_DAYS = 5


def pcg_statistic(crop: Crop, dates: Sequence[datetime.date], green_numbers: Floats) -> Floats:
    """The normalized PCG (...) of `green_numbers` (dates, ...), with the eigenvector of length 1 on clear dates."""
    eigenvector = crop.profile.eigenvector_at([crop.biostage(date) for date in dates])
    length = np.sqrt(np.tensordot(eigenvector**2, np.isfinite(green_numbers), axes=1))
    return np.asarray(published.normalized_pcg(green_numbers, eigenvector) / np.maximum(length, 1e-9))


def fit_in_words(fit: ProfileFit, crop: Crop) -> str:
    name = crop.profile.title.lower()
    shift = round(fit.shift_days)
    chance = tempered(fit.probability)
    if fit.probability <= 0.5:
        return f"Its season is more like {fit.rival}: {chance:.0%} for {name}."
    timing = f", {abs(shift)} days {'late' if shift > 0 else 'early'}" if abs(shift) >= _NOTABLE_SHIFT_DAYS else ""
    return f"Its season fits {name}{timing}: {chance:.0%}."


def _with_crop(rule: Callable[[Case, Crop, ProfileFit], Proposal | None]) -> Rule:
    return lambda case: rule(case, case.crop, case.fit) if case.crop and case.fit else None


def _regions(case: Case, crop: Crop, canopy_question: str) -> dict[datetime.date, Region]:
    codes = {date: code for date, code in case.path.values(canopy_question).items() if date}
    clear = [date for date in codes if not math.isnan(case.green_number(date))]
    return {date: canopy_region(codes[date], crop.biostage(date), *crop.expected(date)) for date in clear}


def _canopy_fits(case: Case, crop: Crop, _: ProfileFit) -> Proposal:
    regions = _regions(case, crop, case.question.about)
    answers = {date: "no" if region is Region.BARRED else "yes" for date, region in regions.items()}
    suiting = list(answers.values()).count("yes")
    reason = f"The canopy suits the growth stage on {suiting} of {len(answers)} clear dates."
    return case.by_date(lambda date: answers.get(date, "indeterminate"), reason)


def _in_range(case: Case, crop: Crop, _: ProfileFit) -> Proposal:
    def on(date: datetime.date) -> str:
        return published.green_number_in_range(case.green_number(date), *crop.expected(date))

    return case.by_date(on, "Yes within one standard deviation of the reference profile; no from two on.")


def _trajectory(case: Case, crop: Crop, fit: ProfileFit) -> Proposal:
    if case.segment.rule == "trajectory":
        undecided = _UNDECIDED[0] < fit.probability < _UNDECIDED[1]
        return case.answer("indeterminate" if undecided else fit.probability > 0.5, fit_in_words(fit, crop))
    asked = case.segment.asked
    statistic = float(pcg_statistic(crop, asked, np.array([case.green_number(date) for date in asked])))
    if math.isnan(statistic):
        return case.answer("indeterminate", "It has no green number on these dates.")
    reason = f"Its principal component greenness (PCG) is {statistic:.1f}, and the crop needs {PCG_THRESHOLD:g}."
    return case.answer(statistic >= PCG_THRESHOLD, reason)


def _decision(case: Case, crop: Crop, fit: ProfileFit) -> Proposal:
    trajectory, in_range, canopy = map(case.earlier, ("trajectory", "in-range", "canopy"))
    matched = next(iter(trajectory.answers.values()), None) if trajectory else None
    if case.segment.rule == "green-numbers" and in_range:
        answers = list(in_range.values.values())
        matches = matched is not None and matched.value == "yes"
        reason = (
            f"The trajectory {'matches' if matches else 'does not match'}; dates out of range: {answers.count('no')}."
        )
        return case.answer(published.follows_by_green_numbers(answers, matches), reason)
    if case.segment.rule == "canopy" and canopy:
        regions = list(_regions(case, crop, canopy.question.id).values())
        reason = (
            f"Dates with the expected canopy: {regions.count(Region.BLANK)}; barred: {regions.count(Region.BARRED)}."
        )
        return case.answer(published.follows_by_canopy(regions), reason)
    return case.following_analyst("trajectory") or case.answer(fit.probability > 0.5, fit_in_words(fit, crop))


def _field_follows(case: Case, crop: Crop, fit: ProfileFit) -> Proposal:
    reason = f"Its neighbours are {tempered(fit.around):.0%} like {crop.profile.title.lower()}."
    return case.answer(fit.around > 0.5, reason)


def _likeliest(case: Case) -> Proposal | None:
    """Whether the crop that the question is about is the likeliest of those sought."""
    chances = {name: case.dot.fits[name].probability for name in case.segment.sought}
    if case.question.about not in chances or len(chances) < 2:
        return None
    listed = ", ".join(f"{name} {tempered(chance):.0%}" for name, chance in chances.items())
    return case.answer(max(chances, key=chances.__getitem__) == case.question.about, f"Its season fits {listed}.")


def _growth_stage(case: Case, crop: Crop, fit: ProfileFit) -> Proposal:
    def on(date: datetime.date) -> str:
        return f"{np.clip(crop.calendar.biostages(date.toordinal() - fit.shift_days), 1, 7):.1f}"

    return case.by_date(on, f"The calendar, moved by {fit.shift_days:+.0f} days to fit this pixel.")


RULES: dict[str, Rule] = {
    "canopy-fits": _with_crop(_canopy_fits),
    "in-range": _with_crop(_in_range),
    "trajectory": _with_crop(_trajectory),
    "decision": _with_crop(_decision),
    "field-follows": _with_crop(_field_follows),
    "likeliest": _likeliest,
    "growth-stage": _with_crop(_growth_stage),
}
