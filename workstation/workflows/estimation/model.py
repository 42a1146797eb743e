"""The model that assists an estimate. It learns from all that is labelled, and can predict any dot without itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.context import Context
from workstation.core.classification.gaussian_process import MOST_SAMPLES, NOBODY, GaussianProcess, ProcessParameters
from workstation.core.classification.relevance import SeasonParameters
from workstation.core.classification.season import SeasonContext
from workstation.core.classification.whole_season import SeasonProcess
from workstation.store.rasters import Points
from workstation.store.records import Dot
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.clusters.training_pixels import field_points
from workstation.workflows.imagery.seasons import season_of
from workstation.workflows.imagery.surroundings import described_at
from workstation.workflows.labels.dots import picked_beside
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, covered, positions
from workstation.workflows.results import is_extended
from workstation.workflows.sampling.labelled_sample import Labelled, indicators_of

_TRUST_IN_EXTENSION = 0.5


@dataclass(frozen=True, eq=False)
class Model:
    """`rows` says, by its id, which of the process's samples each dot is."""

    process: SeasonProcess | GaussianProcess
    rows: dict[int, int]
    described: dict[int, Floats]
    usual: Floats
    extended: Integers | None
    segment: Segment

    def prior(self, points: Points) -> Floats:
        return _prior(self.segment, self.usual, self.extended, points)

    def left_out(self, dots: Sequence[Dot]) -> Floats:
        """The chances (dots, classes) that each dot would get if it had no label."""
        if not dots:
            return np.empty((0, len(self.usual)))
        features = np.array([self.described[dot.id] for dot in dots])
        without = np.array([self.rows.get(dot.id, NOBODY) for dot in dots])
        return self.process.predict(features, self.prior(positions(dots)), without)[0]


def learn(
    labelled: Labelled,
    description: SeasonContext | Context | None = None,
    parameters: dict[str, Any] | None = None,
    *,
    with_fields: bool = True,
) -> Model:
    """From the sample dots, the dots that only train, and the fields. An extended map is where it starts from.

    The model is that of `whole_season`, or that of `gaussian_process` if the pixels' `description` is a `Context`.
    """
    segment = labelled.segment
    legend = segment.project.class_tree
    description = description or season_of(segment)
    described = _described_dots(segment, description)
    in_fields, field_classes, field_features = _described_fields(segment, description, with_fields)
    dots = (labelled.dots + _training_dots(labelled))[: MOST_SAMPLES - len(field_classes)]
    indicators = indicators_of(legend, [*(labelled.classes[dot.id] for dot in dots), *field_classes.tolist()])
    usual = indicators.any(axis=0) / indicators.any(axis=0).sum()
    extended = current_class_map(segment).ids_at(segment, segment.grid.whole) if is_extended(segment) else None
    rows, cols = np.hstack([positions(dots), in_fields])
    features = np.vstack([[described[dot.id] for dot in dots], field_features])
    prior = _prior(segment, usual, extended, (rows, cols))
    process: SeasonProcess | GaussianProcess
    if isinstance(description, SeasonContext):
        process = SeasonProcess(description, features, indicators, prior, SeasonParameters(**parameters or {}))
    else:
        process = GaussianProcess(features, indicators - prior, ProcessParameters(**parameters or {}))
    return Model(process, {dot.id: row for row, dot in enumerate(dots)}, described, usual, extended, segment)


@derived()
def _described_dots(segment: Segment, description: SeasonContext | Context) -> dict[int, Floats]:
    features = described_at(segment, description, positions(segment.dots))
    return {dot.id: described for dot, described in zip(segment.dots, features, strict=True)}


@derived()
def _described_fields(
    segment: Segment, description: SeasonContext | Context, with_fields: bool
) -> tuple[Points, Integers, Floats]:
    """Some pixels of the fields that have a class: their places, class ids and features."""
    points, classes = _training_field_points(segment, with_fields)
    return points, classes, described_at(segment, description, points)


def other_teachers(labelled: Labelled, *, with_fields: bool) -> tuple[Points, list[int]]:
    """The places and class ids of what a model may learn from besides the sample dots, without giving those away."""
    dots = _training_dots(labelled)
    in_fields, field_classes = _training_field_points(labelled.segment, with_fields)
    rows, cols = np.hstack([positions(dots), in_fields])
    return (rows, cols), [*(labelled.classes[dot.id] for dot in dots), *field_classes.tolist()]


def _training_dots(labelled: Labelled) -> list[Dot]:
    teaching = labelled.classes.keys() - picked_beside(labelled.segment, labelled.dots)
    return [dot for dot in labelled.segment.dots if not dot.is_sampled and dot.id in teaching]


def _training_field_points(segment: Segment, with_fields: bool) -> tuple[Points, Integers]:
    # A field may have taken its class from a sample dot in it, and would then give that dot's label away.
    sampled = positions([dot for dot in segment.dots if dot.is_sampled])
    fields = [field for field in segment.classed_fields if not covered([field], sampled).any()] if with_fields else []
    return field_points(segment, fields)


def _prior(segment: Segment, usual: Floats, extended: Integers | None, points: Points) -> Floats:
    if extended is None:
        return usual
    mapped = _TRUST_IN_EXTENSION * indicators_of(segment.project.class_tree, extended[points].tolist())
    return np.asarray(mapped + (1 - mapped.sum(axis=1, keepdims=True)) * usual)
