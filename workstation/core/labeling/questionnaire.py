"""A questionnaire: questions joined by branches, which lead to outcomes (LIST; LARS report, part A)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from workstation.core.errors import InputError

FREE_SCALES = ("text", "number")
Evidence = Literal["imagery", "product-1", "kraus", "neighbours", "trajectory", "ellipses", "shares", "weather"]


@dataclass(frozen=True)
class Option:
    """`word` stands for the `text` where there is room for only about four letters, as under a date."""

    code: str
    text: str
    key: str
    word: str = ""


@dataclass(frozen=True)
class Branch:
    """Taken when `on` "all" or "any" of the answers to the questions `of`, by default this one, are in `when`."""

    when: tuple[str, ...]
    go: str
    on: Literal["all", "any"] = "all"
    of: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """`scale` names the answers. With no branch taken, the path goes to `next`; `docs/list.md` explains the rest."""

    id: str
    title: str
    text: str
    scale: str
    next: str = ""
    branches: tuple[Branch, ...] = ()
    scope: Literal["dot", "segment"] = "dot"
    per_date: bool = False
    only_where_yes: str = ""
    repeats: str = ""
    machine: str = ""
    about: str = ""
    default: str | None = None
    evidence: tuple[Evidence, ...] = ()

    @property
    def targets(self) -> list[str]:
        return [*(branch.go for branch in self.branches), *filter(None, [self.next])]

    @property
    def is_asked_afresh(self) -> bool:
        """Whether a second visit can get another answer."""
        return self.scope == "dot" and not self.repeats


@dataclass(frozen=True)
class Outcome:
    """Where a path stops. The first of `classes` that the legend has is the label.

    `is_crop` says on which side of the questionnaire's divide the dot falls; None leaves that to the analyst's best
    guess. An `unidentifiable` dot gets no class.
    """

    title: str
    classes: tuple[str, ...] = ()
    is_crop: bool | None = None
    unidentifiable: bool = False


@dataclass(frozen=True)
class Questionnaire:
    """It starts at its first question, and looks for the `crops`, which name reference profiles.

    `crop_classes` are the legend's names for those crops, and `idle_classes` its names for land that bears none.
    """

    title: str
    questions: tuple[Question, ...]
    outcomes: dict[str, Outcome]
    scales: dict[str, tuple[Option, ...]]
    crops: tuple[str, ...] = ()
    crop_classes: tuple[str, ...] = ()
    idle_classes: tuple[str, ...] = ("fallow", "non-ag")

    @cached_property
    def by_id(self) -> dict[str, Question]:
        return {question.id: question for question in self.questions}

    def options(self, question: Question) -> tuple[Option, ...]:
        """The answers to choose from; none for free text or a number."""
        return self.scales.get(question.scale, ())

    def is_wide(self, outcome: Outcome) -> bool:
        """Whether an outcome stands for its whole side of the divide, as "small grains" does and "wheat" does not."""
        fellows = [other for other in self.outcomes.values() if other.is_crop is outcome.is_crop]
        if outcome.is_crop:
            return all(set(outcome.classes) <= set(other.classes) for other in fellows)
        return outcome.classes == fellows[0].classes

    def tidy_answer(self, question: Question, value: str) -> str:
        """`value` as it is stored, if it can answer `question`."""
        value = value.strip()
        options = self.options(question)
        if options and value not in [option.code for option in options] and value != question.default:
            codes = ", ".join(option.code for option in options)
            raise InputError(f"{value!r} does not answer question {question.id}.", f"Choose from {codes}.")
        if question.scale == "number" and value:
            value = value.replace(",", ".").replace("−", "-")
            if not _is_number(value):
                raise InputError(f"{value!r} does not answer question {question.id}.", "Give a number, or nothing.")
        return value


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
