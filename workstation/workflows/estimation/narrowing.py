"""How a segment's intervals have narrowed as its dots were labelled."""

from dataclasses import dataclass, replace

import numpy as np

from workstation.core.progress import tracked
from workstation.workflows.estimation.assisted import assisted_shares
from workstation.workflows.estimation.estimating import Estimate
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.labelled_sample import Labelled, sample_dots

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
    labelled, legend = Labelled.among(segment, sample_dots(segment)), segment.project.legend
    step = FEWEST_DOTS
    while step * _MOST_STAGES < len(labelled.dots):
        step *= 2

    def stage(count: int) -> InterimEstimate:
        so_far = replace(labelled, dots=labelled.dots[:count], passed_over=[])

        def compute() -> InterimEstimate:
            shares = assisted_shares(so_far, every=_THINNING).shares
            bounds = map(tuple, np.column_stack([shares.low, shares.high]).tolist())
            return InterimEstimate(count, dict(zip((crop.name for crop in legend), bounds, strict=False)))

        said = [(dot, labelled.classes[dot.id]) for dot in so_far.dots]
        return segment.derived(("stage", count), compute, (said, legend, segment.fields))

    present = {name: (row.low or 0, row.high or 0) for name, row in found.classes.items()}
    earlier = [stage(count) for count in tracked(range(step, len(labelled.dots), step), "Looking back")]
    return [*earlier, InterimEstimate(found.dots, present)]
