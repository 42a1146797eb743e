"""Saying who is labeling, and taking in a colleague's work."""

from functools import partial

from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from workstation.core.errors import InputError
from workstation.core.legend import tidy_name
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.path_field import PathField
from workstation.workflows.questionnaire.analysts import analyst_names
from workstation.workflows.questionnaire.merge import merge_labels

_ABOUT_ALONE = (
    "Working alone, you label every dot afresh, for comparison. Otherwise your label overrules the one you see."
)


class AnalystDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Who is labeling?", "Continue")
        self._session, project = session, session.require_project()
        self.name = QComboBox()
        self.name.setEditable(True)
        self.name.addItems(analyst_names(project))
        self.name.setCurrentText(project.analyst)
        self.alone = QCheckBox("Alone: hide the other analysts' labels")
        self._blind = QCheckBox("Blind: hide the machine's proposals")
        self.alone.setChecked(session.habits.alone)
        self._blind.setChecked(session.habits.blind)
        self.name.editTextChanged.connect(
            lambda name: self.alone.setChecked(session.habits.alone or name != project.analyst)
        )
        self.set_body(column(form(("Name", self.name)), self.alone, self._blind, note(_ABOUT_ALONE)))
        self.setMinimumWidth(380)

    def apply(self) -> None:
        if not (name := tidy_name(self.name.currentText())):
            raise InputError("The analyst has no name.", "Type one.")
        QSettings().setValue("analyst", name)
        self._session.work_as(name, alone=self.alone.isChecked(), blind=self._blind.isChecked())


class MergeDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Merge a colleague's labels", "Merge")
        self._session = session
        self.folder = PathField(lambda: files.ask_folder(self, "Your colleague's copy"))
        self._name = QLineEdit()
        self._name.setPlaceholderText("Only if they worked under your name")
        about = note("Labels that are new or newer in their copy come over with their answers. Undo takes it all back.")
        self.set_body(column(form(("Their project", self.folder), ("Call them", self._name)), about))

    def apply(self) -> None:
        session = self._session
        if self.folder.path is None:
            raise InputError("No project is chosen.", "Choose the folder of your colleague's copy.")
        work = partial(
            merge_labels, session.require_project(), self.folder.path, as_analyst=tidy_name(self._name.text()) or None
        )
        session.jobs.start(
            "merge", work, lambda count: session.noticed.emit([f"Merged {count} labels."]), title="Merging"
        )
