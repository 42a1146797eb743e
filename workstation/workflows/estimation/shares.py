"""What every estimator gives."""

import math
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.estimation import Proportions
from workstation.store.records import Designation
from workstation.workflows.project.segment import Segment, covered
from workstation.workflows.sampling.labelled_sample import Labelled, indicators_of, sample_of, sums_of

_NOTABLE_GROWTH = 0.01


@dataclass(frozen=True, eq=False)
class EstimatedShares:
    """Arrays over the columns of `sums_of`.

    `swing` (2, columns) is how far the dots that were passed over could move a share down, and up.
    """

    shares: Proportions
    dots: int = 0
    swing: Floats | None = None
    cautions: list[str] = field(default_factory=list)


def shares_from(labelled: Labelled, shares: Proportions, expected: Floats) -> EstimatedShares:
    """From shares of the sampled area. `expected` (dots passed over, columns) is what those are taken to be."""
    found = EstimatedShares(shares, len(labelled.dots), cautions=_design_cautions(labelled))
    if labelled.passed_over:
        weights = sample_of(labelled.segment, labelled.dots + labelled.passed_over).weights[len(labelled.dots) :]
        swing = np.array([np.minimum(weights @ expected, shares.proportion), weights @ (1 - expected)])
        caution = (
            f"Sample dots passed over without a label: {len(labelled.passed_over)}. They could move a class by up to "
            f"{100 * swing.max():.1f} points, so give each your best label."
        )
        found = replace(found, swing=swing, cautions=[caution, *found.cautions])
    return _with_do_fields(labelled.segment, found)


def designated_areas(segment: Segment) -> tuple[float, float]:
    """The area that is counted as other for being DO, and the area in DU fields that is not counted."""
    if not segment.designated():
        return 0.0, 0.0
    unidentifiable = covered(segment.designated(Designation.DU), segment.grid.whole) & ~segment.seen()
    return float(segment.areas(segment.seen() & ~segment.frame(), 2)[1]), float(segment.areas(unidentifiable, 2)[1])


def _design_cautions(labelled: Labelled) -> list[str]:
    segment = labelled.segment
    sample = labelled.sample
    cautions = []
    smallest_frame = min(dot.frame or math.inf for dot in segment.dots)
    grown = 1 - smallest_frame / np.count_nonzero(segment.frame())
    if grown > _NOTABLE_GROWTH:
        cautions.append(f"{grown:.0%} of the area was not open to all the dots when they were drawn. Draw them afresh.")
    unlabelled = int((sample.sizes == 0).sum())
    if unlabelled:
        cautions.append(f"Strata without a labelled dot: {unlabelled}. The interval is wider for it, so label on.")
    return cautions


def _with_do_fields(segment: Segment, found: EstimatedShares) -> EstimatedShares:
    """From shares of the sampled area to shares of all that is counted. DO fields are other, with no error."""
    known = designated_areas(segment)[0]
    if not known:
        return found
    legend = segment.project.class_tree
    sampled = 1 - known / segment.areas(segment.seen(), 2)[1]
    added = (1 - sampled) * indicators_of(legend, [legend.other.id if legend.other else None])[0] @ sums_of(legend)
    proportion, error, low, high = (sampled * value for value in astuple(found.shares))
    swing = None if found.swing is None else sampled * found.swing
    return replace(found, shares=Proportions(proportion + added, error, low + added, high + added), swing=swing)
