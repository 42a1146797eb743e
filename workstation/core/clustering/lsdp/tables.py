"""The tables of the paper's section V. The rotated axes are shown in counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.clustering.base import Clustering, means_of
from workstation.core.clustering.character_map import symbol
from workstation.core.clustering.lsdp.clusters import Peak
from workstation.core.clustering.lsdp.regions import limits
from workstation.core.clustering.lsdp.space import Space
from workstation.core.listing import Cell, Listing

_WIDEST_COVARIANCE = 24


@dataclass(frozen=True, eq=False)
class History:
    """A run's stages. `final` and its resolved `lows` and `highs` (clusters, axes) follow the signatures' order.

    `examples` (pixels, channels) are a few of the sampled pixels, in counts.
    """

    pixels: int
    sampled: int
    examples: Floats
    space: Space
    initial: Sequence[Peak]
    after_merging: int
    final: Sequence[Peak]
    lows: Floats
    highs: Floats


def listings(history: History, clustering: Clustering) -> tuple[Listing, ...]:
    space = history.space
    channels = [str(channel) for channel in clustering.signatures[0].channels]
    axes = [f"Axis {axis + 1}" for axis in range(len(space.rotation))]
    numbers = {part: number for number, cluster in enumerate(history.final, 1) for part in cluster.parts}
    before = [[numbers.get(cluster.parts[0]), *_statistics(cluster, space)] for cluster in history.initial]
    after = [[number, *_statistics(cluster, space)] for number, cluster in enumerate(history.final, 1)]
    statistics = ["Pixels", "Height", *(f"{axis} {what}" for what in ("mean", "deviation") for axis in axes)]
    shared = "Of the sampled pixels. One may count in several clusters."
    return (
        _summary(history, clustering),
        _roundings(history),
        Listing(
            "Sample of the input", ["Pixel", *channels], _numbered(history.examples), "Drawn at random; in counts."
        ),
        _data_set(space, channels),
        _eigenvectors(space, channels),
        Listing(
            "Sample on the rotated axes",
            ["Pixel", *axes],
            _numbered(space.transform(history.examples) * space.interval),
            "The pixels of the sample of the input, rounded and rotated; in counts.",
            2,
        ),
        Listing("Clusters before merging", ["Ends in cluster", *statistics], before, shared, 2),
        Listing("Clusters after merging", ["Cluster", *statistics], after, shared, 2),
        _limits("Limits before overlaps are resolved", *limits(history.final), space, axes),
        _limits("Limits after overlaps are resolved", history.lows, history.highs, space, axes),
        _classes(clustering),
        _signatures("Signatures on the rotated axes", clustering, space.axes, axes),
        _signatures("Signatures in the original channels", clustering, np.eye(len(channels)), channels),
        _distances(clustering),
    )


def _summary(history: History, clustering: Clustering) -> Listing:
    rows: list[tuple[str, Cell]] = [
        ("Pixels", history.pixels),
        ("Pixels sampled", history.sampled),
        ("Rounding interval, counts", history.space.interval),
        ("Unique values processed", len(history.space.values)),
        ("Clusters formed", len(history.initial)),
        ("Clusters merged", len(history.initial) - history.after_merging),
        ("Clusters eliminated", history.after_merging - len(history.final)),
        ("Clusters kept", len(history.final)),
        ("Pixels outside every region", history.pixels - sum(signature.pixels for signature in clustering.signatures)),
    ]
    return Listing("LSDP", ("Quantity", "Value"), rows, "Pixels outside every region join the nearest cluster.", 2)


def _roundings(history: History) -> Listing:
    """Item 3. The paper names a collect table and its threshold, but defines neither. Ours is the rounding interval."""
    rows = [
        (tried.interval, tried.values, tried.repeated, 100 * tried.pixels / history.sampled)
        for tried in history.space.roundings
    ]
    header = ("Interval, counts", "Unique values", "Occurring 4 times or more", "Percent of pixels in those")
    return Listing("Collect table history", header, rows, "The rounding grows coarser until enough values repeat.", 2)


def _data_set(space: Space, channels: Sequence[str]) -> Listing:
    """Item 9: the mean vector and covariance matrix of the repeated values, before they are rotated."""
    values = space.values @ space.rotation.T * space.interval
    covariance = np.atleast_2d(np.cov(values.T, fweights=space.frequencies, bias=True))
    table = np.column_stack([np.average(values, axis=0, weights=space.frequencies), covariance])
    names = list(channels) if len(channels) == len(table) else [f"Component {index + 1}" for index in range(len(table))]
    rows = [[name, *cells] for name, cells in zip(names, table.tolist(), strict=True)]
    remark = "Of the rounded values that repeat, in counts. The last columns are the covariance matrix."
    return Listing("Mean and covariance of the data set", ["Along", "Mean", *names], rows, remark, 2)


def _eigenvectors(space: Space, channels: Sequence[str]) -> Listing:
    eigenvalues = space.eigenvalues * space.interval**2
    shares = eigenvalues / (eigenvalues.sum() or 1)
    table = np.column_stack([eigenvalues, shares, shares.cumsum(), space.axes.T])
    return Listing("Eigenvectors", ["Axis", "Eigenvalue", "Share", "Cumulative", *channels], _numbered(table), "", 3)


def _statistics(cluster: Peak, space: Space) -> list[Cell]:
    return [cluster.n, cluster.q, *(np.append(cluster.mean, cluster.s) * space.interval).tolist()]


def _limits(title: str, lows: Floats, highs: Floats, space: Space, axes: Sequence[str]) -> Listing:
    table = np.stack([lows, highs], axis=-1).reshape(len(lows), -1) * space.interval
    header = ["Cluster", *(f"{axis} {end}" for axis in axes for end in ("low", "high"))]
    return Listing(title, header, _numbered(table), decimals=2)


def _classes(clustering: Clustering) -> Listing:
    sizes = np.bincount(clustering.membership[clustering.membership >= 0]).tolist()
    rows = [
        (index + 1, symbol(index), signature.pixels, size, 100 * size / sum(sizes))
        for index, (signature, size) in enumerate(zip(clustering.signatures, sizes, strict=True))
    ]
    return Listing("Classes", ("Cluster", "Symbol", "Pixels in its region", "Pixels mapped", "Percent"), rows)


def _signatures(title: str, clustering: Clustering, basis: Floats, names: Sequence[str]) -> Listing:
    """The signatures along the columns of `basis` (channels, names), a row for each cluster and name."""
    shown = list(names) if len(names) <= _WIDEST_COVARIANCE else []
    rows: list[list[Cell]] = []
    for number, signature in enumerate(clustering.signatures, 1):
        covariance = basis.T @ signature.covariance @ basis
        deviations = np.sqrt(covariance.diagonal().clip(0))
        table = np.column_stack([signature.mean @ basis, deviations, covariance[:, : len(shown)]])
        rows += [[number, name, *cells] for name, cells in zip(names, table.tolist(), strict=True)]
    remark = "The last columns are each cluster's covariance matrix." if shown else ""
    return Listing(title, ["Cluster", "Along", "Mean", "Deviation", *shown], rows, remark, 2)


def _distances(clustering: Clustering) -> Listing:
    means = means_of(clustering.signatures)
    table = np.array([np.linalg.norm(means - mean, axis=1) for mean in means])
    header = ["Cluster", *(str(index + 1) for index in range(len(means)))]
    return Listing("Distances between means", header, _numbered(table), "Euclidean, in counts, over all channels.")


def _numbered(table: Floats) -> list[list[Cell]]:
    return [[number, *cells] for number, cells in enumerate(table.tolist(), 1)]
