"""The clusters that a training cluster could be paired with."""

import numpy as np

from workstation.workflows.extension.state import Transfer


def nearest_partners(transfer: Transfer, training: int) -> list[tuple[int, float]]:
    """The target's clusters with their residuals, in counts, from a transformed training cluster, nearest first."""
    link = transfer.link
    moved = transfer.match.transform.forward(np.array(link.training.means[link.training.numbers.index(training)]))
    gaps = np.sqrt(np.mean((np.array(link.target.means) - moved) ** 2, axis=1)).tolist()
    return sorted(zip(link.target.numbers, gaps, strict=True), key=lambda partner: partner[1])
