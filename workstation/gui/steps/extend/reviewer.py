"""The match under review and the pair in hand, which the review screen's views, plots and tables all follow."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.core.arrays import Floats
from workstation.core.legend import CropClass
from workstation.gui.session import Session
from workstation.workflows.classification.extending import current_disputes, extended_shares
from workstation.workflows.clusters.editing import label_clusters
from workstation.workflows.extension import comparison
from workstation.workflows.extension.carrying import ballots, training_classes
from workstation.workflows.extension.comparison import PairRow, Portrait
from workstation.workflows.extension.disputes import Dispute
from workstation.workflows.extension.effects import Shifts, shifts_if_rejected
from workstation.workflows.extension.links import DatePair, Side
from workstation.workflows.extension.partners import nearest_partners
from workstation.workflows.extension.state import Extension, Transfer, latest_extension
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import is_extended

TRAINING, TARGET = 0, 1
SIDE_COLOURS = ("#c96a00", "#1f77b4")

Focus = tuple[int | None, int | None]
"""A cluster's number on each side."""


@dataclass(frozen=True, eq=False)
class Scene:
    """`plane` turns the link's channels into brightness and greenness on `dates`."""

    extension: Extension
    transfer: Transfer
    dates: DatePair
    plane: Floats
    portraits: tuple[Portrait, Portrait]
    pairs: list[PairRow]
    training_classes: dict[int, int]

    @property
    def segments(self) -> tuple[Segment, Segment]:
        return self.transfer.source, self.transfer.target

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.transfer.link.training, self.transfer.link.target


@dataclass(frozen=True)
class _Tally:
    """`undecided` are the clusters that the votes give no class."""

    disputes: list[Dispute]
    undecided: tuple[int, ...]
    shares: dict[str, float]


class Reviewer(QObject):
    """The disputes and the shares take longer than the match, and follow it with `tallied`.

    What rejecting the pair in hand would change comes last, with `weighed`.
    """

    changed = pyqtSignal()
    tallied = pyqtSignal()
    weighed = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.scene: Scene | None = None
        self.focus: Focus = None, None
        self.disputes: list[Dispute] = []
        self.undecided: tuple[int, ...] = ()
        self.shares: dict[str, float] = {}
        self.shifts_if_rejected: Shifts | None = None
        self._source = 0
        self._dates = -1
        self._read: object = None
        self._wants_the_first = True
        session.segment_changed.connect(self._forget)

    @property
    def dispute(self) -> Dispute | None:
        """That of the one selected cluster."""
        selected = self._session.selection.clusters
        return next((dispute for dispute in self.disputes if (dispute.cluster,) == selected), None)

    @property
    def pair(self) -> PairRow | None:
        pairs = self.scene.pairs if self.scene else []
        return next((pair for pair in pairs if (pair.training, pair.target) == self.focus), None)

    def refresh(self, segment: Segment) -> None:
        source = self._source
        dates = self._dates
        basis = (segment, segment.project.revision, source, dates)
        if basis != self._read:
            self._read = basis
            self._session.jobs.start("match review", lambda: _scene(segment, source, dates), self._land)

    def turn_to(self, *, source: int | None = None, dates: int = -1) -> None:
        if source is not None:
            self._source = source
            self.focus = (None, None)
        self._dates = dates
        self.refresh(self._session.require_segment())

    def class_of(self, side: int, number: int) -> CropClass | None:
        """A cluster's class: by its own segment's labels, or else on the map, or else its partner's."""
        if self.scene is None:
            return None
        legend = self.scene.transfer.target.project.legend
        if side == TRAINING:
            return legend.get(self.scene.training_classes.get(number, 0))
        dispute = self._dispute_over(number)
        if dispute:
            return legend.get(dispute.mapped_class or 0)
        partner = next((pair.training for pair in self.scene.pairs if pair.target == number), None)
        return None if partner is None else self.class_of(TRAINING, partner)

    def begin(self) -> None:
        """Take up the first dispute that matters, as soon as it is known."""
        self._wants_the_first = True
        self.take_up()
        self._take_up_the_first()

    def take_up(self, *disputes: Dispute) -> None:
        """Select these clusters and, if there is just one, its pair."""
        pair = (disputes[0].training, disputes[0].target) if len(disputes) == 1 else (None, None)
        self._hold(pair, tuple(dispute.cluster for dispute in disputes))

    def look_at(self, focus: Focus) -> None:
        dispute = self._dispute_over(focus[TARGET])
        self._hold(focus, (dispute.cluster,) if dispute else ())

    def pick(self, side: int, number: int | None, redrawing: bool) -> None:
        """Take up a cluster with its partner or, `redrawing`, make it the partner of the one in hand."""
        training, target = (self.focus[TRAINING], number) if side == TARGET else (number, self.focus[TARGET])
        if redrawing and training is not None and target is not None:
            self.look_at((training, target))
            self.decide("accept")
            return
        pairs = sorted(self.scene.pairs if self.scene else [], key=lambda pair: not pair.counts)
        alone: Focus = (None, number) if side == TARGET else (number, None)
        ends = ((pair.training, pair.target) for pair in pairs)
        self.look_at(next((both for both in ends if both[side] == number), alone))

    def decide(self, decision: str | None, *, moving_on: bool = False) -> None:
        training, target = self.focus
        if training is None or target is None:
            return
        if self._edit(lambda transfer: transfer.decide(decision, training, target)) and moving_on:
            self._move_on()

    def give_class(self, crop: CropClass | None) -> None:
        """Label the selected clusters and move on, or with None take their labels back."""
        segment = self._session.require_segment()
        clusters = self._session.selection.clusters
        if self._session.attempt(lambda: label_clusters(segment, clusters, crop.name if crop else None)) and crop:
            self._move_on()

    def adopt(self, candidate: int) -> None:
        self._edit(lambda transfer: transfer.adopt(candidate))

    def partners(self) -> list[tuple[int, float]]:
        """The target's clusters with their residuals from the training cluster in hand, nearest first."""
        training = self.focus[TRAINING]
        if self.scene is None or training is None:
            return []
        return nearest_partners(self.scene.transfer, training)

    def _dispute_over(self, target: int | None) -> Dispute | None:
        return next((dispute for dispute in self.disputes if dispute.target == target), None)

    def _hold(self, focus: Focus, clusters: tuple[int, ...]) -> None:
        self.focus = focus
        self._weigh()
        if clusters != self._session.selection.clusters:
            self._session.select(clusters=clusters)
        self.changed.emit()

    def _move_on(self) -> None:
        """At once, since keys can come faster than tallies. It stops when the last that matters has been decided."""
        self._session.jobs.cancel("tally")
        mattered = any(dispute.matters for dispute in self.disputes)
        decided = self._session.selection.clusters
        self.disputes = [
            replace(dispute, is_decided=True) if dispute.cluster in decided else dispute for dispute in self.disputes
        ]
        waiting = [dispute for dispute in self.disputes if (dispute.matters if mattered else not dispute.is_decided)]
        self.take_up(*waiting[:1])
        # A decision that was already stored changes nothing, so nothing else would start the tally again.
        self._read = None
        self.refresh(self._session.require_segment())

    def _take_up_the_first(self) -> None:
        if self.disputes and self._session.step == "extend" and self.focus == (None, None):
            first = self.disputes[0] if self._wants_the_first and self.disputes[0].matters else None
            wanted = self.dispute or first
            self._wants_the_first = False
            if wanted:
                self.take_up(wanted)

    def _weigh(self) -> None:
        self.shifts_if_rejected = None
        self._session.jobs.cancel("weigh")
        scene = self.scene
        training, target = self.focus
        if scene and training is not None and target is not None:
            self._session.jobs.start(
                "weigh",
                lambda: shifts_if_rejected(scene.extension, scene.transfer, [(training, target)])[0],
                self._land_shifts,
            )

    def _edit(self, edit: Callable[[Transfer], None]) -> bool:
        """On the stored review, since keys can come faster than scenes."""
        extension = latest_extension(self.scene.transfer.target) if self.scene else None
        if self.scene is None or extension is None:
            return False
        name = self.scene.transfer.source.name
        return self._session.attempt(lambda: edit(extension.transfer_from(name)))

    def _forget(self) -> None:
        self.focus = (None, None)
        self._source = 0
        self._dates = -1
        self._read = None
        self._land(None)

    def _land(self, scene: Scene | None) -> None:
        if scene is None or self.scene is None or scene.transfer.link != self.scene.transfer.link:
            self.focus = None, None
            self.disputes = []
            self._wants_the_first = True
        self.scene = scene
        self._weigh()
        self.changed.emit()
        if scene:
            self._session.jobs.start("tally", lambda: _tally(scene), self._land_tally)
        else:
            self._session.jobs.cancel("tally")
            self._land_tally(_Tally([], (), {}))

    def _land_tally(self, tally: _Tally) -> None:
        self.disputes = tally.disputes
        self.undecided = tally.undecided
        self.shares = tally.shares
        self._take_up_the_first()
        self.tallied.emit()
        self._session.sync()

    def _land_shifts(self, shifts: Shifts) -> None:
        self.shifts_if_rejected = shifts
        self.weighed.emit()


def _tally(scene: Scene) -> _Tally:
    segment = scene.transfer.target
    shares = extended_shares(segment) if is_extended(segment) else {}
    undecided = tuple(ballot.cluster for ballot in ballots(scene.extension) if ballot.class_id is None)
    return _Tally(current_disputes(scene.extension, scene.transfer), undecided, shares)


def _scene(segment: Segment, source: int, dates: int) -> Scene | None:
    extension = latest_extension(segment)
    if extension is None:
        return None
    transfer = extension.transfers[min(source, len(extension.transfers) - 1)]
    link = transfer.link
    shown = link.dates[dates if 0 <= dates < len(link.dates) else len(link.dates) // 2]
    portraits = comparison.portrait(transfer.source, link.training), comparison.portrait(segment, link.target)
    return Scene(
        extension,
        transfer,
        shown,
        comparison.cap_plane(transfer, shown[TARGET]),
        portraits,
        comparison.pair_rows(transfer),
        training_classes(transfer.source, link.training),
    )
