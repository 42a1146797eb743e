"""The questionnaire: the path so far, and under it the question in hand or the outcome."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QHideEvent, QShowEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.labeling.questionnaire import Option
from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.state import Attention, Display
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.steps.label.path_table import PathTable
from workstation.gui.steps.label.question_card import QuestionCard
from workstation.gui.views.date_choice import dates_with
from workstation.gui.widgets.basics import STRETCH, card, column, holder, label, note
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire import answering
from workstation.workflows.questionnaire.interview import ANY_CLASS, Interview, Verdict

Decide = Callable[[Callable[[Segment, int], object]], None]
_BLIND_DOT = (
    "A random fifth of the dots come without one, to show whether proposals sway you. Press the key of your own class."
)
_INVITATION = "Press the key of its class, or click the class above. After a few dots, the machine proposes."
_ABOUT_QUESTIONS = "The questions are optional. With a crop calendar, the machine answers them from the first dot on."
_ANSWER_PREFIX = "answer "


def _hint(verdict: Verdict) -> str:
    if not verdict.among:
        return ""
    return "For another class, press its key." if verdict.name else "Then press the key of the class that fits best."


class QuestionsTab(QWidget):
    def __init__(self, session: Session, commands: CommandTable, interviewer: Interviewer, decide: Decide) -> None:
        super().__init__()
        self._session = session
        self._commands = commands
        self._interviewer = interviewer
        self._decide = decide
        command = partial(
            Command, menu="Label", section="questions", step="label", obstacle=self._obstacle, overrides=True
        )
        commands.add(
            command("accept", "Accept the proposed path", self._accept, keys=("Return", "Enter")),
            command("previous question", "Previous question", lambda: interviewer.move(-1), keys=("Up",), repeats=True),
            command("next question", "Next question", self._next_question, keys=("Down",), repeats=True),
            command(
                "first question",
                "First question about the segment",
                lambda: interviewer.go_to(interviewer.slots[0]),
                keys=("Home",),
            ),
            command(
                "outcome",
                "Past the last question",
                lambda: interviewer.go_to(interviewer.path.open_slot),
                keys=("End",),
            ),
        )
        self.path = PathTable(interviewer)
        self.card = QuestionCard()
        self.card.answered.connect(self._answer)
        self.card.date_chosen.connect(interviewer.go_to)
        self.verdict = label(role="strong", wrap=True)
        self._reason = note()
        self._accept_button = commands.button("accept", "Accept  (Enter)", primary=True)
        self._outcome = card(column(self.verdict, self._reason, self._accept_button, margin=7, spacing=4))
        asking = card(column(label("What grows at the marked pixel?", "strong"), note(_INVITATION), margin=7))
        begin = commands.button("next question", "Answer questions instead  (Down)")
        begin.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.invitation = holder(column(asking, STRETCH, begin))
        self._calendar = card(
            column(note(_ABOUT_QUESTIONS), commands.button("calendar", "Set the crop calendar…"), margin=7)
        )
        self.no_proposal = card(
            column(label("No proposal for this dot", "strong"), note(_BLIND_DOT), margin=7, spacing=4)
        )
        self._own_display: Display | None = None
        self._keyed: object = None
        self._path_pane = holder(column(self.path.ruler, self.path, spacing=0))
        parts = (self.invitation, self._path_pane, self.card, self._outcome, self.no_proposal, self._calendar)
        layout = column(*parts, spacing=5)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        for part in (self.invitation, self._calendar):
            part.hide()
        self.setLayout(layout)
        self.setContentsMargins(0, 6, 0, 0)
        interviewer.changed.connect(self._refresh)

    def showEvent(self, _: QShowEvent | None) -> None:
        self._refresh()
        self._commands.refresh()

    def hideEvent(self, _: QHideEvent | None) -> None:
        self._light_up(Attention())
        self._commands.refresh()

    @property
    def _is_unaided(self) -> bool:
        """Whether the machine has neither a calendar nor a label to go by."""
        interview = self._interviewer.interview
        return interview is not None and not (interview.facts.sought or interview.proposals)

    @property
    def _is_inviting(self) -> bool:
        """An unaided path stops at a question that means nothing to a newcomer, so it waits until it is asked for."""
        interviewer = self._interviewer
        interview = interviewer.interview
        dot = self._session.selection.dot
        if interview is None or dot is None or interviewer.engaged or not self._is_unaided:
            return False
        return interviewer.path.outcome in (None, ANY_CLASS) and not interview.sheet(dot).answers

    def _obstacle(self, _: Session) -> str | None:
        has_path = self.isVisible() and self._interviewer.path.steps
        return None if has_path else "Select a dot, with the Questions tab open."

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        interviewer = self._interviewer
        interview = interviewer.interview
        dot = self._session.selection.dot
        is_inviting = self._is_inviting
        step = None if is_inviting else interviewer.step
        outcome = None if is_inviting else interviewer.path.outcome
        slot = interviewer.cursor
        self.invitation.setVisible(is_inviting)
        self._path_pane.setVisible(not is_inviting)
        self.path.refresh()
        self._calendar.setVisible(self._is_unaided)
        is_blind_dot = interview is not None and dot in interview.withheld and not self._session.habits.blind
        self.no_proposal.setVisible(is_blind_dot and not self._is_unaided and not interviewer.engaged)
        options = interview.questionnaire.options(step.question) if interview and step and not step.measured else ()
        keys = self._bind_keys(options, per_date=bool(step and step.question.per_date))
        if interview and step and slot:
            self.card.show_question(interview, step, slot, keys, take_focus=interviewer.engaged)
            self._light_up(Attention(step.question.evidence, slot.date) if interviewer.engaged else Attention())
        else:
            self.card.hide()
            self._light_up(Attention())
        self._outcome.setVisible(outcome is not None)
        if interview and dot and outcome:
            self._show_outcome(interview, dot, outcome)
        if self._commands.action("accept").isEnabled() != (self._obstacle(self._session) is None):
            self._commands.refresh()

    def _show_outcome(self, interview: Interview, dot: int, outcome: str) -> None:
        path = self._interviewer.path
        verdict = interview.verdict(dot, interview.questionnaire.outcomes[outcome])
        standing = visible_labels(interview.segment).get(dot)
        recorded = (
            not path.proposed
            and standing is not None
            and standing.is_decided
            and standing.source in answering.FROM_A_PATH
            and not answering.is_reopened(interview, standing)
        )
        crop = interview.segment.project.legend.get(standing.verdict) if standing and recorded else None
        name = crop.name if crop else verdict.name
        title = verdict.outcome.title
        if name and outcome == ANY_CLASS:
            title = name
        as_class = f", as {name}" if name and name.casefold() != title.casefold() else ""
        proposals = interview.proposals if interview.follows_proposals else None
        if proposals and name and path.proposed and name == proposals.likeliest(dot):
            self.verdict.setText(f"Proposed: {name}, {proposals.chances(dot)[name]:.0%}")
            self._reason.setText("\n".join(proposals.reasons(dot, name)) or interview.reason(path))
        else:
            self.verdict.setText(f"{'Proposed' if path.proposed else 'Outcome'}: {title}{as_class}")
            self._reason.setText(" ".join(filter(None, [interview.reason(path), "" if recorded else _hint(verdict)])))
        self._reason.setVisible(self._interviewer.cursor is None and bool(self._reason.text()))
        self._accept_button.setVisible(not recorded and bool(path.proposed or name))

    def _light_up(self, attention: Attention) -> None:
        """Bring the question's date and product into view, and the analyst's own back when it is left."""
        session = self._session
        if attention == session.attention:
            return
        session.attend(attention)
        own = self._own_display or session.display
        self._own_display = None
        if own.dates and session.segment and set(own.dates) <= set(session.segment.dates):
            product = next(iter({"product-1", "kraus"}.intersection(attention.evidence)), own.product)
            session.show(**dates_with(own, attention.date or own.active), product=product)
            self._own_display = own if attention.date or product != own.product else None

    def _kept_keys(self) -> set[str]:
        """The keys that no answer may take: a class's button or a menu shows them, and must stay true."""
        others = (command for command in self._commands if not command.name.startswith(_ANSWER_PREFIX))
        return {key for command in others if command.step in ("", "label") for key in command.keys}

    def _bind_keys(self, options: tuple[Option, ...], *, per_date: bool) -> dict[Option, str]:
        """Make a command of each answer. Returns the keys of those that could have their own."""
        kept = self._kept_keys() if options else set()
        keys = {option: option.key.upper() for option in options if option.key.upper() not in kept}
        if (options, per_date, kept) == self._keyed:
            return keys
        self._keyed = options, per_date, kept

        def command(name: str, title: str, run: Callable[[], None], key: str) -> Command:
            own = () if key in kept else (key,)
            return Command(_ANSWER_PREFIX + name, title, run, keys=own, step="label", obstacle=self._obstacle)

        answers = []
        for option in options:
            key = option.key.upper()
            give = partial(self._answer, option.code)
            answers.append(command(option.code, f"Answer: {option.text}", give, key))
            if per_date:
                give = partial(give, every_date=True)
                answers.append(command(f"all {option.code}", f"On every date: {option.text}", give, f"Shift+{key}"))
        self._commands.remove(_ANSWER_PREFIX)
        self._commands.add(*answers)
        return keys

    def _next_question(self) -> None:
        interviewer = self._interviewer
        if self._is_inviting and interviewer.cursor:
            interviewer.go_to(interviewer.cursor)
        else:
            interviewer.move(1)

    def _answer(self, value: str, *, every_date: bool = False) -> None:
        interviewer = self._interviewer
        session = self._session
        interview = interviewer.interview
        step = interviewer.step
        cursor = interviewer.cursor
        dot = session.selection.dot
        if interview is None or step is None or cursor is None or step.measured:
            return
        slots = list(step.answers) if every_date else [cursor]
        # Whoever corrects a finished path stays to see where it now leads.
        was_open = interviewer.path.outcome is None
        settled = []

        def give(_: Segment, dot: int) -> bool:
            settled.append(answering.answer(interview, dot, slots, value, seconds=session.time_spent))
            return settled[0] and was_open

        self._decide(give)
        if settled and session.selection.dot == dot:
            interviewer.move_past(slots[-1])

    def _accept(self) -> None:
        interviewer = self._interviewer
        session = self._session
        accepted = session.selection.dot
        interview = interviewer.interview
        if interview and not self._is_inviting:
            self._decide(lambda _, dot: answering.accept(interview, dot, seconds=session.time_spent))
            if session.selection.dot == accepted:
                interviewer.go_to(interviewer.path.open_slot)
