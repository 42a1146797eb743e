"""The dots that may correct an estimate, and what each stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import NotReadyError
from workstation.core.estimation import Sample
from workstation.core.estimation.frames import Weighing
from workstation.core.geometry import Window
from workstation.core.legend import Legend
from workstation.core.sowing import sowings_in
from workstation.store.rasters import Points
from workstation.store.records import Dot
from workstation.workflows.labels.checks import first_labels
from workstation.workflows.labels.draws import removed_dots
from workstation.workflows.labels.standing import decided_dots, verdicts
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.frames import frames_of


@dataclass(frozen=True)
class Labelled:
    """Of some sample dots, those with a class, and those that were left out on the way to the last one.

    A dot is left out by being `passed_over` without a label, `removed`, or `hidden` with little ground around it.
    A dot in a DO field that was outlined after the draw stays in the sample, and its class in `classes` is other.
    Once checks have verdicts, the dots that they were drawn from keep the classes that they had then.
    """

    segment: Segment
    dots: list[Dot]
    passed_over: list[Dot]
    classes: Mapping[int, int]
    removed: list[Dot] = field(default_factory=list)
    hidden: list[Dot] = field(default_factory=list)

    @classmethod
    def of(cls, segment: Segment) -> "Labelled":
        """Among all the segment's sample dots."""
        return cls.among(segment, sample_dots(segment))

    @classmethod
    def among(cls, segment: Segment, dots: Sequence[Dot], what: str = "dots") -> "Labelled":
        """From `sample_dots`, or those of one type. The dots of that type that were removed or hidden are looked up."""
        frames = frames_of(segment)
        seen = segment.seen()
        types = {dot.type for dot in dots}
        unseen = [dot for dot in frames.dots if dot.type in types and not seen[dot.row, dot.col]]
        removed = [dot for dot in frames.removed if dot.type in types]
        in_do = _in_later_do(segment, dots)
        last = _last_reached(segment, [*dots, *unseen], in_do)

        def reached(some: Sequence[Dot]) -> list[Dot]:
            return [dot for dot in some if dot.id <= last.get(dot.draw, 0)]

        other = segment.project.class_tree.other
        classes = verdicts(segment) | {dot.id: other.id for dot in reached(in_do) if other} | first_labels(segment)
        labelled = [dot for dot in dots if dot.id in classes]
        if len(labelled) < 2:
            remedy = "Label more dots." if dots else "Draw dots and label them first."
            raise NotReadyError(f"{segment.name} has fewer than two labelled {what}.", remedy)
        passed_over = [dot for dot in reached(dots) if dot.id not in classes]
        gone = [dot for dot in reached(removed) if seen[dot.row, dot.col]]
        covered = reached(unseen) + [dot for dot in reached(removed) if not seen[dot.row, dot.col]]
        with_class = {dot for dot in unseen if dot.id in classes}
        hidden = frames.hidden_singly(covered, np.array([dot in with_class for dot in covered], bool))
        return cls(segment, labelled, passed_over, classes, gone, hidden)

    @property
    def left_out(self) -> list[Dot]:
        return self.passed_over + self.removed + self.hidden

    @cached_property
    def left_out_weights(self) -> Floats:
        """The share (dots left out,) of the estimated ground that each would stand for, if it had a label."""
        if not self.left_out:
            return np.empty(0)
        return frames_of(self.segment).weigh(self.dots + self.left_out).sample.weights[len(self.dots) :]

    @property
    def hidden_share(self) -> float:
        """The share of the estimated ground that the `hidden` dots would stand for."""
        return float(self.left_out_weights[len(self.passed_over) + len(self.removed) :].sum())

    @property
    def unsampled_share(self) -> float:
        """The share of the estimated ground that was open to none of the `dots`."""
        return self.weighing.unsampled_share / (1 - self.weighing.known_share)

    @property
    def unknown_share(self) -> float:
        """The share of the estimated ground of which the `dots` say nothing."""
        return min(self.hidden_share + self.unsampled_share, 1)

    @cached_property
    def weighing(self) -> Weighing:
        return frames_of(self.segment).weigh(self.dots)

    @property
    def sample(self) -> Sample:
        """The `dots` as a stratified sample of the ground that is estimated."""
        return self.weighing.sample

    def ground_weights(self, where: Window | Points) -> Floats:
        """Each pixel's weight, from 0 to 1, in the ground that is estimated. A map's mean must be taken with these."""
        return frames_of(self.segment).estimated(self.weighing, where)

    def areas_under(self, codes: Integers, count: int) -> Floats:
        """The area (count,) of the ground that is estimated, under each of the `codes` (rows, cols)."""
        grid = self.segment.grid
        areas = np.zeros(count)
        for block in grid.whole.blocks():
            hectares = grid.pixel_hectares(block.rows, block.cols)
            weights = self.ground_weights(block) * (1 if hectares is None else hectares)
            areas += np.bincount(codes[block.slices].ravel(), weights.ravel(), count)
        return areas

    @cached_property
    def indicators(self) -> Floats:
        """Which (dots, classes) of the legend's classes each dot is."""
        return indicators_of(self.segment.project.class_tree, [self.classes[dot.id] for dot in self.dots])


def sample_dots(segment: Segment) -> list[Dot]:
    """The dots that were drawn by a design, and lie on ground that is still counted."""
    seen = segment.seen()
    return [dot for dot in frames_of(segment).dots if seen[dot.row, dot.col]]


def _in_later_do(segment: Segment, dots: Sequence[Dot]) -> list[Dot]:
    seen = segment.seen()
    frame = segment.frame()
    return [dot for dot in dots if dot.is_sampled and seen[dot.row, dot.col] and not frame[dot.row, dot.col]]


def _last_reached(segment: Segment, dots: Sequence[Dot], in_do: Sequence[Dot]) -> dict[int, int]:
    """By draw, the id of the last dot that labeling has reached. Any before it without a class is left out.

    Dots in DO fields need no label, but those further on must wait their turn, or other would be counted too often.
    """
    decided = decided_dots(segment)
    known = {dot.id for dot in in_do}
    last = {dot.draw: reached for dot, reached in removed_dots(segment)}
    in_order = sorted(dots, key=lambda dot: dot.id)
    for dot in in_order:
        if dot.id in decided:
            last[dot.draw] = max(last.get(dot.draw, 0), dot.id)
    seen = segment.seen()
    stopped = set()
    for dot in in_order:
        if 0 < last.get(dot.draw, 0) < dot.id and dot.draw not in stopped:
            if dot.id in known:
                last[dot.draw] = dot.id
            elif seen[dot.row, dot.col]:
                stopped.add(dot.draw)
    return last


def indicators_of(legend: Legend, class_ids: Sequence[int | None]) -> Floats:
    return np.equal.outer([class_id or 0 for class_id in class_ids], [crop.id for crop in legend]).astype(float)


def parents_in(legend: Legend) -> list[int]:
    return [crop.id for crop in legend if any(other.parent == crop.id for other in legend)]


def sums_of(legend: Legend) -> Floats:
    """What is reported (classes, columns): each class, each parent with all that falls under it, and each sown crop.

    Every estimator takes a column for a share from 0 to 1, so a crop's is divided by the most times that it is sown.
    """
    parents = parents_in(legend)
    families = [[parent in legend.lineage(crop.id) for parent in parents] for crop in legend]
    sown = [[own.get(crop.name, 0) for crop in legend] for own in sowings_in(legend).values()]
    sums = np.column_stack([np.eye(len(legend)), np.reshape(families, (len(legend), len(parents))), *sown])
    return np.asarray(sums / ceilings_of(legend))


def ceilings_of(legend: Legend) -> Floats:
    """The most (columns,) that each figure of `sums_of` can be, as a share of the land: 2 for a crop sown twice."""
    sown = [max(own.values()) for own in sowings_in(legend).values()]
    return np.concatenate([np.ones(len(legend) + len(parents_in(legend))), sown])
