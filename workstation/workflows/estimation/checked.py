"""Correcting a segment's estimate by its checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.estimation import Proportions
from workstation.core.estimation.two_phase import CheckedSample, Correction, corrected, margin_with
from workstation.core.listing import Cell, Listing
from workstation.core.words import counted
from workstation.store.records import Check, FirstLabel
from workstation.workflows.estimation.check_findings import LABELS_ASSUMED, CheckFindings, confusions_of
from workstation.workflows.estimation.shares import EstimatedShares
from workstation.workflows.labels.checks import answered_checks, present_classes
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.labelled_sample import Labelled, ceilings_of, indicators_of, sums_of

LEAST_CHECKS = 2
_LEAST_POOLED_CHECKS = 10
NOTABLY_UNCHECKED = 0.05


@dataclass(frozen=True)
class ClassCorrection:
    """A share from the first labels, with its standard error, and the terms of its `Correction`."""

    uncorrected: float
    uncorrected_error: float
    shift: float
    rise_variance: float
    fall_variance: float
    first_phase_change: float


@dataclass(frozen=True)
class SegmentChecks(CheckFindings):
    """What the checks of one segment found, and what they did to its estimate.

    Attributes:
        corrections: The correction of each row of the estimate, by name.
        variance_factor: 1 / checks - 1 / dots, or its equal for unequal weights.
        is_applied: Whether the checks were enough to correct the estimate.
        one_more_check, one_more_dot: By how much each would narrow the margin, as a share, or None if unknown.
    """

    corrections: dict[str, ClassCorrection]
    variance_factor: float = 0.0
    is_applied: bool = False
    one_more_check: float | None = None
    one_more_dot: float | None = None

    @property
    def covers(self) -> str:
        if self.is_applied:
            return super().covers
        if not self.answered:
            return "The intervals assume that every label is right, since no check has a verdict yet."
        return (
            f"The intervals assume that every label is right, since {counted(self.answered, 'check')} cannot correct "
            "a segment alone. A survey pools the checks of all its segments."
        )

    @property
    def advice(self) -> str:
        """What one more check, and one more dot, would buy."""
        if self.one_more_dot is None:
            return ""
        if self.one_more_check is None:
            return f"One more dot, with its check, would narrow the margin by {_points(self.one_more_dot)}."
        return (
            f"One more check would narrow the margin by {_points(self.one_more_check)}, and one more dot by "
            f"{_points(self.one_more_dot)}."
        )

    @property
    def listings(self) -> list[Listing]:
        rows: list[list[Cell]] = [
            [name, f"{terms.uncorrected:.1%}", f"{100 * terms.shift:+.1f}"] for name, terms in self.corrections.items()
        ]
        shifts = Listing("Corrections", ["class", "as labelled", "change, points"], rows)
        return ([self.confusion_listing] if self.answered else []) + ([shifts] if self.is_applied else [])


def correction_of(checks: SegmentChecks, names: Sequence[str]) -> Correction:
    """The correction of the rows of these `names`."""
    terms = [checks.corrections[name] for name in names]
    return Correction(
        np.array([term.shift for term in terms]),
        np.array([term.rise_variance for term in terms]),
        np.array([term.fall_variance for term in terms]),
        checks.variance_factor,
        np.array([term.first_phase_change for term in terms]),
        checks.answered,
    )


def covered_by(shares: Proportions, checks: SegmentChecks | None) -> str:
    """What the intervals of `shares` cover, or nothing if there are none."""
    if np.isnan(shares.low).all():
        return ""
    return checks.covers if checks else LABELS_ASSUMED


def with_checks(
    segment: Segment, estimated: EstimatedShares, names: Sequence[str]
) -> tuple[EstimatedShares, SegmentChecks | None]:
    """Any estimator's shares corrected by the checks, and what those found. `names` are those of the columns."""
    if not segment.rows(Check) or np.isnan(estimated.shares.low).all():
        return estimated, None
    labelled = Labelled.of(segment)
    answered = answered_checks(segment, labelled.dots)
    findings = _findings(labelled, answered)
    if not answered:
        return estimated, findings
    first = estimated.shares
    sums = sums_of(segment.project.class_tree)
    sample = _checked_sample(labelled, answered, estimated.predicted)
    correction = sample.correction(sums, first.standard_error**2)
    ceilings = ceilings_of(segment.project.class_tree)
    shares = ceilings * np.array([first.proportion, first.standard_error, correction.shift])
    variances = [correction.rise_variance, correction.fall_variance, correction.first_phase_change]
    terms = np.vstack([shares, ceilings**2 * np.array(variances)]).T
    corrections = {name: ClassCorrection(*row) for name, row in zip(names, terms.tolist(), strict=True)}
    findings = replace(findings, corrections=corrections, variance_factor=correction.variance_factor)
    cautions = [*estimated.cautions, *_cautions(labelled, sample, findings)]
    is_pooled = all(check.is_pooled for check in answered.values())
    if len(answered) < (_LEAST_POOLED_CHECKS if is_pooled else LEAST_CHECKS):
        return replace(estimated, cautions=cautions), findings
    by_check, by_dot = _gains(first, correction, sums, len(labelled.dots))
    findings = replace(findings, is_applied=True, one_more_check=by_check, one_more_dot=by_dot)
    return replace(estimated, shares=corrected(first, correction, sums), cautions=cautions), findings


def _findings(labelled: Labelled, answered: Mapping[int, Check]) -> SegmentChecks:
    names = {crop.id: crop.name for crop in labelled.segment.project.class_tree}
    pairs = [(names[labelled.classes[dot]], names[check.class_id or 0]) for dot, check in answered.items()]
    return SegmentChecks(
        drawn=len(labelled.segment.rows(Check)),
        answered=len(answered),
        disagreements=sum(first != verdict for first, verdict in pairs),
        opinions=sum(not check.is_ground for check in answered.values()),
        confusions=confusions_of(pairs),
        corrections={},
    )


def _checked_sample(labelled: Labelled, answered: Mapping[int, Check], predicted: Floats | None) -> CheckedSample:
    segment = labelled.segment
    times = {first.dot: first.time for first in segment.rows(FirstLabel)}
    verdicts = [answered[dot.id].class_id if dot.id in answered else None for dot in labelled.dots]
    return CheckedSample(
        weights=labelled.sample.weights * max(1 - labelled.weighing.known_share, 1e-9),
        first=labelled.indicators,
        second=indicators_of(segment.project.class_tree, verdicts),
        cohorts=np.unique([times.get(dot.id, "") for dot in labelled.dots], return_inverse=True)[1],
        predicted=predicted,
    )


def _gains(first: Proportions, correction: Correction, sums: Floats, dots: int) -> tuple[float | None, float]:
    """By how much one more check, and one more dot, would narrow the margin."""
    checks = correction.checks
    margin = margin_with(first, correction, sums, dots=1, factor=1)
    more_dots = (dots + 1) / dots
    if checks == dots:
        return None, margin - margin_with(first, correction, sums, dots=more_dots, factor=1)
    factor = 1 / checks - 1 / dots
    by_check = margin_with(first, correction, sums, dots=1, factor=(1 / (checks + 1) - 1 / dots) / factor)
    by_dot = margin_with(first, correction, sums, dots=more_dots, factor=(1 / checks - 1 / (dots + 1)) / factor)
    return margin - by_check, max(margin - by_dot, 0.0)


def _cautions(labelled: Labelled, sample: CheckedSample, findings: SegmentChecks) -> list[str]:
    cautions = []
    if findings.answered < findings.drawn:
        cautions.append(
            f"Checks without a verdict that counts: {findings.drawn - findings.answered} of {findings.drawn}. The "
            "correction holds only if they are like the rest, so do not leave out the hard or the distant ones."
        )
    is_unchecked = ~np.isin(sample.cohorts, sample.cohorts[sample.is_checked])
    if sample.weights[is_unchecked].sum() > NOTABLY_UNCHECKED * sample.weights.sum():
        cautions.append(
            f"Dots labelled apart from those that were checked: {is_unchecked.sum()}. Their labels are taken to be as "
            "good as the others, so draw and answer more checks."
        )
    present = present_classes(labelled.segment)
    changed = sum(present.get(dot.id) != labelled.classes[dot.id] for dot in labelled.dots)
    if changed:
        cautions.append(
            f"Labels changed since the checks were drawn: {changed}. The estimate keeps them as they were, since the "
            "checks correct those. To count the changes, remove the checks and draw new ones."
        )
    return cautions


def _points(share: float) -> str:
    points = 100 * share
    return f"{points:.2f} points" if points >= 0.005 else "almost nothing"
