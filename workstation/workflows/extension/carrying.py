"""Carrying labels through the transforms: as votes for the target's clusters, or as pixels to train on."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification import GaussianParameters, Training, sum_of_densities
from workstation.core.errors import NotReadyError
from workstation.core.extension import reverse_votes
from workstation.core.extension.voting import elected
from workstation.store.records import FROM_CLUSTERS
from workstation.workflows import results
from workstation.workflows.clusters.evidence import measured_in
from workstation.workflows.clusters.labeling import training_dots
from workstation.workflows.clusters.state import NO_CLUSTER, Clusters
from workstation.workflows.clusters.training_pixels import known_pixels, training_from_clusters
from workstation.workflows.extension.state import Extension, Transfer
from workstation.workflows.project.segment import positions
from workstation.workflows.results import Kind

_VOTERS = 25_000
"""About the pixels of the paper's segments, for which it set the least number of votes."""


@dataclass(frozen=True)
class Ballot:
    """A target cluster's votes by class id, and its class: None if undecided. It `is_local` if the analyst gave it."""

    cluster: int
    pixels: int
    votes: tuple[tuple[int, int], ...]
    class_id: int | None
    is_local: bool

    @property
    def total(self) -> int:
        return sum(count for _, count in self.votes)


def clusters_of(extension: Extension) -> Clusters:
    return Clusters.of(extension.segment, results.require(extension.segment, Kind.CLUSTERS))


def ballots(extension: Extension) -> list[Ballot]:
    clusters = clusters_of(extension)
    tally: dict[int, Counter[int]] = {number: Counter() for number in clusters.signatures}
    for transfer in extension.transfers:
        for number, votes in _votes(transfer, clusters).items():
            tally[number].update(votes)
    local = local_classes(clusters)
    return [
        Ballot(
            number,
            clusters.sizes[number],
            tuple(votes.most_common()),
            local.get(number) or elected(votes),
            number in local,
        )
        for number, votes in tally.items()
    ]


def local_classes(clusters: Clusters) -> dict[int, int]:
    """Labels by hand, or by the dots drawn from a cluster. Sample dots have no say: they must correct the map."""
    dots = {dot: class_id for dot, class_id in training_dots(clusters.segment).items() if dot.design == FROM_CLUSTERS}
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for number, class_id in zip(clusters.ids_at(positions(list(dots))).tolist(), dots.values(), strict=True):
        votes[number][class_id] += 1
    classes = {
        number: it.most_common(1)[0][0] for number, it in votes.items() if number != NO_CLUSTER
    } | clusters.work.classes
    return {number: it for number, it in classes.items() if clusters.segment.project.legend.get(it)}


def carried_training(extension: Extension, seed: int) -> Training:
    if extension.carries_labels:
        if not (classes := {it.cluster: it.class_id for it in ballots(extension) if it.class_id}):
            raise NotReadyError("The votes decide no cluster.", "Label some, correct the match, or carry a classifier.")
        return training_from_clusters(clusters_of(extension), classes, seed)
    channels = list(dict.fromkeys(channel for it in extension.transfers for channel in it.link.target.channels))
    parts = []
    for transfer in extension.transfers:
        pixels, labels = known_pixels(transfer.source, transfer.link.training.channels)
        carried = np.full((len(pixels), len(channels)), np.nan)
        carried[:, [channels.index(it) for it in transfer.link.target.channels]] = transfer.match.transform.forward(
            pixels
        )
        parts.append((carried, labels))
    samples, labels = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    return Training.from_samples(channels, samples, labels, seed)


def _votes(transfer: Transfer, clusters: Clusters) -> dict[int, Counter[int]]:
    source, link = transfer.source, transfer.link
    basis = link.training, results.fingerprint(source, *results.LABEL_INPUTS)

    def recognize() -> tuple[Floats, Integers]:
        pixels = source.pixels(link.training.channels, source.grid.whole.thinned(_VOTERS)).reshape(
            -1, len(link.training.channels)
        )
        training = Training.from_samples(link.training.channels, *known_pixels(source, link.training.channels))
        return pixels, sum_of_densities(training, GaussianParameters(threshold=0)).classify(pixels).classes

    def count() -> dict[int, Counter[int]]:
        signatures = measured_in(clusters, link.target.channels)
        voters = source.derived("local recognition", recognize, basis)
        votes = reverse_votes(list(signatures.values()), transfer.match.transform, *voters) if signatures else []
        return dict(zip(signatures, votes, strict=True))

    return transfer.target.derived(("votes", source.id), count, (basis, link, transfer.review, clusters.key))
