"""The estimators to compare with: Procedure 1, regression on a map, and plain counts of dots and of pixels."""

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.estimation import Proportions, regression_estimate, stratified_estimate
from workstation.store.rasters import Points
from workstation.workflows.classification.classifying import SparedMap, current_class_map, procedure_1_map
from workstation.workflows.classification.state import map_shares
from workstation.workflows.estimation.shares import EstimatedShares, shares_from
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.results import is_extended
from workstation.workflows.sampling.frames import has_later_do
from workstation.workflows.sampling.labelled_sample import Labelled, sample_dots, sums_of
from workstation.workflows.sampling.pool import pool_of

_NEIGHBOURHOOD = range(-2, 3)


def correcting_dots(segment: Segment) -> Labelled:
    """The type 2 dots. An extended map has seen none of the sample, so there all of it can correct."""
    extended = is_extended(segment)
    return Labelled.among(segment, [dot for dot in sample_dots(segment) if dot.type == 2 or extended], "type 2 dots")


def procedure_1(segment: Segment) -> EstimatedShares:
    labelled = correcting_dots(segment)
    spared = procedure_1_map(segment, over_do=has_later_do(segment))
    areas = labelled.areas_under(spared.codes, len(spared.classes) + 2)[:-1]
    strata, passed = (spared.codes[positions(dots)] for dots in (labelled.dots, labelled.passed_over))
    return _stratified(labelled, areas, strata, passed)


def regression(segment: Segment) -> EstimatedShares:
    labelled = correcting_dots(segment)
    spared = procedure_1_map(segment, over_do=has_later_do(segment))
    sums = sums_of(segment.project.class_tree)
    points = pool_of(segment).points
    overall = np.average(_shares_around(spared, points), axis=0, weights=labelled.ground_weights(points))
    mapped = _shares_around(spared, positions(labelled.dots))
    shares = regression_estimate(labelled.sample, labelled.indicators, mapped, overall, sums=sums)
    return shares_from(labelled, shares, np.tile(shares.proportion, (len(labelled.passed_over), 1)))


def count_dots(segment: Segment) -> EstimatedShares:
    labelled = Labelled.of(segment)
    sample = labelled.sample
    return _stratified(labelled, sample.areas, sample.strata, np.full(len(labelled.passed_over), -1))


def count_picked_dots(segment: Segment) -> EstimatedShares:
    labelled = Labelled.among(segment, segment.dots)
    shares = labelled.indicators.mean(axis=0) @ sums_of(segment.project.class_tree)
    return EstimatedShares(Proportions.without_interval(shares), len(labelled.dots))


def count_pixels(segment: Segment) -> EstimatedShares:
    by_name = map_shares(segment, current_class_map(segment))
    legend = segment.project.class_tree
    shares = np.array([by_name[crop.name] for crop in legend]) @ sums_of(legend)
    caution = "Counting pixels is biased by the map's errors, so it has no interval."
    return EstimatedShares(Proportions.without_interval(shares), cautions=[caution])


def _stratified(labelled: Labelled, areas: Floats, strata: Integers, passed: Integers) -> EstimatedShares:
    """A dot that was passed over is taken to be like the others of its stratum in `passed`, or else like all."""
    memberships = labelled.indicators @ sums_of(labelled.segment.project.class_tree)
    shares = stratified_estimate(areas, strata, memberships, labelled.sample.weights)
    expected = [
        memberships[strata == stratum].mean(axis=0) if stratum in strata else shares.proportion for stratum in passed
    ]
    return shares_from(labelled, shares, np.array(expected))


def _shares_around(spared: SparedMap, points: Points) -> Floats:
    """Each class's share (points, classes) of the 5 x 5 pixels around each point."""
    height, width = spared.codes.shape
    shares = np.zeros((len(points[0]), len(spared.classes) + 2))
    for down in _NEIGHBOURHOOD:
        for across in _NEIGHBOURHOOD:
            codes = spared.codes[(points[0] + down).clip(0, height - 1), (points[1] + across).clip(0, width - 1)]
            shares[np.arange(len(codes)), codes] += 1 / len(_NEIGHBOURHOOD) ** 2
    return shares
