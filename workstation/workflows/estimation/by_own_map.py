"""Estimating with the help of the user's own map: as strata, and as evidence beside the model's."""

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.estimation import Sample, stratified_estimate
from workstation.core.estimation.map_evidence import GRADES, MapEvidence
from workstation.core.estimation.stratified import pool_thin_strata
from workstation.store.rasters import Points
from workstation.store.records import STRATIFIED
from workstation.workflows.estimation.shares import EstimatedShares, shares_from
from workstation.workflows.own_map.state import confidence_at, mapped_at, own_map_of, require_own_map, stratum_names
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.sampling.labelled_sample import Labelled, sums_of
from workstation.workflows.sampling.planning import poolable_dots

_SURE_FROM = (70, 90)
"""The percentages at which a probability map's grades begin."""


def stratified_shares(labelled: Labelled) -> EstimatedShares:
    """The stratified estimate, by the own map's classes or else by the strata that the dots were drawn from."""
    segment = labelled.segment
    require_own_map(segment)
    sample = stratified_sample(labelled)
    memberships = labelled.indicators @ sums_of(segment.project.class_tree)
    # Dots are drawn among pixels, and on a grid in degrees those shrink towards the poles.
    rows, cols = positions(labelled.dots)
    hectares = segment.grid.hectares_at(rows + 0.5, cols + 0.5)
    weights = sample.weights if hectares is None else sample.weights * hectares
    shares = stratified_estimate(sample.areas, sample.strata, memberships, weights)
    return shares_from(labelled, shares, np.tile(shares.proportion, (len(labelled.passed_over), 1)))


def stratified_sample(labelled: Labelled) -> Sample:
    """The dots in the own map's classes as strata, if their chances allow it; or else as they were drawn."""
    segment = labelled.segment
    if not set(labelled.dots) <= set(poolable_dots(segment)) or not _share_one_frame(labelled):
        return labelled.sample
    areas = estimated_areas(labelled)
    mapped = mapped_at(segment, positions(labelled.dots))
    if any(dot.design == STRATIFIED for dot in labelled.dots):
        return Sample.of(areas, mapped)  # Chances differ between strata, so thin ones cannot simply be joined.
    pools = pool_thin_strata(areas, np.bincount(mapped, minlength=len(areas)))
    return Sample.of(np.bincount(pools, areas), pools[mapped])


def estimated_areas(labelled: Labelled) -> Floats:
    """The area (classes + 1,) of each class of the own map, and off it, in the ground that the dots estimate."""
    segment = labelled.segment
    return labelled.areas_under(mapped_at(segment, segment.grid.whole), len(stratum_names(segment)))


def _share_one_frame(labelled: Labelled) -> bool:
    in_frame = labelled.weighing.ground.in_frame
    return bool((in_frame == in_frame[0]).all())


def sharpened_by_map(
    labelled: Labelled, points: Points, without: Integers, chances: Floats, left_out: Floats
) -> tuple[Floats, Floats, float]:
    """A model's `chances` and `left_out`, with the evidence of the own map if there is one.

    `chances` (draws, pixels, classes) are for the `points`, each as if the dot `without` (draws, pixels) had no label.
    `left_out` (dots, classes) are for the labelled dots. Also returns the share of their squared misses that is left.
    """
    if own_map_of(labelled.segment) is None:
        return chances, left_out, 1.0
    evidence = _evidence(labelled, left_out)
    kinds = _kinds_at(labelled.segment, points)
    sharpened = [evidence.sharpen(of_draw, kinds, dots) for of_draw, dots in zip(chances, without, strict=True)]
    return np.array(sharpened), evidence.sharpened_dots, evidence.share_of_misses_left


def _evidence(labelled: Labelled, left_out: Floats) -> MapEvidence:
    segment = labelled.segment
    legend = segment.project.class_tree
    namesakes = [legend.find(name) for name in stratum_names(segment)]
    is_under = [[bool(wider and wider.id in legend.lineage(crop.id)) for crop in legend] for wider in namesakes]
    named = np.array(is_under) * (labelled.indicators.sum(axis=0) + 0.01)
    named /= named.sum(axis=1, keepdims=True).clip(1e-9)
    return MapEvidence(_kinds_at(segment, positions(labelled.dots)), labelled.indicators, left_out, named)


def _kinds_at(segment: Segment, points: Points) -> Integers:
    """Each pixel's kind (pixels,), as `MapEvidence` takes it."""
    confidence = confidence_at(segment, points)
    grades = 0 if confidence is None else np.digitize(confidence, _SURE_FROM)
    return np.asarray(mapped_at(segment, points).astype(int) * GRADES + grades)
