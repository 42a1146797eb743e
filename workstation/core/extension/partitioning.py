"""Which segments can serve each other (Lambeck and Rice 1976, sections 5.5 and 6.3; a reconstruction)."""

import numpy as np
import scipy

from workstation.core.arrays import Floats
from workstation.core.extension.base import MatchInput, Transform
from workstation.core.extension.pairing import spacings

MOST_DISSIMILARITY = 1.0
"""The dissimilarity past which a match should not be trusted."""

PLAUSIBLE_GAINS = (0.5, 2.0)


def dissimilarity(given: MatchInput, transform: Transform) -> float:
    """How far clusters lie from the other scene's nearest after the transform, against from their own scene's nearest.

    The ratio means the same in any number of channels.
    """
    training, target = given.means
    training = transform.forward(training)
    training_shares, target_shares = given.shares
    distances = scipy.spatial.distance.cdist(training, target)
    across = training_shares @ distances.min(axis=1) + target_shares @ distances.min(axis=0)
    within = training_shares @ spacings(training) + target_shares @ spacings(target)
    return float(across / max(within, 1))


def partitions(dissimilarities: Floats) -> list[list[int]]:
    """Groups of segments that can all be trusted with each other, from their `dissimilarities` (segments, segments)."""
    if len(dissimilarities) < 2:
        return [[0]] * len(dissimilarities)
    worse = np.maximum(dissimilarities, dissimilarities.T).clip(max=1e6)
    tree = scipy.cluster.hierarchy.linkage(worse[np.triu_indices(len(worse), 1)], "complete")
    numbers = scipy.cluster.hierarchy.fcluster(tree, MOST_DISSIMILARITY, "distance")
    groups = [np.flatnonzero(numbers == number).tolist() for number in np.unique(numbers)]
    return sorted(groups, key=lambda group: (-len(group), group))
