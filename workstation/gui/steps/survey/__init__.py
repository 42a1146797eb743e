"""The Survey step: a region's strata, its sample of segments, and the regional estimate."""

from workstation.core.progress import tracked
from workstation.gui.steps.base import Status, Step
from workstation.gui.steps.survey.panel import SurveyPanel
from workstation.workflows.project.project import Project
from workstation.workflows.project.records import Result
from workstation.workflows.results import Kind
from workstation.workflows.survey.progress import dots_done
from workstation.workflows.survey.state import sites_of


def _status(project: Project) -> Status:
    sites = sites_of(project)
    if not sites:
        return Status(0, "Optional")
    finished = {
        segment.id
        for segment in tracked(project.segments, "Counting the finished segments")
        if segment.rows(Result, kind=Kind.ESTIMATE) and dots_done(segment) == len(segment.dots)
    }
    done = sum(site.segment in finished for site in sites)
    return Status(done / len(sites), f"{done} of {len(sites)} done")


STEP = Step("survey", SurveyPanel, overall=_status)
