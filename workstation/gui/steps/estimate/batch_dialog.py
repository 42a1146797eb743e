"""Running a procedure on many segments."""

from dataclasses import asdict
from functools import partial

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import (
    QCheckBox,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QWidget,
)

from workstation.core.errors import InputError
from workstation.gui.session import Session
from workstation.gui.widgets.basics import (
    STRETCH,
    choice,
    column,
    disable_for,
    form,
    holder,
    label,
    note,
    plain_tip,
    push_button,
    row,
)
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.forms import MethodChooser, whole_number
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.remedies import control_for
from workstation.workflows.batch.local import usable_cores
from workstation.workflows.batch.outcomes import BatchOutcome, outcomes_listing, with_option_names
from workstation.workflows.batch.procedures import PROCEDURES
from workstation.workflows.batch.running import MOST_WORKERS, run_batch

_ABOUT = "A segment that fails does not stop the rest. If you stop, finished segments stay, and the next run resumes."
_MILLISECONDS_BETWEEN_LOOKS = 250


class SegmentTicks(QListWidget):
    def __init__(self, names: list[str], *, ticked: bool) -> None:
        super().__init__()
        for name in names:
            QListWidgetItem(name, self)
        self.tick_all(ticked)

    def tick_all(self, ticked: bool) -> None:
        for item in self._items():
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def ticked(self) -> list[str]:
        return [item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked]

    def _items(self) -> list[QListWidgetItem]:
        return [item for item in map(self.item, range(self.count())) if item is not None]


class BatchDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Run on many segments", session, session.project_changed)
        names = [segment.name for segment in session.require_project().segments]
        self.segments = SegmentTicks(names, ticked=True)
        self.sources = SegmentTicks(names, ticked=False)
        self.procedure = choice((procedure.title, name) for name, procedure in PROCEDURES.items())
        self.choosers = {name: MethodChooser(procedure.methods) for name, procedure in PROCEDURES.items()}
        self.workers = whole_number(usable_cores(), 1, MOST_WORKERS, "Processes on this machine.")
        self.scheduler = QLineEdit()
        self.again = QCheckBox("Redo the segments that are already done")
        self.scheduler.setPlaceholderText("None: use this machine")
        self.scheduler.setToolTip(plain_tip("The address of a Dask cluster that you trust, as tcp://HOST:PORT."))
        self.scheduler.textChanged.connect(lambda text: self.workers.setEnabled(not text.strip()))
        self.listings = Listings()
        self.bar = QProgressBar()
        self._start = push_button("Run", partial(self.attempt, self._run), primary=True)
        self._stop = push_button("Stop", lambda: session.jobs.cancel(id(self)))
        self._outcomes: list[BatchOutcome] = []
        self._shown = 0
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_progress)
        self.follow(session.jobs.busy_changed, self._show_progress)
        self._from = holder(column(label("Extend from", "heading"), self.sources))
        self._lay_out()
        self.procedure.currentIndexChanged.connect(self._show_procedure)
        self.listings.set_listings([], "Choose a procedure, and press Run.")
        self._show_procedure()
        self._show_progress()
        self.resize(920, 620)

    def _lay_out(self) -> None:
        every = push_button("All", lambda: self.segments.tick_all(True))
        none = push_button("None", lambda: self.segments.tick_all(False))
        where = form(("Workers", self.workers), ("Dask scheduler", self.scheduler))
        how = column(label("Procedure", "heading"), self.procedure, *self.choosers.values(), where, self.again, STRETCH)
        which = column(label("Segments", "heading"), self.segments, row(every, none))
        settings = row(how, which, self._from, spacing=24)
        settings.setStretch(0, 1)
        body = column(note(_ABOUT), settings, row(self._start, self._stop, self.bar, STRETCH), self.listings)
        body.setStretch(3, 1)
        self.set_body(body)

    def _show_procedure(self) -> None:
        for name, chooser in self.choosers.items():
            chooser.setVisible(name == self.procedure.currentData())
        self._from.setVisible(self.procedure.currentData() == "extend")

    def _run(self) -> None:
        procedure = self.procedure.currentData()
        scheduler = self.scheduler.text().strip() or None
        sources = self.sources.ticked() if procedure == "extend" else []
        if procedure == "extend" and not sources:
            raise InputError("No training segment is chosen.", "Tick one or more that have labels, under Extend from.")
        segments = [name for name in self.segments.ticked() if name not in sources]
        if not segments:
            raise InputError("No segment is chosen.", "Tick one or more, besides any to extend from.")
        self._outcomes = []
        self._shown = 0
        chooser = self.choosers[procedure]
        usual = asdict(PROCEDURES[procedure].methods[chooser.method].parameters())
        work = partial(
            run_batch,
            self.session.require_project(),
            procedure,
            chooser.method,
            segments=segments,
            sources=sources,
            workers=None if scheduler else self.workers.value(),
            scheduler=scheduler,
            again=self.again.isChecked(),
            on_outcome=self._outcomes.append,
            **{name: value for name, value in chooser.parameters().items() if value != usual[name]},
        )
        self.bar.setRange(0, len(segments))
        self.listings.set_listings([], "No segment is finished yet.")
        self.run_job(self.session.jobs, work, self._finish, title="Running on many segments")

    def _show_progress(self) -> None:
        is_running = self.session.jobs.is_running(id(self))
        outcomes = list(self._outcomes)
        self._start.setEnabled(not is_running)
        disable_for(self._stop, "" if is_running else "Nothing is running.")
        self.bar.setVisible(is_running)
        self.bar.setValue(len(outcomes))
        if is_running:
            self._timer.start(_MILLISECONDS_BETWEEN_LOOKS)
        else:
            self._timer.stop()
        if len(outcomes) != self._shown:
            self._shown = len(outcomes)
            self._list(outcomes)

    def _finish(self, outcomes: list[BatchOutcome]) -> None:
        self._list(outcomes)
        self.session.sync()

    def _list(self, outcomes: list[BatchOutcome]) -> None:
        """A cause and its remedy are whole sentences, so they take the width and wrap."""
        worded = [with_option_names(outcome, control_for) for outcome in outcomes]
        self.listings.set_listings([outcomes_listing(worded)])
        if self.listings.view:
            table = self.listings.view.table
            columns = table.horizontalHeader()
            rows = table.verticalHeader()
            assert columns is not None
            assert rows is not None
            table.setWordWrap(True)
            for header in (columns, rows):
                header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            columns.setSectionResizeMode(columns.count() - 1, QHeaderView.ResizeMode.Stretch)
