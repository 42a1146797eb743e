"""The frame of the dialogs that fetch: first find the dates, then fetch them, with progress and a way to stop."""

from collections.abc import Callable
from typing import TypeVar

from PyQt6.QtWidgets import QWidget

from workstation.core.errors import WorkstationError
from workstation.formats.catalogues.sources import Sources
from workstation.gui.jobs import Progress
from workstation.gui.session import FETCHING, Session
from workstation.gui.steps.fetching.date_table import DateTable
from workstation.gui.steps.fetching.progress import JobProgress
from workstation.gui.steps.fetching.request_form import RequestForm
from workstation.gui.widgets.basics import label
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.remedies import ControlPlace
from workstation.workflows.imagery.fetch_request import Findings

Value = TypeVar("Value")
_FIND = "Find dates"
_STOPPED = "Stopped. The finished dates are kept, and Resume fetches the rest."


class FindAndFetchDialog(Dialog):
    """Its one button leads on. Until that is pressed, nothing touches the network."""

    control_place = ControlPlace.FETCH

    def __init__(self, parent: QWidget, session: Session, title: str, sources: Sources, hint: str) -> None:
        super().__init__(parent, title, _FIND)
        self.session = session
        self.findings: Findings | None = None
        self.is_unfinished = False
        self.inputs: list[QWidget] = []
        self.form = RequestForm(sources)
        self.table = DateTable(hint)
        self.summary = label(role="strong", wrap=True)
        self.progress = JobProgress(session.jobs, FETCHING)
        self._has_sought_radar = False
        self._is_fetching = False
        self._search_progress: Progress | None = None
        self.form.changed.connect(self.forget)
        self.form.extras_changed.connect(self.refresh)
        self.table.ticked.connect(self.refresh)
        session.jobs.busy_changed.connect(self.refresh)

    @property
    def is_busy(self) -> bool:
        return self.session.jobs.is_running(FETCHING)

    def search(self) -> Callable[[], Findings]:
        """The work that finds the dates. Raises what stands in its way."""
        raise NotImplementedError

    def fetch(self, findings: Findings) -> None:
        """Call `start_fetch`, or raise what stands in the way."""
        raise NotImplementedError

    def show_findings(self, findings: Findings) -> None:
        """Fill the table."""
        raise NotImplementedError

    def describe(self, findings: Findings) -> str:
        """What would be fetched, and its size."""
        raise NotImplementedError

    def accept(self) -> None:
        if not self.is_busy:
            self.attempt(self._go_on)

    def reject(self) -> None:
        """A cancel stops the work under way, and only another closes the dialog."""
        if not self.is_busy:
            super().reject()
        elif self._is_fetching:
            self._is_fetching = False
            # Titled jobs run in turn, so this one ends when the fetch has let go of the project.
            self.session.jobs.start(FETCHING, lambda: None, lambda _: self._break_off(), title="Stopping")
        else:
            self.session.jobs.cancel(FETCHING)

    def forget(self) -> None:
        """The dates that were found no longer answer the question."""
        self.findings = None
        self.table.show_dates(())
        self.banner.clear()
        self.refresh()

    def refresh(self) -> None:
        for part in (self.form, self.table, self.confirm, *self.inputs):
            part.setEnabled(not self.is_busy)
        findings = self._complete_findings
        if self.is_busy:
            self._cancel.setText("Stop")
        else:
            fetching = "Resume" if self.is_unfinished else "Fetch"
            self.confirm.setText(_FIND if findings is None else fetching)
            self._cancel.setText("Close" if self.is_unfinished else "Cancel")
        self.summary.setText(self.describe(findings) if findings else "")
        self.summary.setVisible(findings is not None)

    def start_fetch(self, work: Callable[[], Value], done: Callable[[Value], object]) -> None:
        def finish(value: Value) -> None:
            self.is_unfinished = False
            self.done(self.DialogCode.Accepted)
            done(value)

        self._is_fetching = self.is_unfinished = True
        self.session.jobs.start(FETCHING, work, finish, title="Fetching", failed=self._break_off)

    @property
    def _complete_findings(self) -> Findings | None:
        if self.findings is None or not self.form.radar.isChecked():
            return self.findings and Findings(self.findings.optical)
        return self.findings if self._has_sought_radar else None

    def _go_on(self) -> None:
        findings = self._complete_findings
        if findings:
            self.fetch(findings)
        else:
            self.session.jobs.start(FETCHING, self.search(), self._found, title="Searching", failed=self.banner.problem)
            self._search_progress = self.session.jobs.progress_of(FETCHING)

    def _found(self, findings: Findings) -> None:
        self.findings = findings
        self._has_sought_radar = self.form.radar.isChecked()
        self.show_findings(self.findings)
        if self._search_progress:
            # They belong here, and not in the window behind.
            self.banner.notices(self._search_progress.notices)
            self._search_progress.notices.clear()
        self.refresh()
        self.confirm.setFocus()

    def _break_off(self, error: WorkstationError | None = None) -> None:
        self._is_fetching = False
        if self.findings:
            self.show_findings(self.findings)
        self.refresh()
        if error:
            self.banner.problem(error)
        else:
            self.banner.notices([_STOPPED])
