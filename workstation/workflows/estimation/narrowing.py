"""How a segment's intervals have narrowed as its dots were labelled."""

from dataclasses import dataclass

from workstation.core.progress import tracked
from workstation.store.records import Dot
from workstation.workflows.estimation.assisted import assisted_shares
from workstation.workflows.estimation.by_own_map import stratified_shares
from workstation.workflows.estimation.estimating import Estimate
from workstation.workflows.labels.standing import labelled_dots
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.labelled_sample import Labelled

FEWEST_DOTS = 5
_MOST_STAGES = 10
_THINNING = 17


@dataclass(frozen=True)
class InterimEstimate:
    """Each class's interval, as (low, high), after the first `dots` labels."""

    dots: int
    intervals: dict[str, tuple[float, float]]


def interim_estimates(segment: Segment, found: Estimate) -> list[InterimEstimate]:
    """The assisted estimate after every so many labels, and last the present one, which is `found`."""
    labelled = Labelled.of(segment)
    step = FEWEST_DOTS
    while step * _MOST_STAGES < len(labelled.dots):
        step *= 2

    present = {name: (row.low or 0, row.high or 0) for name, row in found.classes.items()}
    said = tuple((dot, labelled.classes[dot.id]) for dot in labelled.dots)
    trainers = tuple((dot, class_id) for dot, class_id in labelled_dots(segment) if not dot.is_sampled)
    counts = tracked(range(step, len(said), step), "Looking back")
    earlier = [_interim_estimate(segment, said[:count], trainers) for count in counts]
    return [*earlier, InterimEstimate(found.dots, present)]


@derived(keep=2 * _MOST_STAGES)
def _interim_estimate(
    segment: Segment, sample: tuple[tuple[Dot, int], ...], trainers: tuple[tuple[Dot, int], ...]
) -> InterimEstimate:
    """The labels are arguments, so that a further one leaves the earlier estimates as they are."""
    classes = {dot.id: class_id for dot, class_id in sample + trainers}
    so_far = Labelled(segment, [dot for dot, _ in sample], [], classes)
    estimated = assisted_shares(so_far, pool_step=_THINNING) if segment.acquisitions else stratified_shares(so_far)
    shares = estimated.shares
    bounds = zip(shares.low.tolist(), shares.high.tolist(), strict=True)
    names = [crop.name for crop in segment.project.class_tree]
    return InterimEstimate(len(sample), dict(zip(names, bounds, strict=False)))
