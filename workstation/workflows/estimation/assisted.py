"""The assisted estimator: a model learns from all that is labelled, and its misses at the sample dots correct it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.gaussian_process import MOST_SAMPLES, NOBODY, GaussianProcess, ProcessParameters
from workstation.core.estimation import assisted_estimate
from workstation.core.estimation.balanced_draws import UNBALANCED, BalancedDraws
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.store.records import Dot
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.clusters.training_pixels import field_points
from workstation.workflows.estimation.shares import EstimatedShares, shares_from
from workstation.workflows.imagery.surroundings import context_of, described_at
from workstation.workflows.labels.dots import picked_beside
from workstation.workflows.project.channels import usual_channels
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, covered, positions
from workstation.workflows.results import is_extended
from workstation.workflows.sampling.designs import BALANCED
from workstation.workflows.sampling.groups import groups_again
from workstation.workflows.sampling.labelled_sample import Labelled, indicators_of, sums_of
from workstation.workflows.sampling.pool import Pool, pool_of

_TRUST_IN_EXTENSION = 0.5


@dataclass(frozen=True, eq=False)
class Model:
    """`rows` says, by its id, which of the process's samples each dot is."""

    process: GaussianProcess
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
    channels: tuple[Channel, ...] = (),
    parameters: ProcessParameters | None = None,
    *,
    with_fields: bool = True,
) -> Model:
    """From the sample dots, the dots that only train, and the fields. An extended map is where it starts from."""
    segment = labelled.segment
    legend = segment.project.class_tree
    channels = channels or usual_channels(segment)
    described = _described_dots(segment, channels)
    in_fields, field_classes, field_features = _described_fields(segment, channels, with_fields)
    teaching = labelled.classes.keys() - picked_beside(segment, labelled.dots)
    trainers = [dot for dot in segment.dots if not dot.is_sampled and dot.id in teaching]
    dots = (labelled.dots + trainers)[: MOST_SAMPLES - len(field_classes)]
    indicators = indicators_of(legend, [*(labelled.classes[dot.id] for dot in dots), *field_classes.tolist()])
    usual = indicators.any(axis=0) / indicators.any(axis=0).sum()
    extended = current_class_map(segment).ids_at(segment, segment.grid.whole) if is_extended(segment) else None
    rows, cols = np.hstack([positions(dots), in_fields])
    features = np.vstack([[described[dot.id] for dot in dots], field_features])
    process = GaussianProcess(features, indicators - _prior(segment, usual, extended, (rows, cols)), parameters)
    return Model(process, {dot.id: row for row, dot in enumerate(dots)}, described, usual, extended, segment)


def assisted_shares(labelled: Labelled, *, pool_step: int = 1) -> EstimatedShares:
    """The model's mean over the pool, corrected by its misses at the labelled sample dots.

    A `pool_step` over 1 takes the mean of only every so many of the pool's pixels, for a quick look.
    """
    segment = labelled.segment
    sums = sums_of(segment.project.class_tree)
    model = learn(labelled)
    pool = pool_of(segment)
    draws = _balanced_draws(labelled, model, pool)
    points = pool.points[0][::pool_step], pool.points[1][::pool_step]
    owners = draws.owners()[:, ::pool_step]
    chances_by_draw, weights = model.process.predict(pool.features[::pool_step], model.prior(points), owners)
    chances = np.tensordot(draws.shares_of_sample(), chances_by_draw, axes=1)
    predicted = model.left_out(labelled.dots)
    shares = assisted_estimate(
        labelled.sample,
        labelled.indicators,
        predicted,
        np.average(chances, axis=0, weights=labelled.ground_weights(points)),
        sums=sums,
        balanced=draws.explained_shares(owners, weights),
        overall_variance=(1 - pool.share) * (chances @ sums).var(axis=0) / len(pool.features),
    )
    found = shares_from(labelled, shares, model.left_out(labelled.passed_over) @ sums)
    return replace(found, predicted=predicted)


@derived()
def _described_dots(segment: Segment, channels: tuple[Channel, ...]) -> dict[int, Floats]:
    features = described_at(segment, context_of(segment, channels), positions(segment.dots))
    return {dot.id: described for dot, described in zip(segment.dots, features, strict=True)}


@derived()
def _described_fields(
    segment: Segment, channels: tuple[Channel, ...], with_fields: bool
) -> tuple[Points, Integers, Floats]:
    """Some pixels of the fields that have a class: their places, class ids and features."""
    # A field may have taken its class from a sample dot in it, and would then give that dot's label away.
    sampled = positions([dot for dot in segment.dots if dot.is_sampled])
    fields = [field for field in segment.classed_fields if not covered([field], sampled).any()] if with_fields else []
    points, classes = field_points(segment, fields)
    return points, classes, described_at(segment, context_of(segment, channels), points)


def _prior(segment: Segment, usual: Floats, extended: Integers | None, points: Points) -> Floats:
    if extended is None:
        return usual
    mapped = _TRUST_IN_EXTENSION * indicators_of(segment.project.class_tree, extended[points].tolist())
    return np.asarray(mapped + (1 - mapped.sum(axis=1, keepdims=True)) * usual)


def _balanced_draws(labelled: Labelled, model: Model, pool: Pool) -> BalancedDraws:
    """A draw whose groups can no longer be found counts like dots of any other design."""
    numbers = sorted({dot.draw for dot in labelled.dots if dot.design == BALANCED} - {0})
    found = {number: groups_again(labelled.segment, pool, number) for number in numbers}
    groups = {number: of_draw for number, of_draw in found.items() if of_draw is not None}
    rows = {number: row for row, number in enumerate(groups, start=1)}
    return BalancedDraws(
        groups=np.array(list(groups.values()), int).reshape(len(groups), len(pool.features)),
        dot_draws=np.array([rows.get(dot.draw, UNBALANCED) for dot in labelled.dots]),
        dot_groups=np.array([dot.stratum for dot in labelled.dots]),
        dot_shares=np.array([dot.share for dot in labelled.dots]),
        dot_samples=np.array([model.rows.get(dot.id, NOBODY) for dot in labelled.dots]),
    )
