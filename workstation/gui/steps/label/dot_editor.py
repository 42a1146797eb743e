"""All that can be said of the selected dot."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.legend import CropClass
from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.label.dot_table import DotTable
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.widgets.basics import column, label, plain_tip, row, shrinkable
from workstation.gui.widgets.class_buttons import ClassButtons, KeyedButton
from workstation.workflows.labels.editing import clear_label, label_dot, set_cannot_tell, set_comment, set_confidence
from workstation.workflows.labels.notes import Note, own_label, visible_notes
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.project.records import Confidence, Label
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire import answering

_MOST_NOTE_LINES = 3


def needs_dot(session: Session) -> str | None:
    """Say why a command about the selected dot cannot run, or return None if it can."""
    return None if session.dot else "Select a dot first."


class DotEditor(QWidget):
    """Shows the label in view, the analyst's own note for editing, and the others' notes for reading."""

    def __init__(self, session: Session, commands: CommandTable, order: DotTable, interviewer: Interviewer) -> None:
        super().__init__()
        self._session = session
        self._order = order
        self._interviewer = interviewer
        self._others: list[Note] = []
        self.others_notes = shrinkable(label(role="muted"))
        self.comment = QLineEdit()
        command = partial(Command, menu="Label", section="dot", step="label", obstacle=needs_dot)
        commands.add(
            command("cannot tell", "Cannot tell", self._toggle_cannot_tell, keys=("U",), tip="Again takes it back."),
            command(
                "confidence", "Change the confidence", self._cycle_confidence, keys=("R",), tip="High, medium or low."
            ),
            command("comment", "Write a comment", self.comment.setFocus, keys=("M",)),
            command("clear label", "Clear the label", lambda: self._edit(clear_label), keys=("Del",)),
        )
        self.classes = ClassButtons()
        self.classes.chosen.connect(self.give_class)
        self._cannot_tell = KeyedButton("Cannot tell", "U")
        self._confidence = KeyedButton("", "R")
        self._cannot_tell.clicked.connect(lambda: commands.run("cannot tell"))
        self._confidence.clicked.connect(lambda: commands.run("confidence"))
        self._confidence.setToolTip("How sure you are: high, medium or low")
        self.comment.setPlaceholderText("Your comment (M)")
        self.comment.editingFinished.connect(self._save_comment)
        self.comment.returnPressed.connect(self.comment.clearFocus)
        self._commented: tuple[Segment, int] | None = None
        session.leaving.connect(self._save_comment)
        buttons = row(self._cannot_tell, self._confidence, spacing=4)
        self.setLayout(column(self.classes, buttons, self.comment, self.others_notes, spacing=4))

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self._show_others()

    def refresh(self, segment: Segment) -> None:
        """Show what has been said of the selected dot."""
        dot = self._session.dot
        commented = (segment, dot.id) if dot else None
        if commented != self._commented:
            self._save_comment()
        self._commented = commented
        in_view = self._label
        own = self._own
        self.setEnabled(dot is not None)
        self.classes.show_legend(segment.project.legend, in_view.verdict)
        self._cannot_tell.setChecked(in_view.cannot_tell)
        self._confidence.title = f"Confidence {own.confidence}"
        self._confidence.setChecked(own.confidence is not Confidence.HIGH)
        self._confidence.update()
        if not self.comment.isModified():
            self.comment.setText(own.comment)
        self._others = [note for note in visible_notes(segment).get(own.dot, []) if note.analyst != own.analyst]
        self._show_others()

    def give_class(self, crop: CropClass) -> None:
        """The quick label or, where a finished path waits for one of several classes, its last answer."""
        interview = self._interviewer.interview
        dot = self._session.selection.dot
        seconds = self._session.time_spent
        if interview and dot in interview.dots:
            self.decide(lambda _, dot: answering.give_class(interview, dot, crop.name, seconds=seconds))
        else:
            self.decide(partial(label_dot, class_name=crop.name, seconds=seconds))

    def decide(self, edit: Callable[[Segment, int], object]) -> None:
        """Make an edit, and move on unless it returns False to say that the dot is still open."""
        # Found first, since the edit may take this dot out of a filtered table.
        following = self._order.following(self._label.is_decided)

        def edit_and_move_on(segment: Segment, dot: int) -> None:
            if edit(segment, dot) is not False:
                self._session.select(dot=following or dot)

        self._edit(edit_and_move_on)

    @property
    def _label(self) -> Label:
        own = self._own
        return visible_labels(self._session.require_segment()).get(own.dot, own)

    @property
    def _own(self) -> Label:
        return own_label(self._session.require_segment(), self._session.selection.dot or 0)

    def _show_others(self) -> None:
        """A line for each note, cut short so that the questions keep their room. The tooltip has them whole."""
        whole = [note.attributed for note in self._others]
        lines = [" ".join(text.split()) for text in whole]
        if len(lines) > _MOST_NOTE_LINES:
            rest = self._others[_MOST_NOTE_LINES - 1 :]
            lines[_MOST_NOTE_LINES - 1 :] = [f"More from {', '.join(note.analyst for note in rest)}"]
        metrics = self.others_notes.fontMetrics()
        fitted = [metrics.elidedText(line, Qt.TextElideMode.ElideRight, self.width()) for line in lines]
        self.others_notes.setText("\n".join(fitted))
        self.others_notes.setToolTip(plain_tip("\n".join(whole)))
        self.others_notes.setVisible(bool(lines))

    def _edit(self, edit: Callable[[Segment, int], object]) -> bool:
        self._save_comment()
        dot = self._session.dot
        return dot is not None and self._session.attempt(lambda: edit(self._session.require_segment(), dot.id))

    def _toggle_cannot_tell(self) -> None:
        marking = not self._label.cannot_tell
        make = self.decide if marking else self._edit
        make(partial(set_cannot_tell, cannot_tell=marking, seconds=self._session.time_spent))

    def _cycle_confidence(self) -> None:
        levels = list(Confidence)
        following = (levels.index(self._own.confidence) + 1) % len(levels)
        self._edit(partial(set_confidence, confidence=levels[following]))

    def _save_comment(self) -> None:
        """To the dot on which it was typed, even if the selection has moved since."""
        if self.comment.isModified() and self._commented:
            self.comment.setModified(False)
            self._session.attempt(partial(set_comment, *self._commented, self.comment.text().strip()))
