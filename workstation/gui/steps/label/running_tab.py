"""The estimate from the labels so far, kept up to date while the analyst labels."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.errors import WorkstationError
from workstation.gui.session import Session
from workstation.gui.steps.estimate.narrowing import MoreDots, NarrowingPlot
from workstation.gui.steps.label.interviewer import INTERVIEW_JOB
from workstation.gui.timers import pause_timer
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import column, note, plain_tip
from workstation.gui.widgets.remedies import problem_text
from workstation.workflows.estimation.estimating import Estimate, running_estimate
from workstation.workflows.estimation.narrowing import FEWEST_DOTS, InterimEstimate, interim_estimates
from workstation.workflows.labels.scrutiny import scrutiny_of
from workstation.workflows.labels.standing import decided_dots, verdicts
from workstation.workflows.project.segment import Segment

_PAUSE_MILLISECONDS = 250
_JOB = "running estimate"


class RunningTab(QWidget):
    titled = pyqtSignal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._basis: object = None
        self.found: Estimate | None = None
        self.plot = NarrowingPlot()
        self.more = MoreDots(session)
        self._about = note()
        self.cautions = Banner()
        layout = column(self.cautions, self.plot, self._about, self.more, spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setContentsMargins(0, 6, 0, 0)
        # It waits for a pause, so as never to compete with drawing the next dot.
        self._pause = pause_timer(self, _PAUSE_MILLISECONDS, self._compute)
        session.segment_changed.connect(self._forget)

    def refresh(self, segment: Segment) -> None:
        habits = self._session.habits
        classes = verdicts(segment)
        basis = (
            classes,
            segment.dots,
            scrutiny_of(segment),
            decided_dots(segment),
            segment.fields,
            segment.project.legend,
            habits,
        )
        if basis == self._basis:
            return
        self._basis = basis
        if habits.blind or habits.alone:
            self._stop("The estimate stays hidden while you work blind or alone, since it could sway your labels.")
        elif len(classes) < FEWEST_DOTS:
            self._stop(f"The estimate appears here once {FEWEST_DOTS} sample dots are labelled.")
        else:
            self._pause.start()

    def showEvent(self, _: QShowEvent | None) -> None:
        if self.found:
            self._compute()

    def _forget(self) -> None:
        self._basis = None
        self._stop("")

    def _compute(self) -> None:
        segment = self._session.segment
        with_plot = self.isVisible()
        if segment is None:
            return
        if self._session.jobs.is_running(_JOB) or self._session.jobs.is_running(INTERVIEW_JOB):
            # The first estimate of a large segment takes longer than a label does, and must be let finish. The first
            # proposals read the whole season, which the estimate would otherwise read a second time.
            self._pause.start()
            return

        def work() -> tuple[Estimate, list[InterimEstimate]]:
            found = running_estimate(segment)
            return found, interim_estimates(segment, found) if with_plot else []

        self._session.jobs.start(_JOB, work, lambda landed: self._show(*landed), failed=self._explain, background=True)

    def _show(self, found: Estimate, stages: list[InterimEstimate]) -> None:
        self.found = found
        self.titled.emit(f"Estimate ±{100 * (found.margin or 0):.1f} %{' ⚠' if found.cautions else ''}")
        self.cautions.caution(*found.cautions)
        self._about.setToolTip(plain_tip(found.basis))
        shown = [(name, row) for name, row in found.classes.items() if row.proportion >= 0.005]
        self._about.setText(", ".join(f"{name} {100 * row.proportion:.0f} %" for name, row in shown))
        self.plot.show_stages(stages, self._session.require_project().legend)
        self.more.show_for(found)

    def _explain(self, error: WorkstationError) -> None:
        self._say(problem_text(error))

    def _stop(self, reason: str) -> None:
        self._session.jobs.cancel(_JOB)
        self._pause.stop()
        self._say(reason)

    def _say(self, reason: str) -> None:
        self.found = None
        self.titled.emit("Estimate")
        self._about.setText(reason)
        self._about.setToolTip("")
        self.cautions.clear()
        self.plot.bands.set_shapes([])
        self.more.hide()
