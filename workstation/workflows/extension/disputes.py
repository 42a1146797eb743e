"""The order of a review: first the clusters where the map and the training segments' votes differ over most area."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.extension.review import disputed_areas, vote_shares
from workstation.core.extension.voting import LEAST_VOTES
from workstation.core.listing import Cell, Listing
from workstation.workflows.clusters.doubts import LEAST_STAKE, what_is_left
from workstation.workflows.clusters.state import Clusters
from workstation.workflows.extension.carrying import clusters_of, local_classes, training_classes, votes_from
from workstation.workflows.extension.effects import Shifts, shifts_if_rejected, shifts_in_words
from workstation.workflows.extension.partners import partner_of
from workstation.workflows.extension.state import Extension, Transfer

LABELLED = "labelled"

_HEADER = (
    *("cluster", "on the map", "rival class", "percent", "hectares", "at stake"),
    *("training", "target", "training class", "state", "if rejected", "if relabelled"),
)


@dataclass(frozen=True)
class Dispute:
    """A cluster of the target, with its pair in one match. Classes are ids, and areas are shares of the segment.

    `mapped` is the area that the map gives to each class, and `voted` each class's share of the votes.
    That is empty if there are too few, because the training segments have little like the cluster.
    `stake` is the area that would change class if the map followed the votes.
    `training` and `target` are the pair. `target` differs from `cluster` where the match has clusters of its own.
    `state` is the pair's, or "labelled" once the analyst has given the cluster a class.
    """

    cluster: int
    share: float
    hectares: float | None
    mapped: dict[int, float]
    voted: dict[int, float]
    stake: float
    training: int
    target: int
    training_class: int | None
    state: str
    is_decided: bool

    @property
    def matters(self) -> bool:
        return not self.is_decided and self.stake >= LEAST_STAKE

    @property
    def mapped_class(self) -> int | None:
        return max(self.mapped, key=self.mapped.__getitem__) if any(self.mapped.values()) else None

    @property
    def rival_class(self) -> int | None:
        """The class that would gain most if the map followed the votes."""
        gains = {class_id: part * self.share - self.mapped[class_id] for class_id, part in self.voted.items()}
        return max(gains, key=gains.__getitem__, default=None)

    def shifts_if_labelled(self, given: int) -> Shifts:
        return {class_id: self.share * (class_id == given) - area for class_id, area in self.mapped.items()}


def disputes(extension: Extension, transfer: Transfer, mapped: Integers) -> list[Dispute]:
    """The target's clusters by falling stake, and those that the analyst has decided last.

    `mapped` (rows, cols) holds the map's class ids on the target's sample. The pairs are those of `transfer`; the
    order is the same for every training segment.
    """
    target = extension.segment
    clusters = clusters_of(extension)
    class_ids = [crop.id for crop in target.project.class_tree]
    ids = clusters.ids_at(target.sample) * target.frame()[target.sample.slices]
    numbers = [number for number in clusters.signatures if (ids == number).any()]
    if not (numbers and class_ids):
        return []
    seen = target.seen()
    sampled = int(seen[target.sample.slices].sum())
    hectares = float(target.areas(seen, 2)[1]) if target.grid.hectares else None
    members = [mapped[ids == number] for number in numbers]
    areas = np.array([[np.sum(classes == class_id) for class_id in class_ids] for classes in members]) / sampled
    votes = np.array([_votes(each, numbers, class_ids) for each in extension.transfers])
    voted = np.mean([vote_shares(counts) for counts in votes], axis=0)
    stakes = disputed_areas(areas, voted)
    labelled = local_classes(clusters)
    decided = labelled.keys() | {number for each in extension.transfers for number in _decided(each, clusters, ids)}
    counterparts = _counterparts(transfer, clusters, ids)
    classes_in_training = training_classes(transfer.source, transfer.link.training)
    found = []
    for index, number in enumerate(numbers):
        training, state = partner_of(transfer, counterparts[number])
        share = len(members[index]) / sampled
        has_votes = votes[:, index].sum() >= LEAST_VOTES
        found.append(
            Dispute(
                cluster=number,
                share=share,
                hectares=None if hectares is None else share * hectares,
                mapped=dict(zip(class_ids, areas[index].tolist(), strict=True)),
                voted=dict(zip(class_ids, voted[index].tolist(), strict=True)) if has_votes else {},
                stake=float(stakes[index]),
                training=training,
                target=counterparts[number],
                training_class=classes_in_training.get(training),
                state=LABELLED if number in labelled else state,
                is_decided=number in decided,
            )
        )
    return sorted(found, key=lambda dispute: (dispute.is_decided, -dispute.stake))


def disputes_listing(extension: Extension, transfer: Transfer, found: Sequence[Dispute]) -> Listing:
    """The disputes that matter, with what each decision would change."""
    legend = extension.segment.project.legend
    names = {crop.id: crop.name for crop in legend}
    leading = [dispute for dispute in found if dispute.matters]
    rejections = shifts_if_rejected(extension, transfer, [(dispute.training, dispute.target) for dispute in leading])
    rows: list[list[Cell]] = [
        [
            dispute.cluster,
            names.get(dispute.mapped_class or 0),
            names.get(dispute.rival_class or 0),
            100 * dispute.share,
            dispute.hectares,
            100 * dispute.stake,
            dispute.training,
            dispute.target,
            names.get(dispute.training_class or 0),
            dispute.state,
            shifts_in_words(if_rejected, legend),
            shifts_in_words(dispute.shifts_if_labelled(dispute.rival_class), legend) if dispute.rival_class else None,
        ]
        for dispute, if_rejected in zip(leading, rejections, strict=True)
    ]
    units = " Stakes and changes are in percentage points of the segment." if rows else ""
    return Listing("To review", _HEADER, rows, what_is_left(len(rows)) + units)


def _votes(transfer: Transfer, numbers: list[int], class_ids: list[int]) -> Floats:
    votes = votes_from(transfer)
    counts = [[votes[number][class_id] if number in votes else 0 for class_id in class_ids] for number in numbers]
    return np.array(counts, float)


def _counterparts(transfer: Transfer, clusters: Clusters, ids: Integers) -> dict[int, int]:
    """For each of the target's clusters, the match's cluster that holds most of its pixels: usually the same one."""
    side = transfer.link.target
    if side.channels == clusters.channels and side.numbers == tuple(clusters.signatures):
        return {number: number for number in side.numbers}
    indexes = side.indexes_at(transfer.target, transfer.target.sample)
    return {
        number: side.numbers[np.bincount(indexes[(ids == number) & (indexes >= 0)], minlength=1).argmax()]
        for number in clusters.signatures
    }


def _decided(transfer: Transfer, clusters: Clusters, ids: Integers) -> list[int]:
    """The target's clusters whose pair the analyst has accepted, pinned or rejected."""
    numbers = transfer.link.target.numbers
    targets = {numbers[pair.target] for pair in transfer.review.decisions}
    counterparts = _counterparts(transfer, clusters, ids) if targets else {}
    return [number for number, counterpart in counterparts.items() if counterpart in targets]
