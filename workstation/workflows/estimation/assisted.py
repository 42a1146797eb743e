"""The assisted estimator: a model learns from all that is labelled, and its misses at the sample dots correct it."""

from dataclasses import replace

import numpy as np

from workstation.core.classification.gaussian_process import NOBODY
from workstation.core.estimation import assisted_estimate
from workstation.core.estimation.balanced_draws import UNBALANCED, BalancedDraws
from workstation.workflows.estimation.by_own_map import sharpened_by_map
from workstation.workflows.estimation.model import Model, learn
from workstation.workflows.estimation.shares import EstimatedShares, shares_from
from workstation.workflows.sampling.designs import BALANCED
from workstation.workflows.sampling.groups import groups_again
from workstation.workflows.sampling.labelled_sample import Labelled, sums_of
from workstation.workflows.sampling.pool import Pool, pool_of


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
    draw_shares = draws.shares_of_sample()
    owners = draws.owners()[draw_shares > 0, ::pool_step]
    chances_by_draw, weights = model.process.predict(pool.features[::pool_step], model.prior(points), owners)
    chances_by_draw, predicted, misses_left = sharpened_by_map(
        labelled, points, owners, chances_by_draw, model.left_out(labelled.dots)
    )
    chances = np.tensordot(draw_shares[draw_shares > 0], chances_by_draw, axes=1)
    shares = assisted_estimate(
        labelled.sample,
        labelled.indicators,
        predicted,
        np.average(chances, axis=0, weights=labelled.ground_weights(points)),
        sums=sums,
        # The groups are of pixels that look alike, and so explain less of the misses that a map has left.
        balanced=misses_left * draws.explained_shares(owners, weights),
        overall_variance=(1 - pool.share) * (chances @ sums).var(axis=0) / len(pool.features),
    )
    found = shares_from(labelled, shares, model.left_out(labelled.passed_over) @ sums)
    return replace(found, predicted=predicted)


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
