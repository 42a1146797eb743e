"""Which segments can serve each other (Lambeck and Rice 1976, sections 5.5 and 6.3; a reconstruction)."""

import numpy as np
import scipy

from workstation.core.arrays import Floats
from workstation.core.extension.base import MatchInput, Transform

MOST_DOUBT = 0.25
"""The doubt past which a match should not be trusted."""

PLAUSIBLE_GAINS = (0.5, 2.0)


def doubt(given: MatchInput, transform: Transform) -> float:
    """How far a cluster lies from the other scene's nearest after the transform, as a share of the target's spread."""
    (training, target), (training_shares, shares) = given.means, given.shares
    gaps = scipy.spatial.distance.cdist(transform.forward(training), target)
    spread = np.sqrt(shares @ ((target - shares @ target) ** 2).sum(axis=1))
    return float((shares @ gaps.min(axis=0) + training_shares @ gaps.min(axis=1)) / 2 / max(spread, 1))


def partitions(doubts: Floats) -> list[list[int]]:
    """Groups in which every segment can be trusted with every other, from their `doubts` (segments, segments)."""
    if len(doubts) < 2:
        return [[0]] * len(doubts)
    tree = scipy.cluster.hierarchy.linkage(
        np.maximum(doubts, doubts.T).clip(max=1e6)[np.triu_indices(len(doubts), 1)], "complete"
    )
    groups = scipy.cluster.hierarchy.fcluster(tree, MOST_DOUBT, "distance")
    return sorted((np.flatnonzero(groups == it).tolist() for it in np.unique(groups)), key=lambda it: (-len(it), it))
