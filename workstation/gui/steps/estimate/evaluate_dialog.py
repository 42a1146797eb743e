"""Scoring procedures against truth."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QCheckBox, QWidget

from workstation.core.errors import InputError
from workstation.core.listing import Listing
from workstation.gui.session import Session
from workstation.gui.widgets.basics import STRETCH, choice, column, form, label, note, plain_tip, push_button, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.forms import whole_number
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.seed_box import HIGHEST_SEED
from workstation.workflows.estimation.estimating import ESTIMATORS
from workstation.workflows.estimation.evaluation import DEFAULT_DRAWS, MOST_DRAWS, evaluate
from workstation.workflows.estimation.trials import compare_grids
from workstation.workflows.project.records import Truth
from workstation.workflows.sampling.designs import DESIGNS
from workstation.workflows.sampling.drawing import DEFAULT_COUNT

_ABOUT = "Draws dots again and again on a copy, labels them from truth, and scores the estimates. Nothing here changes."


class EvaluateDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Evaluate procedures", session, session.segment_changed)
        self.methods = {
            estimator.name: _tick(estimator.title, estimator.summary, estimator.name in ("assisted", "dots"))
            for estimator in ESTIMATORS
        }
        self.designs = {
            design.name: _tick(design.title, design.summary, design is DESIGNS.default) for design in DESIGNS
        }
        self.scope = choice([("This segment", False), ("All with truth", True)])
        self.count = whole_number(DEFAULT_COUNT, 10, 5000, "The dots in each sample.")
        self.draws = whole_number(DEFAULT_DRAWS, 2, MOST_DRAWS, "How many samples are drawn and scored.")
        self.seed = whole_number(0, 0, HIGHEST_SEED, "The same seed draws the same dots.")
        self.listings = Listings()
        start = push_button("Evaluate", partial(self.attempt, self._evaluate), primary=True)
        about_grids = "Procedure 1 on two grids of type 1 dots, each with three grids of type 2 dots."
        cross = push_button("Compare dot grids", self._compare_grids, about_grids)
        amounts = form(("Segments", self.scope), ("Dots", self.count), ("Draws", self.draws), ("Seed", self.seed))
        settings = row(
            column(label("Methods", "heading"), *self.methods.values(), STRETCH, spacing=2),
            column(label("Designs", "heading"), *self.designs.values(), STRETCH, spacing=2),
            column(amounts, row(cross, start)),
            spacing=24,
        )
        body = column(note(_ABOUT), settings, self.listings)
        body.setStretch(2, 1)
        self.set_body(body)
        self.listings.set_listings([], "Choose what to compare, and press Evaluate.")
        self.resize(920, 600)

    def _evaluate(self) -> None:
        methods = [name for name, tick in self.methods.items() if tick.isChecked()]
        designs = [name for name, tick in self.designs.items() if tick.isChecked()]
        if not (methods and designs):
            raise InputError("There is nothing to compare.", "Tick a method and a design.")
        every = [segment for segment in self.session.require_project().segments if segment.rows(Truth)]
        segments = every if self.scope.currentData() else [self.session.require_segment()]
        count = self.count.value()
        draws = self.draws.value()
        seed = self.seed.value()
        self._start(lambda: evaluate(segments, methods, designs=designs, count=count, draws=draws, seed=seed).listings)

    def _compare_grids(self) -> None:
        segment = self.session.require_segment()
        count = self.count.value()
        seed = self.seed.value()
        self._start(lambda: [compare_grids(segment, count=count, seed=seed)])

    def _start(self, work: Callable[[], list[Listing]]) -> None:
        self.listings.set_listings([], "Working. The status bar shows how far it has come.")
        self.run_job(self.session.jobs, work, self.listings.set_listings, title="Evaluating")


def _tick(title: str, about: str, ticked: bool) -> QCheckBox:
    box = QCheckBox(title)
    box.setToolTip(plain_tip(about))
    box.setChecked(ticked)
    return box
