"""The cursor readout, and the progress of long work."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from workstation.gui.session import Session
from workstation.gui.widgets.basics import holder, label, row, shrinkable


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.readout = shrinkable(label(role="muted"))
        self.readout.setIndent(6)
        self._activity, self._progress, self.cancel = label(), QProgressBar(), QToolButton()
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
        self._job.setVisible(job is not None)
        if job is None:
            self._ticker.stop()
            return
        self._activity.setText(f"{job.activity}…")
        self._progress.setMaximum(100 if job.fraction else 0)
        self._progress.setValue(round(100 * job.fraction))
        self._ticker.start(100)
