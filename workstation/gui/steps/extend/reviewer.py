"""The match under review and the pair in hand, which the review screen's views, plots and tables all follow."""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.core.arrays import Floats
from workstation.gui.session import Session
from workstation.workflows.classification.extending import extended_shares
from workstation.workflows.extension import comparison
from workstation.workflows.extension.carrying import Ballot, ballots
from workstation.workflows.extension.comparison import PairRow, Portrait
from workstation.workflows.extension.links import DatePair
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

    @property
    def segments(self) -> tuple[Segment, Segment]:
        return self.transfer.source, self.transfer.target


class Reviewer(QObject):
    """The votes and the shares take longer than the match, and follow it with `tallied`."""

    changed = pyqtSignal()
    tallied = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.scene: Scene | None = None
        self.focus: Focus = None, None
        self.ballots: list[Ballot] = []
        self.shares: dict[str, float] = {}
        self._source, self._dates = 0, -1
        self._read: object = None
        session.segment_changed.connect(self._forget)

    @property
    def pair(self) -> PairRow | None:
        return (
            next((it for it in self.scene.pairs if (it.training, it.target) == self.focus), None)
            if self.scene
            else None
        )

    def refresh(self, segment: Segment) -> None:
        source, dates = self._source, self._dates
        if (basis := (segment, segment.project.revision, source, dates)) != self._read:
            self._read = basis
            self._session.jobs.start("review", lambda: _scene(segment, source, dates), self._land)

    def turn_to(self, *, source: int | None = None, dates: int = -1) -> None:
        if source is not None:
            self._source, self.focus = source, (None, None)
        self._dates = dates
        self.refresh(self._session.require_segment())

    def look_at(self, focus: Focus) -> None:
        self.focus = focus
        if focus != (None, None) and self._session.selection.clusters:
            self._session.select(clusters=())
        self.changed.emit()

    def pick(self, side: int, number: int | None, redrawing: bool) -> None:
        """Take up a cluster with its partner or, `redrawing`, make it the partner of the one in hand."""
        training, target = (self.focus[TRAINING], number) if side == TARGET else (number, self.focus[TARGET])
        if redrawing and training is not None and target is not None:
            self.focus = training, target
            self.decide("accept")
            return
        pairs = sorted(self.scene.pairs if self.scene else [], key=lambda it: not it.counts)
        alone: Focus = (None, number) if side == TARGET else (number, None)
        self.look_at(next((both for it in pairs if (both := (it.training, it.target))[side] == number), alone))

    def decide(self, decision: str | None) -> None:
        training, target = self.focus
        if training is not None and target is not None:
            self._edit(lambda transfer: transfer.decide(decision, training, target))

    def adopt(self, candidate: int) -> None:
        self._edit(lambda transfer: transfer.adopt(candidate))

    def partners(self) -> list[tuple[int, float]]:
        """The target's clusters with their residuals from the training cluster in hand, nearest first."""
        if self.scene is None or (training := self.focus[TRAINING]) is None:
            return []
        return nearest_partners(self.scene.transfer, training)

    def _edit(self, edit: Callable[[Transfer], None]) -> None:
        """On the stored review, since keys can come faster than scenes."""
        if self.scene and (extension := latest_extension(self.scene.transfer.target)):
            name = self.scene.transfer.source.name
            self._session.attempt(lambda: edit(extension.transfer_from(name)))

    def _forget(self) -> None:
        self.focus, self._source, self._dates, self._read = (None, None), 0, -1, None
        self._land(None)

    def _land(self, scene: Scene | None) -> None:
        if scene is None or self.scene is None or scene.transfer.link != self.scene.transfer.link:
            self.focus = None, None
        self.scene = scene
        self.changed.emit()
        if scene:
            segment = scene.transfer.target
            self._session.jobs.start(
                "tally",
                lambda: (ballots(scene.extension), extended_shares(segment) if is_extended(segment) else {}),
                self._land_tally,
            )
        else:
            self._land_tally(([], {}))

    def _land_tally(self, found: tuple[list[Ballot], dict[str, float]]) -> None:
        self.ballots, self.shares = found
        self.tallied.emit()
        self._session.sync()


def _scene(segment: Segment, source: int, dates: int) -> Scene | None:
    if (extension := latest_extension(segment)) is None:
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
    )
