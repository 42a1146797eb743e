"""Walking a questionnaire: from the answers so far to the path that they make."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from workstation.core.labeling.questionnaire import Question, Questionnaire

Date = datetime.date | None
"""The acquisition that an answer is about, or None for a question that is asked once."""


class Giver(StrEnum):
    ANALYST = "analyst"
    MACHINE = "machine"
    ACCEPTED = "accepted"
    """The machine, as accepted by the analyst."""


@dataclass(frozen=True)
class Slot:
    """A place for one answer. A loop visits a question again, and `visit` counts from 0."""

    question: str
    visit: int = 0
    date: Date = None


@dataclass(frozen=True)
class Answer:
    """`analyst` is who gave or accepted it."""

    slot: Slot
    value: str
    giver: Giver = Giver.ANALYST
    analyst: str = ""


@dataclass(frozen=True)
class Proposal:
    """The machine's answers to a question, by date, and its reason in a line. What is `measured` is not asked."""

    values: Mapping[Date, str]
    reason: str
    measured: bool = False


@dataclass(frozen=True)
class PathStep:
    question: Question
    answers: dict[Slot, Answer | None]
    proposal: Proposal | None = None
    measured: bool = False

    @property
    def values(self) -> dict[Date, str]:
        return {slot.date: answer.value for slot, answer in self.answers.items() if answer}


@dataclass
class Path:
    """The steps so far. Without an `outcome`, the last of them lacks an answer."""

    steps: list[PathStep] = field(default_factory=list)
    outcome: str | None = None

    def latest(self, question: str) -> PathStep | None:
        return next((step for step in reversed(self.steps) if step.question.id == question), None)

    def values(self, question: str) -> dict[Date, str]:
        step = self.latest(question)
        return step.values if step else {}

    def slots(self) -> Iterator[tuple[PathStep, Slot]]:
        """The places that an analyst can answer in."""
        return ((step, slot) for step in self.steps if not step.measured for slot in step.answers)

    @property
    def answers(self) -> list[Answer]:
        return [answer for step in self.steps for answer in step.answers.values() if answer]

    @property
    def open_slot(self) -> Slot | None:
        return next((slot for step, slot in self.slots() if step.answers[slot] is None), None)

    @property
    def proposed(self) -> list[Answer]:
        """The machine's answers that nobody has accepted yet."""
        answers = [step.answers[slot] for step, slot in self.slots()]
        return [answer for answer in answers if answer and answer.giver is Giver.MACHINE]


Proposer = Callable[[Question, Sequence[Date], Path], Proposal | None]


def walk(
    questionnaire: Questionnaire,
    dates: Sequence[datetime.date],
    given: Iterable[Answer] = (),
    propose: Proposer | None = None,
) -> Path:
    """Follow the `given` answers, and the proposals where there are none, as far as they lead.

    An answer that lies off the path does no harm, and counts again if the path comes back to it. A question that a
    loop sends back to is for the analyst to think over, so nothing is proposed for it.
    """
    known = {answer.slot: answer for answer in given}
    path = Path()
    visits = Counter[str]()
    name = questionnaire.questions[0].id
    while name not in questionnaire.outcomes:
        question = questionnaire.by_id[name]
        visit = visits[name] if question.is_asked_afresh else 0
        visits[name] += 1
        asked = _dates_asked(question, dates, path)
        proposal = _repeated(question, path) or (propose(question, asked, path) if propose and not visit else None)
        step = _step(question, [Slot(name, visit, date) for date in asked], known, proposal)
        path.steps.append(step)
        if None in step.answers.values():
            return path
        name = _next(question, path)
    path.outcome = name
    return path


def _dates_asked(question: Question, dates: Sequence[datetime.date], path: Path) -> list[Date]:
    condition = path.values(question.only_where_yes)
    passing = [date for date in dates if condition.get(date, condition.get(None, "yes")) == "yes"]
    if question.per_date:
        return list(passing)
    # A question that is asked once belongs to the last acquisition.
    return [None] if not dates or dates[-1] in passing else []


def _repeated(question: Question, path: Path) -> Proposal | None:
    if not question.repeats:
        return None
    affirmed = "yes" in path.values(question.repeats).values()
    return Proposal({None: "yes" if affirmed else "no"}, f"As question {question.repeats} was answered.", measured=True)


def _step(question: Question, slots: list[Slot], known: dict[Slot, Answer], proposal: Proposal | None) -> PathStep:
    if proposal is None:
        return PathStep(question, {slot: known.get(slot) for slot in slots})
    values = proposal.values
    proposed = {slot: Answer(slot, values[slot.date], Giver.MACHINE) for slot in slots if slot.date in values}
    if proposal.measured and len(proposed) == len(slots):
        return PathStep(question, dict(proposed), proposal, measured=True)
    return PathStep(question, {slot: known.get(slot) or proposed.get(slot) for slot in slots}, proposal)


def _next(question: Question, path: Path) -> str:
    for branch in question.branches:
        values = [value for name in branch.of or [question.id] for value in path.values(name).values()]
        if values and (all if branch.on == "all" else any)(value in branch.when for value in values):
            return branch.go
    return question.next
