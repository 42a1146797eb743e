"""Planning a sample by the own map, and drawing it."""

from functools import partial

from PyQt6.QtWidgets import QDoubleSpinBox, QWidget

from workstation.gui.session import Session
from workstation.gui.steps.base import go_to_first
from workstation.gui.widgets.basics import choice, column, empty, form, note, offer, row
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import real_number, whole_number
from workstation.gui.widgets.listing_view import ListingView
from workstation.gui.widgets.seed_box import SeedBox
from workstation.workflows.sampling.drawing import draw_dots
from workstation.workflows.sampling.planning import USUAL_ACCURACY, USUAL_LEAST, SamplePlan, plan_sample

_USUAL_MARGIN_POINTS = 5
_ALL_CLASSES = ("All classes", "")


def _margin_box(value: float, most: float, unit: str, tip: str) -> QDoubleSpinBox:
    box = real_number(value, 0, most, tip)
    box.setDecimals(1)
    box.setSingleStep(most / 100 if unit == "points" else 5)
    box.setPrefix("± ")
    box.setSuffix(f" {unit}")
    box.setSpecialValueText("Any")
    return box


class SamplePlanDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Plan the sample", "Draw")
        self._session = session
        self.plan: SamplePlan | None = None
        self.margin = _margin_box(_USUAL_MARGIN_POINTS, 50, "points", "Half the width of each class's 95 % interval.")
        self.relative = _margin_box(
            0, 100, "% of its area", "The same, against each class's own area. It suits rare crops."
        )
        self.crop = choice([_ALL_CLASSES])
        about_accuracy = "How often you expect the map to be right where it shows a small class."
        self.accuracy = whole_number(round(100 * USUAL_ACCURACY), 0, 99, about_accuracy)
        self.accuracy.setSuffix(" %")
        self.least = whole_number(USUAL_LEAST, 2, 1000, "Raise it to 50 or more to judge each class of the map.")
        self.seed = SeedBox()
        for box in (self.margin, self.relative, self.accuracy, self.least):
            box.valueChanged.connect(self._plan)
        self.crop.activated.connect(self._plan)
        wishes = form(("Margin", self.margin), ("Relative margin", self.relative), ("For", self.crop))
        guesses = form(("Expected accuracy", self.accuracy), ("Least in a stratum", self.least), ("Seed", self.seed))
        self._tables = row(spacing=18)
        about = note("The classes of your map are the strata. The plan is the fewest dots that give these margins.")
        body = column(about, row(wishes, guesses, spacing=18), self._tables, spacing=10)
        body.setStretch(2, 1)
        self.set_body(body)
        self.resize(860, 500)
        self._plan()

    def apply(self) -> None:
        if self.plan:
            work = partial(draw_dots, allocation=self.plan.allocation, seed=self.seed.seed)
            self._session.run("Drawing dots", work, partial(go_to_first, self._session))

    def _plan(self) -> None:
        self.plan = None
        self.confirm.setEnabled(False)
        work = partial(
            plan_sample,
            self._session.require_segment(),
            self.margin.value() / 100 or None,
            relative_margin=self.relative.value() / 100 or None,
            classes=list(filter(None, [self.crop.currentData()])),
            accuracy=self.accuracy.value() / 100,
            least=self.least.value(),
        )
        self.run_job(self._session.jobs, work, self._show)

    def _show(self, plan: SamplePlan) -> None:
        self.plan = plan
        self.banner.clear()
        offer(self.crop, [_ALL_CLASSES, *((name, name) for name in plan.shares)])
        empty(self._tables)
        for listing in plan.listings:
            self._tables.addWidget(ListingView(listing), 1)
        self.confirm.setText(f"Draw {plan.count:,} dots" if plan.count else "No more are needed")
        self.confirm.setEnabled(plan.count > 0)
