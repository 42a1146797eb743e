"""The clusters that a cluster could be paired with."""

import numpy as np

from workstation.workflows.extension.state import Transfer


def nearest_partners(transfer: Transfer, training: int) -> list[tuple[int, float]]:
    """The target's clusters with their residuals, in counts, from a transformed training cluster, nearest first."""
    link = transfer.link
    moved = transfer.match.transform.forward(np.array(link.training.means[link.training.numbers.index(training)]))
    gaps = np.sqrt(np.mean((np.array(link.target.means) - moved) ** 2, axis=1)).tolist()
    return sorted(zip(link.target.numbers, gaps, strict=True), key=lambda partner: partner[1])


def partner_of(transfer: Transfer, target: int) -> tuple[int, str]:
    """A target cluster's training cluster, with the pair's state. If it has none, the nearest, and "unpaired"."""
    link = transfer.link
    index = link.target.numbers.index(target)
    pairs = [pair for pair in transfer.match.pairs if pair.target == index]
    if pairs:
        pair = max(pairs, key=lambda pair: pair.counts)
        return link.training.numbers[pair.training], pair.state
    moved = transfer.match.transform.forward(np.array(link.training.means))
    nearest = int(np.linalg.norm(moved - link.target.means[index], axis=1).argmin())
    return link.training.numbers[nearest], "unpaired"
