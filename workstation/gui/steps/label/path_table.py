"""The path so far, a question to a line."""

from dataclasses import dataclass

from PyQt6.QtCore import Qt

from workstation.core.labeling.path import Giver, PathStep, Slot
from workstation.core.labeling.questionnaire import Questionnaire
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.widgets.table import Column, RecordTable


@dataclass(frozen=True)
class _Line:
    number: str
    title: str
    answer: str
    is_proposed: bool
    slots: tuple[Slot, ...]
    text: str = "Facts about the whole segment, asked once. Click to see them."

    @property
    def about_answer(self) -> str:
        several = " One answer for each date." if len(self.slots) > 1 else ""
        return f"{self.answer}\n{'Proposed by the machine. ' * self.is_proposed}Click to see the evidence.{several}"


def brief(questionnaire: Questionnaire, step: PathStep, value: str | None) -> str:
    """One of several dates' answers: its code, or its initial if the code is a word."""
    if not value:
        return "?" if value is None else "–"
    return value[0].upper() if questionnaire.options(step.question) and value.isalpha() else value


def _line(questionnaire: Questionnaire, step: PathStep, analyst: str) -> _Line:
    answers = list(step.answers.values())
    values = [answer.value if answer else None for answer in answers]
    text = " ".join(brief(questionnaire, step, value) for value in values) or "skipped"
    if len(set(values)) == 1 and values[0]:
        text = next(
            (option.text.lower() for option in questionnaire.options(step.question) if option.code == values[0]),
            values[0],
        )
    givers = {answer.giver for answer in answers if answer}
    proposed = Giver.MACHINE in givers and not step.measured
    is_own = any(answer.giver is Giver.ANALYST and answer.analyst == analyst for answer in answers if answer)
    return _Line(
        step.question.id,
        step.question.title,
        ("✎ " if is_own else "") + text,
        proposed,
        tuple(step.answers),
        step.question.text,
    )


class PathTable(RecordTable[_Line]):
    """The opening questions about the segment fold into one line, except while one of them is in hand."""

    def __init__(self, interviewer: Interviewer) -> None:
        super().__init__(
            [
                Column("Number", lambda line: line.number, 3),
                Column("Question", lambda line: line.title, about=lambda line: line.text),
                Column(
                    "Answer",
                    lambda line: line.answer,
                    14,
                    tentative=lambda line: line.is_proposed,
                    about=lambda line: line.about_answer,
                ),
            ]
        )
        self._interviewer = interviewer
        self.hide_header()
        self.setMinimumHeight(90)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.picked.connect(lambda line: interviewer.go_to(next(iter(line.slots), None)))

    def refresh(self) -> None:
        interview = self._interviewer.interview
        steps = self._interviewer.path.steps
        cursor = self._interviewer.cursor
        lines = []
        if interview:
            lines = [_line(interview.questionnaire, step, interview.segment.project.analyst) for step in steps]
        opening = next((index for index, step in enumerate(steps) if step.question.scope == "dot"), 0)
        if opening > 1 and not any(cursor in line.slots for line in lines[:opening]):
            span = f"{lines[0].number} to {lines[opening - 1].number}"
            is_proposed = any(line.is_proposed for line in lines[:opening])
            lines[:opening] = [_Line("▸", "About the segment", span, is_proposed, tuple(self._interviewer.slots[:1]))]
        self.set_items(lines)
        self.highlight(lambda line: cursor in line.slots and line.number != "▸")
        if cursor is None:
            self.scrollToBottom()
