"""Carrying labels through the transforms: as votes for the target's clusters, or as pixels to train on."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification import GaussianParameters, Training, sum_of_densities
from workstation.core.clustering.base import means_of, nearest_mean
from workstation.core.errors import NotReadyError
from workstation.core.extension import reverse_votes
from workstation.core.extension.voting import elected
from workstation.core.signature import Channel
from workstation.workflows import results
from workstation.workflows.clusters.evidence import measured_in
from workstation.workflows.clusters.labeling import votes_of_dots
from workstation.workflows.clusters.state import Clusters
from workstation.workflows.clusters.training_pixels import known_pixels, training_from_clusters
from workstation.workflows.extension.links import Link, Side
from workstation.workflows.extension.state import Extension, Review, Transfer
from workstation.workflows.labels.standing import cluster_dots
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_VOTERS = 25_000
"""About the pixels of the paper's segments, for which it set the least number of votes."""


@dataclass(frozen=True)
class Ballot:
    """A target cluster's votes by class id, and its class: None if undecided."""

    cluster: int
    pixels: int
    votes: tuple[tuple[int, int], ...]
    class_id: int | None

    @property
    def total(self) -> int:
        return sum(count for _, count in self.votes)


def clusters_of(extension: Extension) -> Clusters:
    return Clusters.of(extension.segment, results.require(extension.segment, Kind.CLUSTERS))


def ballots(extension: Extension) -> list[Ballot]:
    clusters = clusters_of(extension)
    tally: dict[int, Counter[int]] = {number: Counter() for number in clusters.signatures}
    for transfer in extension.transfers:
        for number, votes in votes_from(transfer).items():
            tally[number].update(votes)
    local = local_classes(clusters)
    return [
        Ballot(number, clusters.sizes[number], tuple(votes.most_common()), local.get(number) or elected(votes))
        for number, votes in tally.items()
    ]


def votes_from(transfer: Transfer) -> dict[int, Counter[int]]:
    """By cluster of the target, one training segment's votes for each class id."""
    return _votes(transfer.target, transfer.source, transfer.link, transfer.review)


@derived(keep=4)
def training_classes(source: Segment, side: Side) -> dict[int, int]:
    """The commonest class id in each of a training segment's clusters, by that segment's own labels."""
    pixels, classes = _voters(source, side.channels)
    indexes = nearest_mean(pixels, np.array(side.means))
    members = {number: classes[(indexes == index) & (classes >= 0)] for index, number in enumerate(side.numbers)}
    return {number: int(np.bincount(found).argmax()) for number, found in members.items() if len(found)}


def local_classes(clusters: Clusters) -> dict[int, int]:
    """Labels by hand, or by the dots drawn from a cluster. Sample dots have no say: they must correct the map."""
    votes = votes_of_dots(clusters, cluster_dots(clusters.segment))
    classes = {number: counts.most_common(1)[0][0] for number, counts in votes.items()} | clusters.work.classes
    legend = clusters.segment.project.class_tree
    return {number: class_id for number, class_id in classes.items() if legend.get(class_id)}


def carried_training(extension: Extension, seed: int) -> Training:
    if extension.carries_labels:
        classes = {ballot.cluster: ballot.class_id for ballot in ballots(extension) if ballot.class_id}
        if not classes:
            raise NotReadyError("The votes decide no cluster.", "Label some, correct the match, or carry a classifier.")
        return training_from_clusters(clusters_of(extension), classes, seed)
    channels = list(
        dict.fromkeys(channel for transfer in extension.transfers for channel in transfer.link.target.channels)
    )
    parts = []
    for transfer in extension.transfers:
        pixels, labels = known_pixels(transfer.source, transfer.link.training.channels)
        carried = np.full((len(pixels), len(channels)), np.nan)
        carried[:, [channels.index(channel) for channel in transfer.link.target.channels]] = (
            _moved_with_means(transfer, pixels, labels)
            if extension.carries_means_only
            else transfer.match.transform.forward(pixels)
        )
        parts.append((carried, labels))
    samples, labels = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    return Training.from_samples(channels, samples, labels, seed)


def _moved_with_means(transfer: Transfer, pixels: Floats, labels: Integers) -> Floats:
    """Each of `pixels` (pixels, channels) moves as its class's mean does, which leaves the covariances as they are."""
    training = Training.from_samples(transfer.link.training.channels, pixels, labels)
    means = means_of(training.signatures)
    shifts = transfer.match.transform.forward(means) - means
    return np.asarray(pixels + shifts[np.searchsorted(training.classes, labels)])


@derived(keep=16)
def _votes(target: Segment, source: Segment, link: Link, review: Review) -> dict[int, Counter[int]]:
    clusters = Clusters.of(target, results.require(target, Kind.CLUSTERS))
    signatures = measured_in(clusters, link.target.channels)
    transform = Transfer(source, target, link, review).match.transform
    pixels, classes = _voters(source, link.training.channels)
    votes = reverse_votes(list(signatures.values()), transform, pixels, classes) if signatures else []
    return dict(zip(signatures, votes, strict=True))


@derived()
def _voters(source: Segment, channels: tuple[Channel, ...]) -> tuple[Floats, Integers]:
    """A sample (pixels, channels) of a training segment, and the class that its own labels give each pixel."""
    pixels = source.pixels(channels, source.grid.whole.thinned(_VOTERS)).reshape(-1, len(channels))
    training = Training.from_samples(channels, *known_pixels(source, channels))
    return pixels, sum_of_densities(training, GaussianParameters(threshold=0)).classify(pixels).classes
