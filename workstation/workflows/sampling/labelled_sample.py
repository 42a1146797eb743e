"""The dots that may correct an estimate, and what each stands for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import NotReadyError
from workstation.core.estimation import Sample
from workstation.core.legend import Legend
from workstation.store.records import Dot
from workstation.workflows.labels.standing import decided_dots, verdicts
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.designs import BY_CLASS


@dataclass(frozen=True)
class Labelled:
    """Of some sample dots, those with a class, and those that were `passed_over` on the way to the last one."""

    segment: Segment
    dots: list[Dot]
    passed_over: list[Dot]
    classes: Mapping[int, int]

    @classmethod
    def among(cls, segment: Segment, dots: Sequence[Dot], what: str = "dots") -> "Labelled":
        classes = verdicts(segment)
        looked_at = decided_dots(segment)
        labelled = [dot for dot in dots if dot.id in classes]
        if len(labelled) < 2:
            remedy = "Label more dots." if dots else "Draw dots and label them first."
            raise NotReadyError(f"{segment.name} has fewer than two labelled {what}.", remedy)
        # A draw's dots after the last one looked at are merely not reached; those before it were left out by choice.
        last = {(dot.draw, dot.seed): dot.id for dot in dots if dot.id in looked_at}
        passed_over = [dot for dot in dots if dot.id not in classes and dot.id <= last.get((dot.draw, dot.seed), 0)]
        return cls(segment, labelled, passed_over, classes)

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.segment, self.dots)

    @cached_property
    def indicators(self) -> Floats:
        """Which (dots, classes) of the legend's classes each dot is."""
        return indicators_of(self.segment.project.class_tree, [self.classes[dot.id] for dot in self.dots])


def sample_dots(segment: Segment) -> list[Dot]:
    frame = segment.frame()
    return [dot for dot in segment.dots if dot.is_sampled and frame[dot.row, dot.col]]


def sample_of(segment: Segment, dots: Sequence[Dot]) -> Sample:
    """Every draw by class is a sample of the whole, as are all other dots together. Each counts by its size."""

    def stratum(dot: Dot) -> tuple[int, int]:
        return (dot.draw, dot.stratum) if dot.design in BY_CLASS else (0, 0)

    sizes = Counter(stratum(dot)[0] for dot in dots)
    shares = {stratum(dot): dot.share if dot.design in BY_CLASS else 1.0 for dot in segment.dots}
    areas = {key: share * sizes[key[0]] for key, share in shares.items() if sizes[key[0]]}
    numbers = {key: number for number, key in enumerate(areas)}
    return Sample.of(list(areas.values()), [numbers[stratum(dot)] for dot in dots])


def indicators_of(legend: Legend, class_ids: Sequence[int | None]) -> Floats:
    return np.equal.outer([class_id or 0 for class_id in class_ids], [crop.id for crop in legend]).astype(float)


def parents_in(legend: Legend) -> list[int]:
    return [crop.id for crop in legend if any(other.parent == crop.id for other in legend)]


def sums_of(legend: Legend) -> Floats:
    """What is reported (classes, columns): each class, and then each parent with all that falls under it."""
    parents = parents_in(legend)
    families = [[parent in legend.lineage(crop.id) for parent in parents] for crop in legend]
    return np.hstack([np.eye(len(legend)), np.reshape(families, (len(legend), len(parents)))])
