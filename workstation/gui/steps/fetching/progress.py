"""The progress of a dialog's job, shown in the dialog itself."""

from collections.abc import Hashable

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QProgressBar, QWidget

from workstation.gui.jobs import JobRunner
from workstation.gui.widgets.basics import column, label, shrinkable

_TICK_MILLISECONDS = 100


class JobProgress(QWidget):
    """Hidden while the job with this `key` is not running."""

    def __init__(self, jobs: JobRunner, key: Hashable) -> None:
        super().__init__()
        self._jobs = jobs
        self._key = key
        self.activity = shrinkable(label())
        self.bar = QProgressBar()
        self.bar.setTextVisible(False)
        self.setLayout(column(self.activity, self.bar, spacing=3))
        self._ticker = QTimer(self)
        self._ticker.timeout.connect(self._follow)
        jobs.busy_changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        progress = self._jobs.progress_of(self._key)
        self.setVisible(progress is not None)
        if progress is None:
            self._ticker.stop()
            return
        self.activity.setText(f"{progress.activity}…")
        self.bar.setMaximum(100 if progress.fraction else 0)
        self.bar.setValue(round(100 * progress.fraction))
        self._ticker.start(_TICK_MILLISECONDS)
