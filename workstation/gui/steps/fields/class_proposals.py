"""The classes that the machine proposes for fields, and the card on which one is accepted."""

from functools import partial

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QWidget

from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.widgets.basics import column, label, note, row
from workstation.workflows.fields.editing import accept_classes
from workstation.workflows.project.records import Field
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.field_proposals import FieldSuggestion, awaits_class, field_suggestions

_JOB = "field classes"
_UNTAUGHT = "Give a few fields their class. The machine then proposes one for the others."


class ClassProposals(QWidget):
    """A job learns them again after every edit. What is accepted is always what is on show."""

    changed = pyqtSignal()

    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        self._commands = commands
        self._segment: Segment | None = None
        self._asked_at: object = None
        self._suggestions: dict[int, FieldSuggestion] = {}
        commands.add(
            Command(
                "accept all classes",
                "Accept all proposed classes",
                self._accept_all,
                menu="Fields",
                section="all",
                step="fields",
                obstacle=lambda _: None if self._suggestions else "No class is proposed.",
            )
        )
        self.proposal = label(role="strong")
        self.proposal.setWordWrap(True)
        self.reason = note()
        for text in (self.proposal, self.reason):
            text.setMinimumWidth(1)  # A long name without spaces must not widen the panel.
        self._accept = commands.button("accept field", "Accept")
        heading = row(self.proposal, self._accept)
        heading.setStretch(0, 1)
        self.setLayout(column(heading, self.reason, spacing=2))

    def of(self, field: Field) -> FieldSuggestion | None:
        return self._suggestions.get(field.id) if awaits_class(field) else None

    def refresh(self, segment: Segment) -> None:
        if segment is not self._segment:
            self._segment = segment
            self._suggestions = {}
        asked_at = segment, segment.project.revision, segment.project.analyst, self._session.habits
        if asked_at != self._asked_at:
            self._asked_at = asked_at
            self._session.jobs.start(_JOB, partial(field_suggestions, segment, True), self._land)
        self._show()

    def accept(self, segment: Segment, ids: list[int]) -> None:
        """Give these fields the classes that are proposed for them, where any is."""
        wanted = set(ids)
        suggestions = filter(None, (self.of(field) for field in segment.fields if field.id in wanted))
        accept_classes(segment, {suggestion.field: suggestion.name for suggestion in suggestions})

    def _accept_all(self) -> None:
        self._session.attempt(lambda: self.accept(self._session.require_segment(), list(self._suggestions)))

    def _land(self, suggestions: dict[int, FieldSuggestion]) -> None:
        self._suggestions = suggestions
        self._show()
        self._commands.refresh()
        self.changed.emit()

    def _show(self) -> None:
        fields = self._session.fields
        is_waiting = len(fields) == 1 and awaits_class(fields[0])
        suggestion = self.of(fields[0]) if is_waiting else None
        self.setVisible(suggestion is not None or (is_waiting and not self._suggestions))
        self.proposal.setVisible(suggestion is not None)
        self._accept.setVisible(suggestion is not None)
        proposal = f"Proposed ({suggestion.probability:.0%}): {suggestion.name}" if suggestion else ""
        self.proposal.setText(proposal.replace("_", "_\N{ZERO WIDTH SPACE}"))  # Registers' names may then wrap.
        self.reason.setText(suggestion.reason if suggestion else _UNTAUGHT)
