"""What a decision would do to the target's shares, before it is made."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.classification import GaussianParameters, sum_of_densities
from workstation.core.errors import NotReadyError
from workstation.core.legend import Legend
from workstation.core.progress import tracked
from workstation.workflows.extension.carrying import carried_training, clusters_of, local_classes
from workstation.workflows.extension.state import Extension, Transfer

Shifts = dict[int, float]
"""By class id, the change in its share of the segment."""

_LEAST_SHIFT = 0.0005


def rough_map(extension: Extension) -> Integers:
    """Class ids (rows, cols) on the target's sample, by the default classifier and unsmoothed; -1 outside the frame."""
    target = extension.segment
    clusters = clusters_of(extension)
    try:
        training = carried_training(extension, 0)
    except NotReadyError:
        classes = np.zeros(target.sample.shape, int)
    else:
        classifier = sum_of_densities(training, GaussianParameters(threshold=0))
        classes = classifier.classify(target.pixels(training.channels, target.sample)).classes.clip(0)
    numbers = clusters.ids_at(target.sample)
    for number, class_id in local_classes(clusters).items():
        classes[numbers == number] = class_id
    return np.where(target.frame()[target.sample.slices], classes, -1)


def shifts_if_rejected(extension: Extension, transfer: Transfer, pairs: Sequence[tuple[int, int]]) -> list[Shifts]:
    """For each pair of a training and a target cluster, about how far the shares would move if it were rejected."""
    target = extension.segment
    seen = max(int(target.seen()[target.sample.slices].sum()), 1)
    before = rough_map(extension)
    found = []
    for pair in tracked(pairs, "Weighing the pairs"):
        rejected = transfer.after("reject", *pair)
        transfers = tuple(rejected if other is transfer else other for other in extension.transfers)
        after = rough_map(replace(extension, transfers=transfers))
        gains = {crop.id: np.sum(after == crop.id) - np.sum(before == crop.id) for crop in target.project.class_tree}
        found.append({class_id: float(gain / seen) for class_id, gain in gains.items()})
    return found


def shifts_in_words(shifts: Mapping[int, float], legend: Legend) -> str:
    """The largest gain and the largest loss in percentage points, as in "corn +1.2, soybeans -0.9"."""
    ordered = sorted((class_id for class_id in shifts if legend.get(class_id)), key=lambda class_id: -shifts[class_id])
    ends = dict.fromkeys(ordered[:1] + ordered[-1:])
    told = [f"{legend[end].name} {100 * shifts[end]:+.1f}" for end in ends if abs(shifts[end]) >= _LEAST_SHIFT]
    return ", ".join(told) or "no change"
