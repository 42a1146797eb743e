"""Giving clusters their classes: by a rule, and by hand."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.clustering.base import means_of
from workstation.core.errors import InputError
from workstation.core.imagery import COUNT
from workstation.core.labeling import label_by_nearest_dot
from workstation.core.signature import Channel
from workstation.store.records import Dot, Result, Topic
from workstation.workflows.clusters.state import NO_CLUSTER, Clusters, Steps, replayed
from workstation.workflows.fields.measuring import typical_pixels
from workstation.workflows.labels.standing import training_dots
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions

RULES = {
    "nearest-dot": "The nearest dot",
    "dots": "The majority of its dots",
    "fields": "The majority of field pixels",
    "hand": "By hand only",
}
_PURE_SHARE = 0.7

Votes = dict[int, Counter[int]]
"""By cluster, how many dots or pixels each class has in it."""


@dataclass(frozen=True)
class _Rule:
    name: str


_RULE = DecisionKey(Topic.CLUSTER_LABELING, _Rule)


@dataclass(frozen=True)
class Cluster:
    """One spectral class of a segment.

    Attributes:
        id: The cluster's number.
        pixels: How many pixels it has.
        channels: The dates and bands in which it was found.
        mean: The mean reflectance in each of the channels.
        label: The name of its class, or None.
        name: The name that an analyst gave it, or "".
        by_hand: Whether an analyst gave the label, and not the rule.
        votes: Each class with the number of its dots, or field pixels, in the cluster. The commonest comes first.
    """

    id: int
    pixels: int
    channels: tuple[Channel, ...]
    mean: tuple[float, ...]
    label: str | None
    name: str = ""
    by_hand: bool = False
    votes: tuple[tuple[str, int], ...] = ()

    @property
    def is_mixed(self) -> bool:
        """Whether the commonest class has under 70 % of the votes."""
        return bool(self.votes) and self.votes[0][1] < _PURE_SHARE * sum(count for _, count in self.votes)


def labeling_rule(segment: Segment) -> str:
    """As chosen; else the nearest dot or, where there are fields with classes but no labelled type 1 dot, those."""
    chosen = _RULE.read(segment)
    if chosen:
        return chosen.name
    return "fields" if not training_dots(segment) and segment.classed_fields else "nearest-dot"


def set_cluster_labeling(segment: Segment, rule: str) -> None:
    """Choose how a segment's clusters get their classes.

    Args:
        segment: The segment.
        rule: "nearest-dot", the majority of their "dots" or of their "fields", or by "hand" only.
    """
    if rule not in RULES:
        raise InputError(f"Clusters cannot be labelled by {rule!r}.", f"Choose from {', '.join(RULES)}.")
    _RULE.write(segment, _Rule(rule), "Choose how clusters are labelled")


def cluster_classes(clusters: Clusters) -> dict[int, int]:
    """The class id of each cluster that has one. A label by hand overrides that of the fields, and that the rule."""
    segment = clusters.segment
    rule = labeling_rule(segment)
    legend = segment.project.class_tree
    classes: dict[int, int] = {}
    if clusters.found.classes:
        classes = {number: clusters.found.classes[clusters.origins[number] - 1] for number in clusters.signatures}
    elif rule == "nearest-dot" and clusters.is_readable:
        dots = dict(training_dots(segment))
        spectra = segment.pixels(clusters.channels, positions(list(dots)))
        if np.isfinite(spectra).any():
            nearest = label_by_nearest_dot(
                means_of(tuple(clusters.signatures.values())), spectra, np.array(list(dots.values()))
            )
            classes = dict(zip(clusters.signatures, nearest.tolist(), strict=True))
    elif rule != "hand":
        classes = {number: counts.most_common(1)[0][0] for number, counts in _votes(clusters).items()}
    return {
        number: class_id
        for number, class_id in (classes | clusters.work.classes).items()
        if number in clusters.signatures and legend.get(class_id)
    }


def describe_clusters(clusters: Clusters) -> list[Cluster]:
    legend = clusters.segment.project.class_tree
    classes = cluster_classes(clusters)
    votes = _votes(clusters)
    return [
        Cluster(
            number,
            clusters.sizes[number],
            clusters.channels,
            tuple((signature.mean * COUNT).tolist()),
            legend[classes[number]].name if number in classes else None,
            clusters.work.names.get(number, ""),
            number in clusters.work.classes,
            tuple((legend[class_id].name, count) for class_id, count in votes.get(number, Counter()).most_common()),
        )
        for number, signature in clusters.signatures.items()
    ]


def votes_of_dots(clusters: Clusters, dots: Sequence[tuple[Dot, int]]) -> Votes:
    """`dots` are labelled dots, each with its class id."""
    votes: Votes = defaultdict(Counter)
    numbers = clusters.ids_at(positions([dot for dot, _ in dots])).tolist()
    for number, (_, class_id) in zip(numbers, dots, strict=True):
        if number != NO_CLUSTER:
            votes[number][class_id] += 1
    return dict(votes)


def _votes(clusters: Clusters) -> Votes:
    if labeling_rule(clusters.segment) == "fields":
        return _votes_of_fields(clusters.segment, clusters.result, clusters.work.steps)
    return votes_of_dots(clusters, training_dots(clusters.segment))


@derived()
def _votes_of_fields(segment: Segment, clustering: Result, steps: Steps) -> Votes:
    clusters = replayed(segment, clustering, steps)
    votes: Votes = defaultdict(Counter)
    for field in segment.classed_fields:
        window, chosen = typical_pixels(segment, field)
        numbers = clusters.ids_at(window)[chosen].tolist() if chosen.any() else []
        for number, count in Counter(numbers).items():
            if number != NO_CLUSTER and field.class_id:
                votes[number][field.class_id] += count
    return dict(votes)
