"""The panel of the Estimate step."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QTabWidget

from workstation.core.errors import WorkstationError
from workstation.core.listing import Listing
from workstation.gui.commands import Command, CommandTable, needs_dots, needs_evidence, needs_segment, needs_truth
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel, staleness
from workstation.gui.steps.checks.desk import ChecksDesk
from workstation.gui.steps.estimate.batch_dialog import BatchDialog
from workstation.gui.steps.estimate.chart import EstimateChart
from workstation.gui.steps.estimate.compare_dialog import CompareDialog
from workstation.gui.steps.estimate.evaluate_dialog import EvaluateDialog
from workstation.gui.steps.estimate.narrowing import MoreDots, NarrowingPlot
from workstation.gui.steps.estimate.onward import Onward
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, label, note, page, row
from workstation.gui.widgets.forms import MethodChooser
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.remedies import problem_text
from workstation.workflows import results
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.estimation.accuracy import accuracy
from workstation.workflows.estimation.estimating import (
    ESTIMATORS,
    Estimate,
    default_estimator,
    estimate,
    estimate_of,
    has_map_to_count,
    running_estimate,
)
from workstation.workflows.estimation.narrowing import interim_estimates
from workstation.workflows.estimation.own_map_accuracy import own_map_accuracy
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.labels.truth import true_proportions
from workstation.workflows.own_map.state import own_map_of
from workstation.workflows.project.records import STRATIFIED, Truth
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_JOB = "Estimating"


def _has_evidence(segment: Segment) -> bool:
    return bool(verdicts(segment)) or has_map_to_count(segment)


def _accuracies(segment: Segment) -> list[Listing]:
    """The own map's come first, since whoever loads one wants to know how good it is."""
    listings = []
    if own_map_of(segment):
        result = results.fresh(segment, Kind.ESTIMATE)
        listings += own_map_accuracy(segment, estimate_of(result) if result else None).listings
    return listings + (accuracy(segment).listings if segment.acquisitions else [])


class EstimatePanel(StepPanel):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        about = "Also brings the class map up to date."
        commands.add(
            Command(
                "estimate",
                "Estimate",
                self._estimate,
                "Analyse",
                keys=("Ctrl+Return",),
                tip=about,
                obstacle=needs_evidence,
            ),
            Command(
                "checks",
                "Check the labels",
                self._show_checks,
                "Analyse",
                tip="A second label of some dots, so that the intervals include wrong labels.",
                obstacle=needs_dots,
            ),
            Command(
                "evaluate",
                "Evaluate procedures…",
                lambda: EvaluateDialog(self, session).show(),
                "Analyse",
                tip="How near each method and design comes to the truth.",
                obstacle=needs_truth,
            ),
            Command(
                "compare procedures",
                "Compare procedures…",
                lambda: CompareDialog(self, session).show(),
                "Analyse",
                tip="Their estimates of every segment side by side, with regressions and paired t-tests.",
                obstacle=needs_segment,
            ),
            Command(
                "batch",
                "Run on many segments…",
                lambda: BatchDialog(self, session).show(),
                "Analyse",
                tip="Estimate, classify, cluster or extend them all, on every core or on a Dask cluster.",
                obstacle=needs_segment,
            ),
        )
        self.chooser = MethodChooser(ESTIMATORS)
        self.chooser.chosen.connect(lambda: commands.action("estimate").trigger())
        self.chart = EstimateChart()
        self._basis = note()
        self._cautions = Banner()
        self._run = commands.button("estimate", primary=True)
        self.onward = Onward(session)
        self.compare = QCheckBox("Compare with truth")
        self.compare.setToolTip("Marks each class's share in the reference data.")
        self.compare.toggled.connect(lambda: self.refresh(session.require_segment()))
        self.more = MoreDots(session)
        self.narrowing = NarrowingPlot()
        self.accuracy = Listings(most_stretched=3)
        self.tabs = QTabWidget()
        self.tabs.addTab(page(self.chart, self._basis, self.more, self.compare, self.onward, STRETCH), "Areas")
        self.tabs.addTab(page(self.accuracy, commands.button("evaluate")), "Accuracy")
        self.tabs.addTab(page(self.narrowing, commands.button("add dots")), "Narrowing")
        self.checks = ChecksDesk(session, session.attempt)
        self._checks_page = page(self.checks)
        self.tabs.addTab(self._checks_page, "Checks")
        self.tabs.currentChanged.connect(lambda: self.refresh(session.require_segment()))
        exports = row(
            *(commands.button(f"export {what}", f"{what.capitalize()}…") for what in ("report", "estimate", "map"))
        )
        parts = (self.chooser, self._cautions, self._run, self.tabs, label("Export", "caption"), exports)
        self.setLayout(column(*parts))

    def enter(self, segment: Segment) -> None:
        result = results.latest(segment, Kind.ESTIMATE)
        if result:
            self.chooser.restore(result.method, result.parameters)
        elif not segment.acquisitions or self.chooser.method == STRATIFIED:
            self.chooser.restore(default_estimator(segment), {})
        is_current = results.fresh(segment, Kind.ESTIMATE) and (
            results.fresh(segment, Kind.CLASSES) or not segment.acquisitions
        )
        if _has_evidence(segment) and not is_current and not self.session.is_running(_JOB):
            self._estimate()

    def arrange_views(self, segment: Segment) -> None:
        has_classes = segment.acquisitions and (_has_evidence(segment) or results.latest(segment, Kind.CLASSES))
        self.session.show(overlay="classes" if has_classes else "")
        self.session.select(clusters=(), lasso=None)
        self.session.camera.fit()

    def refresh(self, segment: Segment) -> None:
        result = results.latest(segment, Kind.ESTIMATE)
        has_labels = _has_evidence(segment)
        found = estimate_of(result) if result else None
        stale = staleness(segment, Kind.ESTIMATE)
        self._cautions.caution(*stale, *(found.cautions if found else ()))
        self._run.setVisible(has_labels and (found is None or bool(stale) or found.method != self.chooser.method))
        self.onward.refresh(segment)
        self.compare.setVisible(found is not None and bool(segment.rows(Truth)))
        waiting = "" if has_labels else "An estimate rests on labelled dots, and this segment has none yet."
        whiskers = " Whiskers are 95 % intervals; SE is the standard error." if found and found.margin else ""
        self._basis.setText(found.basis + whiskers if found else waiting)
        self.more.show_for(found)
        checks = found.checks if found and not stale else None
        self.checks.show_checks([segment], checks.listings if checks else [], checks.advice if checks else "")
        self._fill_tab(segment)
        self.session.jobs.cancel("true shares")
        self._draw(found, {})
        if self.compare.isChecked() and segment.rows(Truth):
            self.session.jobs.start("true shares", partial(true_proportions, segment), partial(self._draw, found))

    def _fill_tab(self, segment: Segment) -> None:
        jobs = self.session.jobs
        legend = segment.project.legend
        if self.session.is_running(_JOB):
            jobs.cancel("estimate tab")
        elif self.accuracy.isVisibleTo(self):
            listings = self.accuracy.set_listings
            jobs.start("estimate tab", partial(_accuracies, segment), listings, failed=self._cannot_tell)
        elif self.narrowing.isVisibleTo(self):
            jobs.start(
                "estimate tab",
                lambda: interim_estimates(segment, running_estimate(segment)),
                lambda stages: self.narrowing.show_stages(stages, legend),
                failed=lambda _: self.narrowing.show_stages([], legend),
            )

    def _show_checks(self) -> None:
        self.session.go_to("estimate")
        self.tabs.setCurrentWidget(self._checks_page)

    def _cannot_tell(self, error: WorkstationError) -> None:
        self.accuracy.set_listings([], problem_text(error))

    def _draw(self, found: Estimate | None, truth: dict[str, float]) -> None:
        colours = {crop.name: crop.colour for crop in self.session.require_project().legend}
        self.chart.truth = truth
        self.chart.show_rows(found.rows if found else {}, colours)

    def _estimate(self) -> None:
        self.session.go_to("estimate")
        method = self.chooser.method

        def work(segment: Segment) -> None:
            estimate(segment, method)
            if segment.acquisitions:
                current_class_map(segment)

        self.session.run(_JOB, work, lambda _: self.refresh(self.session.require_segment()))
