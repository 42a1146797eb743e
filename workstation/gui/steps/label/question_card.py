"""The question in hand, with what the machine makes of it and the ways to answer."""

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLineEdit, QSizePolicy, QToolButton

from workstation.core.labeling.path import Giver, PathStep, Slot
from workstation.core.labeling.questionnaire import Option
from workstation.gui.steps.label.path_table import answer_text
from workstation.gui.widgets.basics import column, empty, label, note
from workstation.gui.widgets.class_buttons import KeyedButton
from workstation.workflows.questionnaire.interview import Interview

_MOST_SHARES_SHOWN = 6


class QuestionCard(QFrame):
    answered = pyqtSignal(str)
    date_chosen = pyqtSignal(Slot)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.question = label(role="strong", wrap=True)
        self.remarks = note()
        self._dates = QHBoxLayout()
        self._options = QGridLayout()
        self._dates.setSpacing(1)
        self._options.setSpacing(3)
        self._buttons: dict[Option, KeyedButton] = {}
        self._keys: dict[Option, str] = {}
        self.text = QLineEdit()
        self.text.setPlaceholderText("Type the answer, and press Enter")
        self.text.returnPressed.connect(lambda: self.answered.emit(self.text.text()))
        self.setLayout(column(self.question, self._dates, self.remarks, self._options, self.text, margin=7, spacing=5))
        self._shown: object = None

    def show_question(
        self, interview: Interview, step: PathStep, slot: Slot, keys: dict[Option, str], *, take_focus: bool
    ) -> None:
        """`keys` has the key of each answer that has one."""
        question = step.question
        answer = step.answers[slot]
        options = interview.questionnaire.options(question)
        if (step, slot, keys) == self._shown and self.isVisible():
            return
        self._shown = step, slot, keys
        self.question.setText(f"{question.id}. {question.text}")
        remarks = [self._about_answer(interview, step, slot), *self._records(interview, step)]
        self.remarks.setText("\n".join(filter(None, remarks)))
        self.remarks.setVisible(bool(self.remarks.text()))
        self._show_dates(interview, step, slot)
        self._show_options(options, keys, answer.value if answer else None, enabled=not step.measured)
        self.text.setVisible(not options)
        self.text.setReadOnly(step.measured)
        self.text.setText(answer.value if answer else "")
        self.show()
        if take_focus and not options and not step.measured:
            self.text.setFocus()
            self.text.selectAll()

    def _about_answer(self, interview: Interview, step: PathStep, slot: Slot) -> str:
        answer = step.answers[slot]
        proposal = step.proposal
        lines = ["Asked once for the whole segment."] if step.question.scope == "segment" else []
        if answer and answer.giver is not Giver.MACHINE:
            lines.append(f"{'Accepted' if answer.giver is Giver.ACCEPTED else 'Answered'} by {answer.analyst}.")
        if proposal:
            proposed = proposal.values.get(slot.date)
            differs = answer is not None and proposed and proposed != answer.value
            said = answer_text(interview.questionnaire, step, proposed)
            lines.append((f"The machine says: {said}. " if differs else "") + proposal.reason)
        return " ".join(lines)

    def _records(self, interview: Interview, step: PathStep) -> list[str]:
        """The county's figures, beside the questions that need them."""
        background = interview.segment.background
        evidence = step.question.evidence
        shares = sorted(background.shares.items(), key=lambda item: -item[1])[:_MOST_SHARES_SHOWN]
        listed = ", ".join(f"{name} {share:g}\N{NO-BREAK SPACE}%" for name, share in shares)
        missing = "none yet (Segment > Crop calendar)"
        lines = {"shares": f"County: {listed or missing}", "weather": f"Weather: {background.notes[:300] or missing}"}
        return [line for kind, line in lines.items() if kind in evidence]

    def _show_dates(self, interview: Interview, step: PathStep, current: Slot) -> None:
        empty(self._dates)
        for slot, answer in step.answers.items():
            if slot.date:
                chip = QToolButton()
                given = answer_text(interview.questionnaire, step, answer.value if answer else None, short=True)
                chip.setText(f"{slot.date.day}\n{slot.date:%b}\n{given}")
                chip.setCheckable(True)
                chip.setChecked(slot == current)
                chip.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                chip.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                chip.setToolTip("Shift with an answer's key gives it on every date, unless a menu has that key")
                chip.clicked.connect(lambda _, slot=slot: self.date_chosen.emit(slot))
                self._dates.addWidget(chip)

    def _show_options(
        self, options: tuple[Option, ...], keys: dict[Option, str], chosen: str | None, *, enabled: bool
    ) -> None:
        if options != tuple(self._buttons) or keys != self._keys:
            empty(self._options)
            self._keys = keys
            self._buttons = {option: KeyedButton(option.text, keys.get(option, "")) for option in options}
            across = 3 if len(options) == 3 and sum(len(option.text) for option in options) < 22 else 2
            for index, (option, button) in enumerate(self._buttons.items()):
                button.clicked.connect(lambda _, option=option: self.answered.emit(option.code))
                self._options.addWidget(button, *divmod(index, across))
            for index in range(3):
                self._options.setColumnStretch(index, len(options[index].text) + 6 if across == 3 else index < across)
        for option, button in self._buttons.items():
            button.setChecked(option.code == chosen)
            button.setEnabled(enabled)
