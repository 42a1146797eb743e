"""The panel of the Survey step."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path

from workstation.core.errors import NotReadyError
from workstation.core.listing import Cell
from workstation.formats.catalogues.sources import known_sources
from workstation.gui.camera import Zoomable
from workstation.gui.commands import Command, CommandTable, needs_project, needs_segment
from workstation.gui.session import FETCHING, Session
from workstation.gui.steps.base import StepPanel
from workstation.gui.steps.survey.chart import AreaChart
from workstation.gui.steps.survey.dialogs import CutDialog, MoreDialog, SurveyChecksDialog
from workstation.gui.steps.survey.fetch_dialog import SurveyFetchDialog, fetch_and_tell
from workstation.gui.steps.survey.overview import Overview, overview_of
from workstation.gui.steps.survey.plan_dialog import PlanDialog
from workstation.gui.steps.survey.screen import SurveyScreen
from workstation.gui.widgets import files
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, holder, label, note, row
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.imagery.import_request import ImportRequest
from workstation.workflows.project.project import Project
from workstation.workflows.reports.survey_report import export_survey_report
from workstation.workflows.survey import listings
from workstation.workflows.survey.cutting import add_to_survey, cut_found, remove_from_survey
from workstation.workflows.survey.estimating import RegionalEstimate, estimate_region
from workstation.workflows.survey.fetching import earlier_fetches
from workstation.workflows.survey.progress import Stage, Standing, label_survey_from_truth, standings, update_estimates
from workstation.workflows.survey.state import has_survey

_ABOUT = (
    "Estimate the crop areas of a whole region. Its counties are grouped into strata by their statistics, and "
    "segments are drawn at random in each.\n\nPlan the survey first. The region's outline is enough, and the "
    "survey then fetches its own imagery."
)
_SIMULATED = "Simulated districts. The cells were drawn at random, and imagery was simulated for those only."
_MOST_ROWS = 5
_NEXT_STEPS = ("fetch", "label", "estimate", "truth")


def _needs_survey(session: Session) -> str | None:
    return None if session.project and has_survey(session.project) else "Plan a survey first."


def _unlabelled(sample: Sequence[Standing]) -> list[Standing]:
    return [standing for standing in sample if standing.stage in (Stage.CUT, Stage.LABELING)]


def _rehearse(project: Project) -> None:
    label_survey_from_truth(project)
    update_estimates(project)


class SurveyPanel(StepPanel):
    needs_segment = False

    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        self._add_commands()
        self.overview: Overview | None = None
        self.own_centre = self.centre = SurveyScreen()
        self.centre.picked.connect(self._pick)
        self.centre.opened.connect(self._open)
        self._colours: dict[Cell, str] = {}
        self.strata = RecordTable[Sequence[Cell]](
            [
                Column("", itemgetter(0), 5, colour=lambda cells: self._colours[cells[0]]),
                Column("Stratum", itemgetter(1)),
                Column(
                    "Done",
                    lambda cells: f"{cells[6]}/{cells[5]}",
                    5,
                    tip="Segments finished, of those drawn",
                    numeric=True,
                ),
            ],
            "Strata",
        )
        self.chart = AreaChart()
        self.reason = Banner()
        self._basis = note()
        self._next = {name: commands.button(f"survey {name}") for name in _NEXT_STEPS}
        self._cut = commands.button("survey cut")
        actions = {"plan": "Plan…", "more": "More…", "checks": "Checks…", "report": "Report…"}
        buttons = row(*(commands.button(f"survey {name}", text) for name, text in actions.items()))
        parts = (self.strata, self.reason, *self._next.values(), self._cut, self.chart, self._basis, STRETCH, buttons)
        self._surveying = holder(column(*parts))
        self._starting = holder(column(note(_ABOUT), commands.button("survey plan", primary=True), STRETCH))
        self.setLayout(column(label("Survey", "heading"), self._starting, self._surveying))
        session.project_changed.connect(lambda: self._show(None))
        for signal in (session.data_changed, session.step_changed):
            signal.connect(self._fetch)
        self._show(None)

    @property
    def zoomables(self) -> Sequence[Zoomable]:
        return [self.centre.map]

    @property
    def uses_own_centre(self) -> bool:
        return True

    def _add_commands(self) -> None:
        session = self.session
        command = partial(Command, menu="Survey", obstacle=_needs_survey)
        on_segment = partial(
            command, section="segment", obstacle=lambda session: _needs_survey(session) or needs_segment(session)
        )
        self.commands.add(
            command("survey plan", "Plan a survey…", lambda: PlanDialog(self, session).open(), obstacle=needs_project),
            command("survey more", "Draw more segments…", lambda: MoreDialog(self, session).open()),
            command("survey fetch", "Get the segments' imagery…", lambda: session.attempt(self._ask_season)),
            command(
                "survey update",
                "Update the segments' imagery",
                self._update,
                tip="Fetches the dates that have come since. Dots and labels stay.",
            ),
            command("survey cut", "Cut the segments from your files…", self._ask_imagery),
            on_segment(
                "survey add",
                "Add this segment",
                lambda: session.attempt(lambda: add_to_survey(session.require_segment())),
            ),
            on_segment(
                "survey remove",
                "Take this segment out",
                lambda: session.attempt(lambda: remove_from_survey(session.require_segment())),
            ),
            command(
                "survey label",
                "Label the next segment",
                self._label_next,
                section="segment",
                tip="Opens the first segment that has imagery and is not finished.",
            ),
            command(
                "survey truth",
                "Label the rest from truth",
                lambda: self._run("Labeling from truth", _rehearse),
                section="estimate",
                tip="Rehearses the survey on the segments that have truth and no label yet.",
            ),
            command(
                "survey estimate",
                "Estimate the region",
                lambda: self._run("Estimating the region", estimate_region),
                section="estimate",
            ),
            command(
                "survey checks",
                "Check the survey's labels…",
                lambda: SurveyChecksDialog(self, session).show(),
                section="estimate",
                tip="Spreads checks over all segments, and pools them.",
            ),
            command(
                "survey export",
                "Export the sample…",
                partial(self._export, "sample", files.POLYGONS_OUT, listings.export_survey_sample),
                section="export",
            ),
            command(
                "survey report",
                "Write the report…",
                partial(self._export, "report", files.REPORTS, export_survey_report),
                section="export",
            ),
        )

    def _run(
        self, title: str, work: Callable[[Project], object], done: Callable[[object], object] | None = None
    ) -> None:
        self.session.go_to("survey")
        self.session.acting.emit()
        self.session.jobs.start(title, partial(work, self.session.require_project()), done, title=title)

    def _ask_season(self) -> None:
        SurveyFetchDialog(self, self.session, known_sources()).open()

    def _update(self) -> None:
        project = self.session.require_project()
        if earlier_fetches(project):
            self.session.acting.emit()
            self.session.jobs.start(FETCHING, partial(fetch_and_tell, project), title="Updating")
        else:
            self.session.attempt(self._ask_season)

    def _ask_imagery(self) -> None:
        def cut(request: ImportRequest) -> None:
            self._run("Cutting segments", partial(cut_found, decisions=request.decisions, radar=request.radar))

        dialog = CutDialog(self, self.session)
        dialog.requested.connect(cut)
        dialog.open()

    def _export(self, what: str, kinds: str, write: Callable[[Project, Path], object]) -> None:
        name = f"{self.session.require_project().folder.name} survey {what}"
        path = files.ask_where_to_save(self, f"Export the {what}", name, kinds)
        if path:
            self._run(
                f"Exporting the {what}",
                lambda project: write(project, path),
                lambda _: self.session.noticed.emit([f"Wrote {path}."]),
            )

    def _fetch(self) -> None:
        if self.session.project and self.session.step == "survey":
            self.session.jobs.start("survey", partial(overview_of, self.session.project), self._show)

    def _pick(self, standing: Standing) -> None:
        self.centre.choose(standing.site.cell)
        if standing.segment and standing.segment is not self.session.segment:
            self.session.open_segment(standing.segment)

    def _open(self, standing: Standing) -> None:
        self._pick(standing)
        if standing.segment:
            self.session.go_to("estimate" if standing.stage is Stage.FINISHED else "label")

    def _label_next(self) -> None:
        unlabelled = _unlabelled(standings(self.session.require_project()))
        if unlabelled:
            self._open(unlabelled[0])
        else:
            self.session.noticed.emit(["No segment with imagery is waiting for labels."])

    def _stress_the_first_step(self) -> None:
        offered = [button for button in self._next.values() if not button.isHidden()]
        for button in offered:
            button.setProperty("role", "primary" if button is offered[0] else "")
            style = button.style()
            if style:
                style.polish(button)

    def _show(self, overview: Overview | None) -> None:
        self.overview = overview
        self._starting.setVisible(overview is None)
        self._surveying.setVisible(overview is not None)
        self.centre.show_overview(overview)
        if overview is None:
            return
        project = self.session.require_project()
        sample = overview.sample
        outcome = overview.outcome
        segment = self.session.segment
        if segment:
            self.centre.choose(next((standing.site.cell for standing in sample if standing.segment is segment), None))
        self._colours = dict(enumerate(listings.stratum_colours(overview.design), start=1))
        self.strata.set_items(listings.strata_listing(overview.design, sample).rows)
        self.strata.setFixedHeight((min(len(self._colours), _MOST_ROWS) + 1) * self.strata.rowHeight(0) + 8)
        stages = {standing.stage for standing in sample}
        for button in (self._next["fetch"], self._cut):
            button.setVisible(Stage.WAITING in stages)
        self._next["estimate"].setVisible(Stage.DUE in stages)
        self._next["label"].setVisible(bool(_unlabelled(sample)))
        self._next["truth"].setVisible(overview.can_rehearse)
        self._stress_the_first_step()
        found = outcome if isinstance(outcome, RegionalEstimate) else None
        cautions = [outcome.cause, outcome.remedy] if isinstance(outcome, NotReadyError) else outcome.cautions
        self.reason.caution(*cautions)
        if not found and (Stage.DUE in stages or stages <= {Stage.WAITING, Stage.CUT}):
            self.reason.clear()  # Nothing is amiss yet, and a button says what to do.
        self.chart.show_rows(found.rows if found else {}, {crop.name: crop.colour for crop in project.legend})
        basis = f"{found.basis} Whiskers are 95 % intervals." if found else "Double-click a segment to work on it."
        self._basis.setText(f"{basis} {_SIMULATED}" if project.recall("demo") else basis)
