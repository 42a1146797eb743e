"""Which clusters to look at first: those whose class is in doubt over the most area."""

from collections.abc import Sequence

import scipy

from workstation.core.words import counted
from workstation.workflows.clusters.labeling import Cluster

LEAST_STAKE = 0.005
"""A cluster with less than this share of the segment at stake is not worth the analyst's time."""


def stakes(clusters: Sequence[Cluster]) -> dict[int, float]:
    """By id, the largest first: a cluster's share of the segment, times the chance that its label is wrong."""
    total = sum(cluster.pixels for cluster in clusters) or 1
    found = {cluster.id: cluster.pixels / total * _chance_of_error(cluster) for cluster in clusters}
    return dict(sorted(found.items(), key=lambda entry: -entry[1]))


def worth_a_look(clusters: Sequence[Cluster]) -> list[int]:
    """The ids of the clusters that have enough at stake, the largest stake first."""
    return [number for number, stake in stakes(clusters).items() if stake >= LEAST_STAKE]


def what_is_left(count: int) -> str:
    """Tells how many clusters are still worth a look."""
    if count:
        return f"{counted(count, 'cluster')} worth a look."
    return f"The rest matters little, one by one: each has under {LEAST_STAKE:.1%} of the area at stake."


def _chance_of_error(cluster: Cluster) -> float:
    """That the label holds under half of the cluster, given its votes and a uniform prior."""
    if cluster.by_hand:
        return 0.0
    if cluster.label is None:
        return 1.0
    votes = dict(cluster.votes) or {cluster.label: 1}  # With no dot of its own, it rests on the nearest.
    agreeing = votes.get(cluster.label, 0)
    dissenting = sum(votes.values()) - agreeing
    return float(scipy.special.betainc(agreeing + 1, dissenting + 1, 0.5))
