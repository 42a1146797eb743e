"""The assisted estimator: a model learns from all that is labelled, and its misses at the sample dots correct it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.gaussian_process import MOST_SAMPLES, NOBODY, GaussianProcess, ProcessParameters
from workstation.core.estimation import assisted_estimate
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.store.records import Dot
from workstation.workflows import results
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.classification.extending import is_extended
from workstation.workflows.clusters.training_pixels import field_points
from workstation.workflows.estimation.shares import EstimatedShares, shares_from
from workstation.workflows.imagery.surroundings import context_of, described_at
from workstation.workflows.project.channels import usual_channels
from workstation.workflows.project.segment import Segment, covered, positions
from workstation.workflows.sampling.designs import BALANCED
from workstation.workflows.sampling.labelled_sample import Labelled, indicators_of, sums_of
from workstation.workflows.sampling.pool import Pool, groups_again, pool_of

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
    channels: Sequence[Channel] = (),
    parameters: ProcessParameters | None = None,
    *,
    with_fields: bool = True,
) -> Model:
    """From the sample dots, the dots that only train, and the fields. An extended map is where it starts from."""
    segment, legend = labelled.segment, labelled.segment.project.legend
    context, every_dot = context_of(segment, channels or usual_channels(segment)), segment.dots
    described = segment.derived(
        "described dots",
        lambda: dict(
            zip([it.id for it in every_dot], described_at(segment, context, positions(every_dot)), strict=True)
        ),
        (context, every_dot),
    )
    # A field may have taken its class from a sample dot in it, and would then give that dot's label away.
    sampled = positions([dot for dot in every_dot if dot.is_sampled])
    fields = [
        field for field in segment.fields if field.class_id and with_fields and not covered([field], sampled).any()
    ]

    def read_fields() -> tuple[Points, Integers, Floats]:
        points, classes = field_points(segment, fields)
        return points, classes, described_at(segment, context, points)

    version = context, fields, results.fingerprint(segment, "fields")
    in_fields, field_classes, field_features = segment.derived("described fields", read_fields, version)
    trainers = [dot for dot in every_dot if not dot.is_sampled and dot.id in labelled.classes]
    dots = (labelled.dots + trainers)[: MOST_SAMPLES - len(field_classes)]
    indicators = indicators_of(legend, [*(labelled.classes[dot.id] for dot in dots), *field_classes.tolist()])
    usual = indicators.any(axis=0) / indicators.any(axis=0).sum()
    extended = current_class_map(segment).ids_at(segment, segment.grid.whole) if is_extended(segment) else None
    rows, cols = np.hstack([positions(dots), in_fields])
    features = np.vstack([[described[dot.id] for dot in dots], field_features])
    process = GaussianProcess(features, indicators - _prior(segment, usual, extended, (rows, cols)), parameters)
    return Model(process, {dot.id: row for row, dot in enumerate(dots)}, described, usual, extended, segment)


def assisted_shares(labelled: Labelled, *, every: int = 1) -> EstimatedShares:
    """`every` thins the pool, for a quick look."""
    segment, sums = labelled.segment, sums_of(labelled.segment.project.legend)
    model = learn(labelled)
    inputs = results.fingerprint(segment, "fields")
    if model.extended is not None:
        inputs |= results.fingerprint(segment, "class map")
    pool = pool_of(segment)
    owners, draws = _owners(labelled, model, pool)
    points = pool.points[0][::every], pool.points[1][::every]
    chances, pulls = model.process.predict(pool.features[::every], model.prior(points), owners[:, ::every])
    chances = np.tensordot(np.bincount(draws, minlength=len(owners)) / len(draws), chances, axes=1)
    shares = assisted_estimate(
        labelled.sample,
        labelled.indicators,
        model.left_out(labelled.dots),
        chances.mean(axis=0),
        sums=sums,
        balanced=_kept_out(labelled, model, owners[:, ::every], pulls, draws),
        overall_variance=(1 - pool.share) * (chances @ sums).var(axis=0) / len(pool.features),
    )
    return shares_from(labelled, shares, model.left_out(labelled.passed_over) @ sums, inputs)


def _prior(segment: Segment, usual: Floats, extended: Integers | None, points: Points) -> Floats:
    if extended is None:
        return usual
    mapped = _TRUST_IN_EXTENSION * indicators_of(segment.project.legend, extended[points].tolist())
    return np.asarray(mapped + (1 - mapped.sum(axis=1, keepdims=True)) * usual)


def _owners(labelled: Labelled, model: Model, pool: Pool) -> tuple[Integers, Integers]:
    """For each balanced draw, the sample (draws, pool pixels) drawn from each pixel's group; and each dot's draw.

    A dot's miss tells how the model does on its group without it, so that is how its group has to be predicted. The
    first row is for the dots of all other designs, which own nothing.
    """
    owners, numbers = [np.full(len(pool.features), NOBODY)], {}
    for draw in sorted({dot.draw for dot in labelled.dots if dot.design == BALANCED} - {0}):
        if (groups := groups_again(labelled.segment, pool, draw)) is not None:
            by_group = np.full(groups.max() + 2, NOBODY)
            for dot in labelled.dots:
                if dot.draw == draw:
                    by_group[dot.stratum] = model.rows.get(dot.id, NOBODY)
            numbers[draw] = len(owners)
            owners.append(by_group[groups])
    return np.array(owners), np.array([numbers.get(dot.draw, 0) for dot in labelled.dots])


def _kept_out(labelled: Labelled, model: Model, owners: Integers, pulls: Floats, draws: Integers) -> Floats:
    """The part (dots,) of each squared miss that is no error of the estimate.

    A dot's pull on its group is the part of its miss that the whole group shares. Once every group has its dot, that
    part is known exactly.
    """
    size = len(model.rows) + 1
    shared = np.bincount(owners.ravel() + 1, pulls.ravel(), size) / np.bincount(owners.ravel() + 1, None, size).clip(1)
    done = np.bincount(draws)[draws] * np.array([dot.share for dot in labelled.dots])
    rows = np.array([model.rows.get(dot.id, NOBODY) for dot in labelled.dots])
    return np.asarray((shared[rows + 1] * done).clip(0, 1))
