"""How far each segment of a survey has come."""

from dataclasses import dataclass
from enum import StrEnum

from workstation.core.errors import NotReadyError
from workstation.core.progress import tracked
from workstation.store.records import Truth
from workstation.workflows import results
from workstation.workflows.estimation.estimating import Estimate, current_estimate, estimate_of
from workstation.workflows.labels.editing import label_from_truth
from workstation.workflows.labels.standing import decided_dots
from workstation.workflows.project.derived import derived
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment, covered, positions
from workstation.workflows.results import Kind
from workstation.workflows.sampling.drawing import draw_dots
from workstation.workflows.survey.state import Site, linked_segments, require_survey


class Stage(StrEnum):
    WAITING = "no imagery"
    CUT = "not begun"
    LABELING = "being labelled"
    DUE = "estimate due"
    FINISHED = "finished"


@dataclass(frozen=True)
class Standing:
    """A cell of the sample with its segment, and that one's estimate if it is up to date.

    `labelled` counts the dots that need no more work. With fewer than all, it is not finished, whatever its estimate.
    """

    site: Site
    segment: Segment | None
    stage: Stage
    dots: int = 0
    labelled: int = 0
    estimate: Estimate | None = None

    @property
    def name(self) -> str:
        return self.segment.name if self.segment else self.site.name

    @property
    def seen(self) -> float | None:
        """The part of the cell that the estimate counts."""
        return min((self.estimate.hectares or 0) / self.site.hectares, 1) if self.estimate else None

    @property
    def cautions(self) -> tuple[str, ...]:
        return self.estimate.cautions if self.estimate else ()

    @property
    def text(self) -> str:
        stage = f"{self.labelled} of {self.dots} dots" if self.stage is Stage.LABELING else str(self.stage)
        return f"{stage}, chosen by hand" if self.site.by_hand else stage


def standings(project: Project) -> list[Standing]:
    """Computes nothing."""
    segments = {segment.id: segment for segment in project.segments}
    sites = tracked(require_survey(project).sites, "Looking at the segments")
    return [_standing(site, segments.get(site.segment or 0)) for site in sites]


def update_estimates(project: Project) -> None:
    """Estimate the segments that are fully labelled, or whose estimate is stale."""
    due = [standing.segment for standing in standings(project) if standing.segment and standing.stage is Stage.DUE]
    for segment in tracked(due, "Estimating the segments"):
        try:
            current_estimate(segment)
        except NotReadyError:
            continue  # It stays unfinished, and is named as such.
        finally:
            segment.release()


def awaiting_truth(project: Project) -> list[Segment]:
    """The survey's segments that have truth and no label yet."""
    return [segment for segment in linked_segments(project) if segment.rows(Truth) and not decided_dots(segment)]


def label_survey_from_truth(project: Project) -> list[Segment]:
    """Rehearse a survey: label from truth those of its segments that have truth and no label yet.

    Args:
        project: A project with a survey. Dots are drawn in those segments that have none.

    Returns:
        The segments that were labelled.
    """
    seed = require_survey(project).design.seed
    segments = awaiting_truth(project)
    for segment in tracked(segments, "Labeling from truth"):
        if not segment.dots:
            draw_dots(segment, seed=(seed + segment.id) % 2**63)
        label_from_truth(segment)
    return segments


@derived()
def dots_done(segment: Segment) -> int:
    """How many dots need no more work. One in a DO field, or in one that is DU on every date, needs no label."""
    decided = decided_dots(segment)
    waiting = [dot for dot in segment.dots if dot.id not in decided]
    fields = [field for field in segment.designated() if not field.dates]
    needless = int(covered(fields, positions(waiting)).sum()) if waiting and fields else 0
    return len(decided) + needless


@derived()
def _fresh_estimate(segment: Segment) -> Estimate | None:
    result = results.fresh(segment, Kind.ESTIMATE)
    return estimate_of(result) if result else None


def _standing(site: Site, segment: Segment | None) -> Standing:
    if segment is None:
        return Standing(site, None, Stage.WAITING)
    dots = len(segment.dots)
    labelled = dots_done(segment)
    estimate = _fresh_estimate(segment)
    if estimate:
        stage = Stage.FINISHED if labelled == dots else Stage.LABELING
        return Standing(site, segment, stage, dots, labelled, estimate)
    if labelled and (labelled == dots or results.latest(segment, Kind.ESTIMATE)):
        return Standing(site, segment, Stage.DUE, dots, labelled)
    return Standing(site, segment, Stage.LABELING if dots else Stage.CUT, dots, labelled)
