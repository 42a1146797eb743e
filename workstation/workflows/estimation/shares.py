"""What every estimator gives."""

from dataclasses import dataclass, field

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.estimation import Proportions
from workstation.core.estimation.frames import widened, with_known_ground
from workstation.store.records import Designation
from workstation.workflows.project.segment import Segment, covered
from workstation.workflows.sampling.frames import frames_of, is_guessed
from workstation.workflows.sampling.labelled_sample import Labelled, indicators_of, sums_of

_NOTABLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class EstimatedShares:
    """Arrays over the columns of `sums_of`.

    `swing` (2, columns) is how far the dots that were passed over could move a share down, and up. `predicted`
    (labelled sample dots, classes) is what the estimator's model, if it has one, makes of each dot without its label.
    """

    shares: Proportions
    dots: int = 0
    swing: Floats | None = None
    cautions: list[str] = field(default_factory=list)
    predicted: Floats | None = None


def shares_from(labelled: Labelled, shares: Proportions, expected: Floats) -> EstimatedShares:
    """The shares of all that is counted, from the `shares` of the ground that the dots estimate.

    `expected` (dots passed over, columns) is what the dots that were passed over are taken to be.
    """
    segment = labelled.segment
    weighing = labelled.weighing
    cautions = design_cautions(labelled)
    swing = None
    if labelled.left_out:
        weights = labelled.left_out_weights
        like_the_rest = np.tile(shares.proportion, (len(labelled.removed) + len(labelled.hidden), 1))
        expected = np.vstack([expected.reshape(-1, len(shares.proportion)), like_the_rest])
        swing = np.array([np.minimum(weights @ expected, shares.proportion), weights @ (1 - expected)])
        swing *= 1 - weighing.known_share
        cautions.insert(0, _left_out_caution(labelled, swing.max()))
    leeway = labelled.unsampled_share + labelled.hidden_share * np.array([shares.proportion, 1 - shares.proportion])
    legend = segment.project.class_tree
    is_other = indicators_of(legend, [legend.other.id if legend.other else None])[0] @ sums_of(legend)
    do_share = weighing.areas @ weighing.ground.known / weighing.areas.sum() if legend.other else 0.0
    counted = with_known_ground(widened(shares, *leeway), is_other, weighing.known_share, do_share)
    return EstimatedShares(counted, len(labelled.dots), swing, cautions)


def designated_areas(segment: Segment) -> tuple[float, float]:
    """The area that is counted as other for being DO, and the area in DU fields that is not counted."""
    if not segment.designated():
        return 0.0, 0.0
    unidentifiable = covered(segment.designated(Designation.DU), segment.grid.whole) & ~segment.seen()
    return float(segment.areas(segment.seen() & ~segment.frame(), 2)[1]), float(segment.areas(unidentifiable, 2)[1])


def _left_out_caution(labelled: Labelled, swing: float) -> str:
    caution = (
        f"Sample dots passed over without a label: {len(labelled.left_out)}. They could move a class by up to "
        f"{100 * swing:.1f} points, so give each your best label."
    )
    if labelled.removed:
        caution += f" Of those, {len(labelled.removed)} had been removed, and Undo brings them back."
    if labelled.hidden:
        caution += (
            f" Small unidentifiable (DU) fields or masks hide {len(labelled.hidden)} of them, and the interval is "
            "wider for it."
        )
    return caution


def design_cautions(labelled: Labelled) -> list[str]:
    """Cautions on ground and strata that the labelled dots do not stand for."""
    segment = labelled.segment
    sample = labelled.sample
    cautions = []
    unsampled = labelled.weighing.unsampled_share
    if unsampled > _NOTABLE_SHARE:
        cautions.append(
            f"{unsampled:.0%} of the area was not open to the labelled dots when they were drawn. The interval is "
            "wider for it, so draw and label more dots."
        )
    is_unlabelled = sample.sizes == 0
    if sample.areas[is_unlabelled].sum() > _NOTABLE_SHARE * sample.areas.sum():
        cautions.append(
            f"Strata without a labelled dot: {is_unlabelled.sum()}. The interval is wider for it, so label on."
        )
    pixels = int(np.count_nonzero(segment.frame()))
    changed = {dot.draw for dot in labelled.dots if dot.frame and abs(dot.frame / max(pixels, 1) - 1) > _NOTABLE_SHARE}
    if any(is_guessed(segment, draw) for draw in frames_of(segment).draws if draw.id in changed):
        cautions.append(
            "The area has changed since a draw whose frame or strata are not stored, so the interval may be too "
            "narrow. Draw the dots afresh."
        )
    return cautions
