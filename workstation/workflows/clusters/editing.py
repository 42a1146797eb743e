"""The analyst's work on clusters. Each function is one step to undo."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.errors import InputError, NotReadyError
from workstation.core.estimation import random_dots
from workstation.core.legend import tidy_name
from workstation.core.methods import checked_seed
from workstation.core.progress import tracked
from workstation.store.inputs import identity
from workstation.store.records import FROM_CLUSTERS, Dot
from workstation.workflows.clusters.labeling import set_cluster_labeling
from workstation.workflows.clusters.state import WORK, Clusters, Work, latest_clusters
from workstation.workflows.labels.dots import MOST_DOTS, next_dot_id
from workstation.workflows.project.segment import Segment, positions

MOST_DOTS_PER_CLUSTER = 100


def label_clusters(segment: Segment, clusters: Sequence[int], class_name: str | None) -> None:
    """Give clusters a class by hand.

    Args:
        segment: The segment.
        clusters: The clusters' ids.
        class_name: A class of the legend, or None to leave them to the rule of `set_cluster_labeling` again.
    """
    state = _clusters(segment, clusters)
    kept = {number: class_id for number, class_id in state.work.classes.items() if number not in clusters}
    given = dict.fromkeys(clusters, segment.project.legend.named(class_name).id) if class_name else {}
    _store(state, replace(state.work, classes=kept | given), f"Label cluster {_listed(clusters)}")


def rename_cluster(segment: Segment, cluster: int, name: str) -> None:
    """Give a cluster a name to show beside its number.

    Args:
        segment: The segment.
        cluster: The cluster's id.
        name: The new name, or "" to take it away.
    """
    state = _clusters(segment, [cluster])
    names = {other: given for other, given in (state.work.names | {cluster: tidy_name(name)}).items() if given}
    _store(state, replace(state.work, names=names), f"Rename cluster {cluster}")


def merge_clusters(segment: Segment, clusters: Sequence[int]) -> None:
    """Make one cluster of several.

    Args:
        segment: The segment.
        clusters: The ids of two or more clusters. The first keeps its id, and any name and label by hand.
    """
    state = _clusters(segment, clusters)
    step = tuple(dict.fromkeys(clusters))
    if len(step) < 2:
        raise InputError("Merging takes two or more clusters.", "Choose at least one more.")
    work = state.work
    by_hand = [work.classes[number] for number in step if number in work.classes]
    inherited = {step[0]: by_hand[0]} if by_hand else {}
    _store(
        state,
        replace(work, steps=(*work.steps, step), classes=work.classes | inherited),
        f"Merge clusters {_listed(step)}",
    )


def split_cluster(segment: Segment, cluster: int) -> int:
    """Halve a cluster across its principal axis.

    Args:
        segment: The segment.
        cluster: The cluster's id, which one half keeps.

    Returns:
        The id of the other half.
    """
    state = _clusters(segment, [cluster])
    halved = state.after((cluster,))
    work = state.work
    new = max(halved.sizes)
    if not (halved.sizes[cluster] and halved.sizes[new]):
        raise InputError(f"The pixels of cluster {cluster} are all alike.", "Choose another to split.")
    inherited = {new: work.classes[cluster]} if cluster in work.classes else {}
    _store(
        state,
        replace(work, steps=(*work.steps, (cluster,)), classes=work.classes | inherited),
        f"Split cluster {cluster}",
    )
    return new


def draw_cluster_dots(
    segment: Segment, each: int = 3, *, percent: float | None = None, only: Sequence[int] = (), seed: int = 0
) -> list[Dot]:
    """Draw random dots from each cluster, so that the majority of their labels can label it.

    The dots only train. They are drawn with unequal chances, and so never correct an estimate.

    Args:
        segment: A segment with clusters.
        each: How many dots each cluster gives.
        percent: In place of `each`, the percentage of its pixels that each cluster gives, and at least one.
        only: The ids of the clusters to draw from. By default all are, and the rule of labeling becomes "dots".
        seed: The seed of the random choices. The same seed gives the same result.

    Returns:
        The new dots.
    """
    clusters = _clusters(segment, only)
    counts = dots_by_cluster({number: clusters.sizes[number] for number in only or clusters.sizes}, each, percent)
    if len(segment.dots) + sum(counts.values()) > MOST_DOTS:
        cause = f"{sum(counts.values()):,} more dots are too many for a segment, which holds {MOST_DOTS:,}."
        raise InputError(cause, "Draw fewer from each cluster.")
    ids = np.empty(segment.grid.shape, np.int16)
    for block in segment.grid.whole.blocks():
        ids[block.slices] = clusters.ids_at(block)
    ids[positions(segment.dots)] = 0
    places = np.vstack(
        [
            random_dots(ids == number, counts[number], checked_seed(seed) + (number << 64))
            for number in tracked(list(counts), "Drawing dots")
        ]
    )
    if not len(places):
        raise NotReadyError("Those clusters have no pixel left for a dot.", "Label the dots that they have.")
    # Shuffled, or the analyst would learn that neighbours in the queue are alike.
    shuffled = np.random.default_rng(seed).permutation(places).tolist()
    with segment.project.edit(f"Draw {len(shuffled)} dots from the clusters"):
        numbered = enumerate(shuffled, start=next_dot_id(segment))
        dots = [Dot(segment.id, number, row, col, 1, FROM_CLUSTERS, seed) for number, (row, col) in numbered]
        segment.project.store.put(*dots)
        if not only:
            set_cluster_labeling(segment, "dots")
    return dots


def dots_by_cluster(sizes: Mapping[int, int], each: int, percent: float | None) -> dict[int, int]:
    """How many dots `draw_cluster_dots` asks of each cluster. `sizes` are the clusters' pixels, by their ids."""
    if percent is None:
        if not 0 < each <= MOST_DOTS_PER_CLUSTER:
            remedy = f"Draw from 1 to {MOST_DOTS_PER_CLUSTER}."
            raise InputError(f"{each} dots cannot be drawn from a cluster.", remedy)
        return dict.fromkeys(sizes, each)
    if not 0 < percent <= 100:
        raise InputError(f"{percent:g} % of a cluster cannot be drawn.", "Give a percentage above 0, and up to 100.")
    return {number: max(round(size * percent / 100), 1) for number, size in sizes.items()}


def _clusters(segment: Segment, numbers: Sequence[int]) -> Clusters:
    clusters = latest_clusters(segment)
    if clusters is None or not clusters.is_readable:
        raise NotReadyError(
            f"The segment {segment.name} has no clusters on its present dates.", "Find the clusters first."
        )
    unknown = set(numbers) - clusters.signatures.keys()
    if unknown:
        raise InputError(f"There is no cluster {min(unknown)}.", "Choose from the clusters that are listed.")
    return clusters


def _store(clusters: Clusters, work: Work, description: str) -> None:
    WORK.write(clusters.segment, work, description, identity(clusters.result))


def _listed(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers))
