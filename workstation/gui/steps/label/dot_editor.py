"""All that can be said of the selected dot."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.legend import CropClass
from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.label.dot_table import DotTable
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.widgets.basics import column, row
from workstation.gui.widgets.class_buttons import ClassButtons, KeyedButton
from workstation.workflows.labels.editing import clear_label, label_dot, set_cannot_tell, set_comment, set_confidence
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.project.records import Confidence, Label
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire import answering


def needs_dot(session: Session) -> str | None:
    return None if session.dot else "Select a dot first."


class DotEditor(QWidget):
    def __init__(self, session: Session, commands: CommandTable, order: DotTable, interviewer: Interviewer) -> None:
        super().__init__()
        self._session, self._order, self._interviewer = session, order, interviewer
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
        self._cannot_tell, self._confidence = KeyedButton("Cannot tell", "U"), KeyedButton("", "R")
        self._cannot_tell.clicked.connect(lambda: commands.run("cannot tell"))
        self._confidence.clicked.connect(lambda: commands.run("confidence"))
        self._confidence.setToolTip("How sure you are: high, medium or low")
        self.comment.setPlaceholderText("Comment (M)")
        self.comment.editingFinished.connect(self._save_comment)
        self.comment.returnPressed.connect(self.comment.clearFocus)
        self._commented: tuple[Segment, int] | None = None
        session.leaving.connect(self._save_comment)
        self.setLayout(
            column(self.classes, row(self._cannot_tell, self._confidence, spacing=4), self.comment, spacing=4)
        )

    def refresh(self, segment: Segment) -> None:
        dot = self._session.dot
        commented = (segment, dot.id) if dot else None
        if commented != self._commented:
            self._save_comment()
        self._commented = commented
        label = self._label
        self.setEnabled(dot is not None)
        self.classes.show_legend(segment.project.legend, label.verdict)
        self._cannot_tell.setChecked(label.cannot_tell)
        self._confidence.title = f"Confidence {label.confidence}"
        self._confidence.setChecked(label.confidence is not Confidence.HIGH)
        self._confidence.update()
        if not self.comment.isModified():
            self.comment.setText(label.comment)

    def give_class(self, crop: CropClass) -> None:
        """The quick label or, where a finished path waits for one of several classes, its last answer."""
        interview, dot, seconds = self._interviewer.interview, self._session.selection.dot, self._session.time_spent
        if interview and dot in interview.dots and crop.name in answering.awaited_classes(interview, dot):
            self.decide(lambda _, dot: answering.accept(interview, dot, crop.name, blind=True, seconds=seconds))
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
        segment, dot = self._session.require_segment(), self._session.selection.dot or 0
        return visible_labels(segment).get(dot) or Label(segment.id, dot, "")

    def _edit(self, edit: Callable[[Segment, int], object]) -> bool:
        self._save_comment()
        dot = self._session.dot
        return dot is not None and self._session.attempt(lambda: edit(self._session.require_segment(), dot.id))

    def _toggle_cannot_tell(self) -> None:
        marking = not self._label.cannot_tell
        (self.decide if marking else self._edit)(
            partial(set_cannot_tell, cannot_tell=marking, seconds=self._session.time_spent)
        )

    def _cycle_confidence(self) -> None:
        levels = list(Confidence)
        self._edit(partial(set_confidence, confidence=levels[(levels.index(self._label.confidence) + 1) % len(levels)]))

    def _save_comment(self) -> None:
        """To the dot on which it was typed, even if the selection has moved since."""
        if self.comment.isModified() and (commented := self._commented):
            self.comment.setModified(False)
            self._session.attempt(partial(set_comment, *commented, self.comment.text().strip()))
