"""Which segments can serve each other (Lambeck and Rice 1976, sections 5.5 and 6.3; a reconstruction)."""

import numpy as np
import scipy

from workstation.core.arrays import Floats
from workstation.core.extension.base import MatchInput, Transform

MOST_DISSIMILARITY = 1.0
"""The dissimilarity past which a match should not be trusted."""

PLAUSIBLE_GAINS = (0.5, 2.0)


def dissimilarity(given: MatchInput, transform: Transform) -> float:
    """How far clusters lie from the other scene's nearest after the transform, against from their own scene's nearest.

    The ratio means the same in any number of channels.
    """
    (training, target), shares, distances = given.means, given.shares, scipy.spatial.distance.cdist
    sides = transform.forward(training), target
    across = sum(
        share @ distances(one, other).min(axis=1) for share, one, other in zip(shares, sides, sides[::-1], strict=True)
    )
    within = sum(
        share @ np.sort(distances(it, it))[:, min(1, len(it) - 1)] for share, it in zip(shares, sides, strict=True)
    )
    return float(across / max(within, 1))


def partitions(dissimilarities: Floats) -> list[list[int]]:
    """Groups of segments that can all be trusted with each other, from their `dissimilarities` (segments, segments)."""
    if len(dissimilarities) < 2:
        return [[0]] * len(dissimilarities)
    tree = scipy.cluster.hierarchy.linkage(
        np.maximum(dissimilarities, dissimilarities.T).clip(max=1e6)[np.triu_indices(len(dissimilarities), 1)],
        "complete",
    )
    groups = scipy.cluster.hierarchy.fcluster(tree, MOST_DISSIMILARITY, "distance")
    return sorted((np.flatnonzero(groups == it).tolist() for it in np.unique(groups)), key=lambda it: (-len(it), it))
