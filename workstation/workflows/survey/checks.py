"""Pooling the checks of a survey's segments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import NotReadyError
from workstation.core.estimation.two_phase import Correction
from workstation.core.words import some_of
from workstation.workflows.estimation.check_findings import CheckFindings, confusions_of
from workstation.workflows.estimation.checked import LEAST_CHECKS, NOTABLY_UNCHECKED, SegmentChecks, correction_of
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.survey.progress import Standing
from workstation.workflows.survey.state import linked_segments, require_survey


def survey_segments(project: Project) -> list[Segment]:
    """The segments that stand for the survey's cells, over which its checks are spread."""
    require_survey(project)
    segments = linked_segments(project)
    if not segments:
        raise NotReadyError("The survey has no segment to check.", "Cut its segments, and label their dots first.")
    return segments


@dataclass(frozen=True, eq=False)
class PooledChecks:
    """The checks of the `counted` segments, which stand for `hectares` (segments,). `names` are the estimates' rows.

    A segment is corrected by its own checks, however few, so that the scatter between segments is that of right
    labels. One without any takes the mean correction of the others.
    """

    counted: Sequence[Standing]
    hectares: Floats
    names: Sequence[str]

    @cached_property
    def findings(self) -> CheckFindings | None:
        """None unless there are enough verdicts to correct by."""
        found = [checks for checks in map(_checks, self.counted) if checks]
        answered = sum(checks.answered for checks in found)
        if answered < LEAST_CHECKS:
            return None
        pairs = [(pair.first, pair.verdict) for checks in found for pair in checks.confusions for _ in range(pair.dots)]
        return CheckFindings(
            drawn=sum(checks.drawn for checks in found),
            answered=answered,
            disagreements=sum(checks.disagreements for checks in found),
            opinions=sum(checks.opinions for checks in found),
            confusions=confusions_of(pairs),
        )

    @property
    def cautions(self) -> list[str]:
        unchecked = [index for index in range(len(self.counted)) if index not in self._own]
        if not self._own or self.hectares[unchecked].sum() <= NOTABLY_UNCHECKED * self.hectares.sum():
            return []
        names = some_of([self.counted[index].name for index in unchecked])
        return [f"No check has a verdict in {names}. The labels there are taken to be as good as the others."]

    def shares(self, standing: Standing) -> tuple[Floats, Floats]:
        """A segment's shares (rows,) and their standard errors, as the region takes them."""
        assert standing.estimate
        checks = _checks(standing)
        if checks and checks.answered:
            terms = [checks.corrections[name] for name in self.names]
            shares, errors = np.array([(term.uncorrected, term.uncorrected_error) for term in terms]).T
        else:
            rows = [standing.estimate.rows[name] for name in self.names]
            shares, errors = np.array([(row.proportion, row.standard_error) for row in rows]).T
        if not self._own:
            return shares, errors
        own = correction_of(checks, self.names) if checks and checks.answered else None
        if own is None:
            return shares + Correction.pooled(list(self._own.values()), self._lending).shift, errors
        return shares + own.shift, np.sqrt(own.total_variance(errors**2))

    def beyond(self, members: Sequence[Standing]) -> tuple[Floats, Floats]:
        """What the segments' own errors leave out of the area that some `members` stand for, in hectares.

        That is the variance (rows,) from lending corrections, and the reach (2, rows) of errors that no check saw.
        """
        if not self._own:
            return np.zeros(len(self.names)), np.zeros((2, len(self.names)))
        cells = {standing.site.cell for standing in members}
        hectares = self.hectares * [standing.site.cell in cells for standing in self.counted]
        own = hectares[list(self._own)]
        weights = (own + (hectares.sum() - own.sum()) * self._lending) / hectares.sum()
        parts = list(self._own.values())
        correction = Correction.pooled(parts, weights)
        lent = correction.variance - Correction.pooled(parts, own / hectares.sum()).variance
        return hectares.sum() ** 2 * lent.clip(0), hectares.sum() * correction.excess_reach

    @cached_property
    def _own(self) -> dict[int, Correction]:
        found = enumerate(map(_checks, self.counted)) if self.findings else []
        return {index: correction_of(checks, self.names) for index, checks in found if checks and checks.answered}

    @cached_property
    def _lending(self) -> Floats:
        """Each checked segment's weight in the correction of those without checks."""
        hectares = self.hectares[list(self._own)]
        return np.asarray(hectares / hectares.sum())


def _checks(standing: Standing) -> SegmentChecks | None:
    return standing.estimate.checks if standing.estimate else None
