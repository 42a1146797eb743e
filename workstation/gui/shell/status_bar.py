"""The cursor readout, and the progress of long work."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from workstation.core import progress
from workstation.gui.session import Session
from workstation.gui.widgets.basics import holder, label, row, shrinkable

_FIRST_USE = "Preparing for first use, which happens only once"
_BUSY_MILLISECONDS = 100
_IDLE_MILLISECONDS = 1000


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.readout = shrinkable(label(role="muted"))
        self.readout.setIndent(6)
        self._activity = label()
        self._progress = QProgressBar()
        self.cancel = QToolButton()
        self._progress.setFixedWidth(140)
        self._progress.setTextVisible(False)
        self.cancel.setText("Cancel")
        self.cancel.setStyleSheet("padding: 0 4px")
        self.cancel.clicked.connect(lambda: session.jobs.cancel_all(titled=True))
        self._job = holder(row(self._activity, self._progress, self.cancel))
        self.addWidget(self.readout, 1)
        self.addPermanentWidget(self._job)
        self.setFixedHeight(self.fontMetrics().height() + 12)
        self._ticker = QTimer(self)
        self._ticker.timeout.connect(self._show_progress)
        session.jobs.busy_changed.connect(self._show_progress)
        self._show_progress()

    def _show_progress(self) -> None:
        job = self._session.jobs.current
        activity = job.activity if job else ""
        if progress.compiling:
            activity = _FIRST_USE
        self._job.setVisible(bool(activity))
        self._activity.setText(f"{activity}…")
        self._progress.setVisible(job is not None)
        self.cancel.setVisible(job is not None)
        self._ticker.start(_BUSY_MILLISECONDS if job else _IDLE_MILLISECONDS)
        if job:
            self._progress.setMaximum(100 if job.fraction else 0)
            self._progress.setValue(round(100 * job.fraction))
