"""Cutting a survey's segments from imagery, and drawing more of them."""

from PyQt6.QtWidgets import QWidget

from workstation.gui.session import Session
from workstation.gui.steps.imagery.import_dialog import ImportDialog
from workstation.gui.widgets.basics import column, disable_for, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import whole_number
from workstation.workflows.survey.planning import enlarge_survey
from workstation.workflows.survey.state import MOST_SEGMENTS


class CutDialog(ImportDialog):
    """The import dialog, but the sample names the segments."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, new_project=False)
        self.setWindowTitle("Cut the survey's segments")
        self.confirm.setText("Cut")
        self.segment.setEditText("Every drawn cell that the files cover")
        disable_for(self.segment, "The survey names its segments.")


class MoreDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Draw more segments", "Draw")
        self._session = session
        self.count = whole_number(4, 1, MOST_SEGMENTS)
        about = note("The draw goes on where it stopped, so the larger sample is as random as the first.")
        self.set_body(column(about, form(("More segments", self.count))))

    def apply(self) -> None:
        enlarge_survey(self._session.require_project(), self.count.value())
        self._session.sync()
