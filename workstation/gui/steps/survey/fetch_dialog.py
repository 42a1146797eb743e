"""Fetching the imagery of all a survey's cells."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QWidget

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.progress import notify
from workstation.core.words import counted, in_bytes
from workstation.formats.catalogues.sources import Sources
from workstation.gui.session import Session
from workstation.gui.steps.fetching.two_steps import FindAndFetchDialog
from workstation.gui.widgets.basics import column
from workstation.workflows.imagery.fetch_request import Findings
from workstation.workflows.project.project import Project
from workstation.workflows.survey.fetching import earlier_fetches, fetch_segments, find_for_a_cell, waiting_sites
from workstation.workflows.survey.state import require_survey

_HINT = (
    "Choose the season, and press Find dates. That asks an open catalogue about one cell, to judge the size of the "
    "download."
)


class SurveyFetchDialog(FindAndFetchDialog):
    def __init__(self, parent: QWidget, session: Session, sources: Sources) -> None:
        super().__init__(parent, session, "Get the survey's imagery", sources, _HINT)
        self._project = session.require_project()
        self.form.hide_land_cover()
        grid = require_survey(self._project).design.grid
        _, (latitude,) = grid.to_map([grid.height / 2], [grid.width / 2], LONGITUDE_LATITUDE)
        self.form.season.suggest_for(latitude)
        self.form.repeat(earlier_fetches(self._project))
        self.set_body(column(self.form, self.table, self.summary, self.progress, spacing=8))
        self.resize(500, 560)
        self.refresh()

    def search(self) -> Callable[[], Findings]:
        return partial(find_for_a_cell, self._project, self.form.request)

    def show_findings(self, findings: Findings) -> None:
        self.table.show_dates(findings.optical.dates, has_ticks=False)

    def describe(self, findings: Findings) -> str:
        size = findings.optical.bytes + (findings.radar.bytes if findings.radar else 0)
        waiting = len(waiting_sites(self._project))
        one = f"These are the dates of one cell. It has {len(findings.optical.worth_having)} worth having."
        if not waiting:
            return f"{one} Every cell has its segment, so only new dates will be fetched."
        return f"{one} Expect about {in_bytes(waiting * size)} for {counted(waiting, 'cell')} without imagery."

    def fetch(self, findings: Findings) -> None:
        request = self.form.request
        source = {"catalogue": request.catalogue, "collection": request.collection}
        work = partial(fetch_and_tell, self._project, season=request.season, radar=request.with_radar, **source)
        self.start_fetch(work, lambda _: self.session.go_to("survey"))


def fetch_and_tell(project: Project, **request: Any) -> None:
    segments = fetch_segments(project, **request)
    notify(f"Fetched imagery for {counted(len(segments), 'segment')}." if segments else "There are no new dates.")
