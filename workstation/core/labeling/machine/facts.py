"""All that the machine's rules may look at."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from workstation.core.arrays import Floats
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.path import Date, Giver, Path, PathStep, Proposal
from workstation.core.labeling.profiles import Profile
from workstation.core.labeling.questionnaire import Question
from workstation.core.registration import Shift

DECISION_RULES = {
    "trajectory": "Trajectory likelihood",
    "green-numbers": "Published: principal component greenness and green numbers",
    "canopy": "Published: canopy by growth stage",
}


@dataclass(frozen=True)
class Crop:
    """A crop as it grows in one segment."""

    calendar: CropCalendar
    profile: Profile

    def biostage(self, date: datetime.date) -> float:
        return self._on(date)[0]

    def expected(self, date: datetime.date) -> tuple[float, float]:
        """The mean and deviation of its green number on a date."""
        return self._on(date)[1:]

    @cached_property
    def _on(self) -> Callable[[datetime.date], tuple[float, float, float]]:
        """Every dot asks about the same few dates."""

        def look_up(date: datetime.date) -> tuple[float, float, float]:
            stage = float(self.calendar.biostages(date.toordinal()))
            return stage, float(self.profile.mean_at(stage)), float(self.profile.deviation_at(stage))

        return cache(look_up)


@dataclass(frozen=True)
class SegmentFacts:
    """`dates` are all the segment's, and `asked` those that the questionnaire is about, with their `clear` shares.

    `sought` are the questionnaire's crops among the segment's `crops`. `shares` are the county's, in percent, and
    `rain` is daily, in millimetres.
    """

    name: str
    dates: Sequence[datetime.date]
    asked: Sequence[datetime.date]
    clear: Mapping[datetime.date, float]
    seasonal_share: float
    crops: Mapping[str, Crop]
    sought: Sequence[str]
    crop_names: Sequence[str]
    shares: Mapping[str, float]
    rain: Mapping[datetime.date, float]
    rule: str = "trajectory"
    registration_date: datetime.date | None = None
    shifts: Mapping[datetime.date, Shift] = field(default_factory=dict)


@dataclass(frozen=True)
class ProfileFit:
    """How like one crop a dot is, and the pixels around it."""

    probability: float
    shift_days: float
    rival: str
    around: float


@dataclass(frozen=True, eq=False)
class DotFacts:
    """Arrays run over all the segment's dates. `designation` is "DO" or "DU" for a dot in such a field.

    `doubtful` are the dates on which the dot looks like cloud, haze or shadow that the mask missed.
    """

    green_numbers: Floats
    mixedness: Floats
    oddness: float
    is_water: bool
    fits: Mapping[str, ProfileFit]
    designation: str = ""
    doubtful: frozenset[datetime.date] = frozenset()


@dataclass(frozen=True)
class Leaning:
    """The class that the labels so far propose for a dot, and with which the machine's answers must agree.

    `is_crop` says whether it is one of the crops sought, and `aliases` are the questionnaire's names for it. Where it
    `insists`, the path may not stop early at water or bare ground.
    """

    name: str
    is_crop: bool
    aliases: tuple[str, ...] = ()
    insists: bool = False

    @property
    def reason(self) -> str:
        return f"By the labels so far, it is most likely {self.name}."


@dataclass(frozen=True)
class Case:
    """A question about a dot, on some dates, at the end of a path."""

    question: Question
    dates: Sequence[Date]
    path: Path
    segment: SegmentFacts
    dot: DotFacts

    @cached_property
    def crop_name(self) -> str | None:
        """The crop that the question is about or, of those sought, the one that the dot is most like."""
        named = [self.question.about] if self.question.about in self.segment.crops else self.segment.sought
        if self.question.scope == "segment":
            return next(iter(named), None)
        return max(named, key=lambda name: self.dot.fits[name].probability, default=None)

    @property
    def crop(self) -> Crop | None:
        return self.segment.crops.get(self.crop_name or "")

    @property
    def fit(self) -> ProfileFit | None:
        return self.dot.fits.get(self.crop_name or "")

    def index(self, date: datetime.date) -> int:
        return self.segment.dates.index(date)

    def green_number(self, date: datetime.date) -> float:
        return float(self.dot.green_numbers[self.index(date)])

    def earlier(self, rule: str) -> PathStep | None:
        """The last step that `rule` could answer, whoever did."""
        return next((step for step in reversed(self.path.steps) if step.question.machine == rule), None)

    def following_analyst(self, rule: str) -> Proposal | None:
        """The analyst's own yes or no to the last question that `rule` could answer, if they gave one."""
        step = self.earlier(rule)
        given = next(iter(step.answers.values()), None) if step else None
        if given and given.giver is Giver.ANALYST and given.value in ("yes", "no"):
            return self.answer(given.value, f"It follows your answer to question {given.slot.question}.")
        return None

    def answer(self, value: str | bool, reason: str, *, measured: bool = False) -> Proposal:
        """One answer for all dates."""
        if not isinstance(value, str):
            value = "yes" if value else "no"
        return Proposal(dict.fromkeys(self.dates, value), reason, measured)

    def by_date(self, value_on: Callable[[datetime.date], str], reason: str, *, measured: bool = False) -> Proposal:
        return Proposal({date: value_on(date) for date in self.dates if date}, reason, measured)


Rule = Callable[[Case], Proposal | None]
