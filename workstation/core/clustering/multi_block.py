"""Multi-block clustering, which the LARS report (part B) names as a way to get signatures from several areas."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Booleans, Integers
from workstation.core.classification.judging import separability
from workstation.core.clustering.base import Clustering, ClusterInput, means_of, nearest_mean
from workstation.core.clustering.isocls import IsoclsParameters, isocls
from workstation.core.listing import Cell, Listing
from workstation.core.methods import Parameters, parameter
from workstation.core.progress import tracked
from workstation.core.signature import Signature, pooled

_SAMPLE_PIXELS = 10_000
_COVERS = 30
_COMPONENTS = 6


@dataclass(frozen=True, kw_only=True)
class MultiBlockParameters(Parameters):
    """The settings of `multi_block`."""

    blocks: int = parameter(8, "How many blocks are clustered", low=1, high=30)
    block_width: int = parameter(32, "The side of a block, in pixels", low=8, high=1000)
    block_clusters: int = parameter(12, "The most clusters in one block", low=1, high=30)
    separability: float = parameter(
        1.5, "Pool clusters whose transformed divergence, from 0 to 2, is less than this", high=2
    )


def multi_block(given: ClusterInput, parameters: MultiBlockParameters | None = None) -> Clustering:
    """Cluster a few mixed blocks apart, and pool those of their clusters that cannot be told from each other.

    The report names the method without defining it, so this is a reconstruction. The signatures are those of the
    blocks' pixels, and every other pixel joins the nearest cluster.
    """
    parameters = parameters or MultiBlockParameters()
    complete = given.complete()
    block_of_pixel = _blocks(complete, parameters.block_width)
    pixels = given.pixels[complete]
    covers = _covers(ClusterInput(given.channels, pixels[None], seed=given.seed))
    chosen = mixed_blocks(block_of_pixel, covers, parameters.blocks)

    signatures: list[Signature] = []
    parts = np.full(len(pixels), -1)
    for block in tracked(chosen, "Clustering the blocks"):
        within = block_of_pixel == block
        alone = ClusterInput(given.channels, pixels[within][None])
        found = isocls(alone, IsoclsParameters(most_clusters=parameters.block_clusters))
        parts[within] = len(signatures) + found.membership[0]
        signatures += found.signatures

    sampled = parts >= 0
    in_blocks = complete.copy()
    in_blocks[complete] = sampled
    pools = pool_by_separability(_in_main_components(signatures), parameters.separability)
    clustering = Clustering.of(given, in_blocks, pools[parts[sampled]])
    listing = _listing(chosen, block_of_pixel[sampled], parts[sampled], clustering.membership[in_blocks])
    return replace(clustering, listings=(listing,))


def mixed_blocks(blocks: Integers, covers: Integers, count: int) -> list[int]:
    """Up to `count` blocks, best first, that between them hold the most of every cover.

    `blocks` and `covers` (pixels,) number each pixel's block and spectral cover from 0. A choice is worth the sum over
    the covers of the square root of its pixels in each. That favours a mixed block, and one with what the others lack.
    """
    table = np.zeros((blocks.max() + 1, covers.max() + 1))
    np.add.at(table, (blocks, covers), 1)
    left = np.flatnonzero(table.any(axis=1)).tolist()
    chosen: list[int] = []
    while left and len(chosen) < count:
        worth = np.sqrt(table[chosen].sum(axis=0) + table[left]).sum(axis=1)
        chosen.append(left.pop(int(worth.argmax())))
    return chosen


def pool_by_separability(signatures: Sequence[Signature], least: float) -> Integers:
    """The pool (signatures,) of each signature, which is the index of the first one in it.

    Two that are each other's least separable are pooled and measured again, until every transformed divergence is
    `least` or more.
    """
    pools = np.arange(len(signatures))
    left = dict(enumerate(signatures))
    while True:
        names = list(left)
        divergences = separability(list(left.values()))[1]
        divergences[np.tril_indices(len(left))] = np.inf
        divergences = np.minimum(divergences, divergences.T)
        closest = divergences.argmin(axis=1)
        pairs = [
            (names[one], names[other])
            for one, other in enumerate(closest)
            if closest[other] == one < other and divergences[one, other] < least
        ]
        if not pairs:
            return pools
        for first, second in pairs:
            left[first] = pooled([left[first], left.pop(second)])
            pools[pools == second] = first


def _in_main_components(signatures: Sequence[Signature]) -> list[Signature]:
    """In dozens of channels, any two samples of a few hundred pixels would seem perfectly separable."""
    axes = np.linalg.eigh(pooled(signatures).covariance)[1][:, -_COMPONENTS:]
    return [
        replace(signature, mean=signature.mean @ axes, covariance=axes.T @ signature.covariance @ axes)
        for signature in signatures
    ]


def _blocks(complete: Booleans, width: int) -> Integers:
    """The block (pixels,) of each complete pixel, counted along the rows."""
    rows, cols = np.nonzero(complete)
    across = -(-complete.shape[1] // width)
    return np.asarray(rows // width * across + cols // width)


def _covers(given: ClusterInput) -> Integers:
    """A rough clustering (pixels,) of one row of complete pixels, which only serves to tell how mixed a block is."""
    pixels = given.pixels[0]
    sample = np.random.default_rng(given.seed).choice(len(pixels), min(len(pixels), _SAMPLE_PIXELS), replace=False)
    rough = isocls(replace(given, pixels=pixels[sample][None]), IsoclsParameters(most_clusters=_COVERS))
    return nearest_mean(pixels, means_of(rough.signatures))


def _listing(chosen: Sequence[int], blocks: Integers, parts: Integers, clusters: Integers) -> Listing:
    """`blocks`, `parts` and `clusters` (pixels,) are each pixel's block, its cluster there, and its pooled one."""
    rows: list[list[Cell]] = []
    for number, block in enumerate(chosen, start=1):
        within = blocks == block
        ends = ", ".join(map(str, np.unique(clusters[within]) + 1))
        rows.append([number, int(within.sum()), len(np.unique(parts[within])), ends])
    remark = "The most mixed block is first. Each of the others adds most to those before it."
    return Listing("Blocks", ("Block", "Pixels", "Clusters found", "Pooled into clusters"), rows, remark)
