"""Cutting a survey's segments from imagery, drawing more of them, and checking their labels."""

from PyQt6.QtWidgets import QWidget

from workstation.gui.session import Session
from workstation.gui.steps.checks.desk import ChecksDesk
from workstation.gui.steps.imagery.import_dialog import ImportDialog
from workstation.gui.steps.survey.overview import Overview, overview_of
from workstation.gui.widgets.basics import column, disable_for, form, note
from workstation.gui.widgets.dialog import Companion, Dialog
from workstation.gui.widgets.forms import whole_number
from workstation.workflows.survey.checks import survey_segments
from workstation.workflows.survey.estimating import RegionalEstimate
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


class SurveyChecksDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._segments = survey_segments(session.require_project())
        super().__init__(parent, "Check the survey's labels", session, session.project_changed)
        self.desk = ChecksDesk(session, self.attempt)
        self.set_body(column(self.desk))
        self.resize(480, 420)
        self.refresh()

    def refresh(self) -> None:
        project = self.session.require_project()
        self._segments = survey_segments(project)
        self.desk.show_checks(self._segments, [])
        self.fetch(lambda: overview_of(project), self._show)

    def _show(self, overview: Overview | None) -> None:
        found = overview.outcome if overview else None
        checks = found.checks if isinstance(found, RegionalEstimate) else None
        if checks:
            self.desk.show_checks(self._segments, [checks.confusion_listing], checks.covers)
        else:
            self.desk.show_checks(self._segments, [], "Estimate the region to pool them.")
