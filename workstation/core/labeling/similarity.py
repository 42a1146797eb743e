"""What the dots most like a dot were called."""

from collections import Counter
from collections.abc import Container

import numpy as np

from workstation.core.arrays import Floats, Integers

NEIGHBOURS = 5
UNLABELLED = 0


def similar_labels(features: Floats, labels: Integers, index: int) -> list[int]:
    """The labels of the five other labelled dots nearest to one, over the `features` (dots, features) both have."""
    gaps = np.abs(features - features[index])
    shared = np.isfinite(gaps).sum(axis=1)
    candidates = np.flatnonzero((labels != UNLABELLED) & (shared > 0) & (np.arange(len(labels)) != index))
    distances = np.nansum(gaps[candidates], axis=1) / shared[candidates]
    return [int(label) for label in labels[candidates[np.argsort(distances, kind="stable")[:NEIGHBOURS]]]]


def consensus(labels: list[int], least: int, among: Container[int] | None = None) -> int | None:
    """The label that at least `least` of `labels` share."""
    counts = Counter(label for label in labels if among is None or label in among)
    return next((label for label, count in counts.most_common(1) if count >= least), None)
