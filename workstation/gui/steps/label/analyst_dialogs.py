"""Saying who is labeling, and taking in a colleague's work."""

from functools import partial

from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from workstation.core.errors import InputError, NotReadyError
from workstation.core.legend import tidy_name
from workstation.core.words import counted
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.path_field import PathField
from workstation.workflows.labels.editing import SETTLED_SUFFIX, TRUTH_ANALYST
from workstation.workflows.labels.standing import decided_dots
from workstation.workflows.questionnaire.analysts import analyst_names
from workstation.workflows.questionnaire.merge import merge_labels

_ABOUT_ALONE = (
    "Working alone, you label every dot afresh, for comparison. Otherwise your label overrules the one you see."
)


def _checked_name(name: str) -> str:
    if name == TRUTH_ANALYST or name.endswith(SETTLED_SUFFIX):
        raise InputError(f"The name {name} is kept for labels from truth or for settlements.", "Type another.")
    return name


class AnalystDialog(Dialog):
    """Changes who is labeling, but never under a job: a job stores its work as the analyst's of that moment."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Who is labeling?", "Continue")
        self._session = session
        project = session.require_project()
        self.name = QComboBox()
        self.name.setEditable(True)
        self.name.addItems(analyst_names(project))
        self.name.setCurrentText(project.analyst)
        self.alone = QCheckBox("Alone: hide the other analysts' labels")
        self._blind = QCheckBox("Blind: hide the machine's proposals")
        self.alone.setChecked(session.habits.alone)
        self._blind.setChecked(session.habits.blind)
        # The first analyst, who only gives a name, has nobody to hide from, and would lose the running estimate.
        has_labels = any(map(decided_dots, project.segments))
        self.name.editTextChanged.connect(
            lambda name: self.alone.setChecked(session.habits.alone or (has_labels and name != project.analyst))
        )
        self.set_body(column(form(("Name", self.name)), self.alone, self._blind, note(_ABOUT_ALONE)))
        self.setMinimumWidth(380)

    def accept(self) -> None:
        if self.attempt(self._check):
            # A cancelled job runs on until it notices. Titled jobs take turns, so an empty one waits for its end.
            self.run_job(self._session.jobs, lambda: None, self._finish, title="Changing the analyst")

    def apply(self) -> None:
        self._check()
        name = tidy_name(self.name.currentText())
        QSettings().setValue("analyst", name)
        self._session.work_as(name, alone=self.alone.isChecked(), blind=self._blind.isChecked())

    def _finish(self, _: None) -> None:
        super().accept()

    def _check(self) -> None:
        if not _checked_name(tidy_name(self.name.currentText())):
            raise InputError("The analyst has no name.", "Type one.")
        job = self._session.jobs.current
        if job:
            analyst = self._session.require_project().analyst
            cause = f"“{job.title}” is still running, and its work belongs to {analyst}."
            raise NotReadyError(cause, "Continue once it has finished, or cancel it first.")


class MergeDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Merge a colleague's labels", "Merge")
        self._session = session
        self.folder = PathField(lambda: files.ask_folder(self, "Your colleague's copy"))
        self._name = QLineEdit()
        self._name.setPlaceholderText("Only if they worked under your name")
        about = note("Their new or newer labels and notes come over with their answers. Undo takes it all back.")
        self.set_body(column(form(("Their project", self.folder), ("Call them", self._name)), about))

    def apply(self) -> None:
        session = self._session
        if self.folder.path is None:
            raise InputError("No project is chosen.", "Choose the folder of your colleague's copy.")
        name = _checked_name(tidy_name(self._name.text()))
        work = partial(merge_labels, session.require_project(), self.folder.path, as_analyst=name or None)
        session.jobs.start(
            "merge", work, lambda count: session.noticed.emit([f"Merged {counted(count, 'label')}."]), title="Merging"
        )
