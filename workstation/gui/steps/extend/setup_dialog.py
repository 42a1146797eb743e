"""Choosing the training segments, and how to extend from them."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QTabWidget, QWidget

from workstation.core.classification import CLASSIFIERS
from workstation.core.errors import NotReadyError
from workstation.core.extension import MATCHERS
from workstation.gui.session import Session
from workstation.gui.steps.extend.date_pairs import DatePairs
from workstation.gui.widgets.basics import choice, column, form, native_keys, note, page
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import MethodChooser
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.remedies import ControlPlace
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows import results
from workstation.workflows.classification.extending import extend
from workstation.workflows.extension.matching import CARRIED, Trainer, chosen_pairs, group_segments, rank_trainers
from workstation.workflows.extension.state import require_extension
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_SUGGESTED = 3


class SetupDialog(Dialog):
    control_place = ControlPlace.EXTEND

    def __init__(self, parent: QWidget, session: Session, done: Callable[[list[str]], None]) -> None:
        """`done` is given the extension's warnings."""
        self._session = session
        self._target = session.require_segment()
        self._done = done
        super().__init__(parent, f"Extend to {self._target.name}", "Extend")
        self.trainers = RecordTable[Trainer](
            [
                Column("Labelled segment", lambda trainer: trainer.segment.name, 20),
                Column(
                    "Dates",
                    lambda trainer: trainer.dates,
                    6,
                    numeric=True,
                    tip="How many of its dates pair with the target's",
                ),
                Column(
                    "Dissimilarity",
                    lambda trainer: trainer.dissimilarity,
                    12,
                    "{:.2f}",
                    numeric=True,
                    tip="How unlike the two stay after matching. Lower is better.",
                ),
                Column("Verdict", lambda trainer: trainer.warning or "A sound match"),
            ],
            "Trainers",
            several=True,
        )
        self._about = note("Ranking the labelled segments…")
        self.groups = Listings()
        self.tabs = QTabWidget()
        self.matcher = MethodChooser(MATCHERS)
        self.carry = choice((title, name) for name, title in CARRIED.items())
        self.classifier = choice([("What suits it", None), *((method.title, method.name) for method in CLASSIFIERS)])
        self.carry.setToolTip("What goes across: the labelled pixels, a label for each cluster, or the classes' means.")
        settings = form(("Match by", self.matcher), ("Carry", self.carry), ("Classify by", self.classifier))
        self.tabs.addTab(page(self.trainers, self._about, settings), "Trainers")
        self._earlier = results.latest(self._target, Kind.EXTENSION)
        paired = chosen_pairs(self._earlier) if self._earlier else []
        self.dates = DatePairs(self._target, paired)
        self.tabs.addTab(self.dates, "Pair dates by hand")
        self.tabs.addTab(self.groups, "Segments that can serve each other")
        self.tabs.currentChanged.connect(self._fill_tab)
        if self._earlier:
            self.matcher.restore(self._earlier.method, self._earlier.parameters["settings"])
            self.carry.setCurrentIndex(self.carry.findData(self._earlier.parameters["carry"]))
        self.set_body(column(self.tabs))
        self.resize(820, 480)
        self.run_job(session.jobs, partial(rank_trainers, self._target), self._land)

    def _land(self, trainers: list[Trainer]) -> None:
        usable = [trainer for trainer in trainers if trainer.dissimilarity is not None]
        sound = [trainer for trainer in usable if not trainer.warning]
        best = [trainer.segment.id for trainer in sound or usable][:_SUGGESTED]
        wanted = self._earlier.parameters["sources"] if self._earlier else best
        self.trainers.set_items(trainers)
        self.trainers.highlight(lambda trainer: trainer.segment.id in wanted)
        self._about.setText(
            native_keys("Several trainers do better than one. Ctrl and a click adds or drops one.")
            if trainers
            else "No other segment has labels yet. Label one first."
        )
        self._fill_tab()

    def _fill_tab(self) -> None:
        self.dates.offer_dates_of([trainer.segment for trainer in self.trainers.chosen])
        if (
            self.tabs.currentWidget() is self.groups
            and self.groups.view is None
            and not self._session.jobs.is_running(id(self))
        ):
            self.groups.set_listings([], "Matching every pair of segments…")
            self.run_job(
                self._session.jobs,
                partial(group_segments, self._target.project),
                lambda listing: self.groups.set_listings([listing]),
            )

    def apply(self) -> None:
        sources = [trainer.segment for trainer in self.trainers.chosen]
        if not sources:
            raise NotReadyError("No training segment is selected.", "Click one or more in the table.")
        settings = {
            "carry": self.carry.currentData(),
            "classifier": self.classifier.currentData(),
            "pairs": self.dates.pairs,
            **self.matcher.parameters(),
        }
        method = self.matcher.method

        def work(target: Segment) -> list[str]:
            extend(target, sources, method, **settings)
            return require_extension(target).warnings

        self._session.run("Extending", work, self._done)
