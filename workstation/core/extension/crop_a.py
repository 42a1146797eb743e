"""CROP-A, Cluster Regression Ordered on Principal Axis (Lambeck and Rice 1976, section 4.2)."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.extension.base import Match, MatchInput
from workstation.core.extension.ordered import best_match, count_candidates, in_order, largest_first
from workstation.core.extension.pairing import FEWEST_PAIRS
from workstation.core.methods import Parameters, parameter
from workstation.core.progress import notify


@dataclass(frozen=True, kw_only=True)
class CropAParameters(Parameters):
    """The settings of `crop_a`."""

    least_percent: float = parameter(1.0, "Clusters with less of their scene's pixels are not paired", high=30)
    forced_difference: int = parameter(4, "How many more clusters one scene keeps than the other", high=10)
    band_threshold: float = parameter(4.0, "Delete a pair that differs by more in any one channel, in counts", low=0.01)
    rms_threshold: float = parameter(6.0, "Delete pairs while an RMS distance is greater, in counts", low=0.01)
    restore_threshold: float = parameter(6.0, "Restore a deleted pair whose RMS distance is less, in counts")
    best_percent: float = parameter(67.0, "The share of its pairs on which a candidate is judged", low=1, high=100)
    most_candidates: int = parameter(30_000, "Drop the smallest clusters until no more candidates remain", low=1)


def crop_a(given: MatchInput, parameters: CropAParameters | None = None) -> Match:
    """Order both scenes' clusters along one axis, regress every pairing that keeps that order, and take the best.

    Each regression deletes its poorly matched pairs, first by band and then by RMS distance, and restores those that
    fit after all. A candidate is judged on its best pairs, deleted or not.
    These are reconstructions: the axis comes from the clusters that take part; one band is made stable before the
    next; three pairs always stay, even if the forced difference must give way; and both scenes lose their smallest
    clusters if there are too many candidates.

    Args:
        given: The clusters of the two scenes.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The best match, with its runners-up.
    """
    parameters = parameters or CropAParameters()
    training, target = largest_first(given, parameters.least_percent)
    training_count, target_count = _counts_to_keep(len(training), len(target), parameters)
    training = training[:training_count]
    target = target[:target_count]
    training_means, target_means = given.means
    axis = _principal_axis(training_means[training])
    thresholds = float(parameters.band_threshold), float(parameters.rms_threshold), float(parameters.restore_threshold)
    return best_match(
        given,
        in_order(training, training_means @ axis),
        in_order(target, target_means @ axis),
        thresholds,
        parameters.best_percent,
    )


def _counts_to_keep(training: int, target: int, parameters: CropAParameters) -> tuple[int, int]:
    """Force the difference with the fewest exclusions. Of two equal sets the target gives way, as in Figure 3."""
    more = max(training, target)
    difference = min(parameters.forced_difference, more - FEWEST_PAIRS)
    if difference < parameters.forced_difference:
        notify(
            f"With only {training} training and {target} target clusters, the forced difference was lowered from "
            f"{parameters.forced_difference} to {difference}. The match rests on {FEWEST_PAIRS} pairs, so check it."
        )
    pairs = min(training, target, more - difference)
    while pairs > FEWEST_PAIRS and count_candidates(pairs + difference, pairs) > parameters.most_candidates:
        pairs -= 1
    return (pairs + difference, pairs) if training >= target else (pairs, pairs + difference)


def _principal_axis(means: Floats) -> Floats:
    deviations = means - means.mean(axis=0)
    axis: Floats = np.linalg.eigh(deviations.T @ deviations)[1][:, -1]
    # An eigenvector's sign is arbitrary; this one lists the pairs from dark to bright on every machine.
    return axis if axis.sum() >= 0 else -axis
