"""All that the Survey step shows, gathered off the window's thread."""

from dataclasses import dataclass

from workstation.core.errors import NotReadyError
from workstation.workflows.project.project import Project
from workstation.workflows.survey.estimating import RegionalEstimate, aggregate
from workstation.workflows.survey.progress import Standing, awaiting_truth, standings
from workstation.workflows.survey.state import Design, find_survey


@dataclass(frozen=True, eq=False)
class Overview:
    """`outcome` is the estimate from the segments that are up to date, or why there is none."""

    design: Design
    sample: list[Standing]
    outcome: RegionalEstimate | NotReadyError
    can_rehearse: bool


def overview_of(project: Project) -> Overview | None:
    survey = find_survey(project)
    if survey is None:
        return None
    sample = standings(project)
    can_rehearse = bool(awaiting_truth(project))
    try:
        return Overview(survey.design, sample, aggregate(survey.design, sample), can_rehearse)
    except NotReadyError as refusal:
        return Overview(survey.design, sample, refusal, can_rehearse)
