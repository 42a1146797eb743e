"""The panel of the Estimate step."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox

from workstation.gui.commands import Command, CommandTable, needs_evidence
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel, staleness
from workstation.gui.steps.estimate.chart import EstimateChart
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, label, note, row
from workstation.gui.widgets.forms import MethodChooser
from workstation.store.records import Truth
from workstation.workflows import results
from workstation.workflows.estimates import ESTIMATORS, Estimate, estimate, estimate_of
from workstation.workflows.extension.extending import is_extended
from workstation.workflows.labels import verdicts
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment
from workstation.workflows.truth import true_proportions

_JOB = "Estimating"


def _has_evidence(segment: Segment) -> bool:
    return bool(verdicts(segment)) or is_extended(segment)


class EstimatePanel(StepPanel):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        about = "Clusters and classifies first, where that is needed."
        commands.add(
            Command(
                "estimate",
                "Estimate",
                self._estimate,
                "Analyse",
                keys=("Ctrl+Return",),
                tip=about,
                obstacle=needs_evidence,
            )
        )
        self.chooser = MethodChooser(ESTIMATORS)
        self.chooser.chosen.connect(lambda: commands.action("estimate").trigger())
        self.chart = EstimateChart()
        self._basis, self._cautions = note(), Banner()
        self._run = commands.button("estimate", primary=True)
        self._label_first = commands.button("step label", "Go to the dots", primary=True)
        self.compare = QCheckBox("Compare with truth")
        self.compare.toggled.connect(lambda: self.refresh(session.require_segment()))
        exports = row(
            *(commands.button(f"export {what}", f"{what.capitalize()}…") for what in ("estimate", "map", "dots"))
        )
        parts = (self.chooser, self._cautions, self._run, self.chart, self._basis, self._label_first, self.compare)
        self.setLayout(column(label("Estimate", "heading"), *parts, STRETCH, label("Export", "caption"), exports))

    def enter(self, segment: Segment) -> None:
        if result := results.latest(segment, Kind.ESTIMATE):
            self.chooser.restore(result.method, result.parameters)
        if _has_evidence(segment) and not results.fresh(segment, Kind.ESTIMATE) and not self.session.is_running(_JOB):
            self._estimate()

    def arrange_views(self, segment: Segment) -> None:
        self.session.show(overlay="classes")
        self.session.select(clusters=(), lasso=None)
        self.session.camera.fit()

    def refresh(self, segment: Segment) -> None:
        result, has_labels = results.latest(segment, Kind.ESTIMATE), _has_evidence(segment)
        found, stale = estimate_of(result) if result else None, staleness(segment, Kind.ESTIMATE)
        self._cautions.caution(*stale, *(found.cautions if found else ()))
        self._run.setVisible(has_labels and (found is None or bool(stale) or found.method != self.chooser.method))
        self._label_first.setVisible(not has_labels)
        self.compare.setVisible(found is not None and bool(segment.rows(Truth)))
        waiting = "" if has_labels else "An estimate rests on labelled dots, and this segment has none yet."
        self._basis.setText(
            f"{found.basis} Whiskers are 95 % intervals; SE is the standard error." if found else waiting
        )
        self.session.jobs.cancel("true shares")
        self._draw(found, {})
        if self.compare.isChecked() and segment.rows(Truth):
            self.session.jobs.start("true shares", partial(true_proportions, segment), partial(self._draw, found))

    def _draw(self, found: Estimate | None, truth: dict[str, float]) -> None:
        colours = {crop.name: crop.colour for crop in self.session.require_project().legend}
        self.chart.show_rows(found.rows if found else {}, colours, truth)

    def _estimate(self) -> None:
        self.session.go_to("estimate")
        self.session.run(_JOB, partial(estimate, method=self.chooser.method))
