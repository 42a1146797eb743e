"""The review's tables: what to review first, all the pairs, the bands and the candidates."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QTabWidget

from workstation.core.listing import Cell
from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.clusters.dots_dialog import ClusterDotsDialog
from workstation.gui.steps.extend.queue import ReviewQueue, needs_cluster
from workstation.gui.steps.extend.reviewer import TARGET, Reviewer
from workstation.gui.widgets.basics import choice, form, note, offer, page, row
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.extension import comparison
from workstation.workflows.extension.comparison import PairRow
from workstation.workflows.extension.disputes import LABELLED

_DECISIONS = {
    "accept": ("Return", "Let it count in the fit."),
    "pin": ("Shift+Return", "You are sure of it: the fit must pass through it."),
    "reject": ("Del", "Keep it out of the fit."),
    "reset": ("Backspace", "Take back your decision, or your label of a cluster."),
}
Row = Sequence[Cell]


class ReviewTables(QTabWidget):
    channel_picked = pyqtSignal(int)

    def __init__(self, session: Session, commands: CommandTable, reviewer: Reviewer) -> None:
        super().__init__()
        self._session = session
        self._commands = commands
        self._reviewer = reviewer
        self._add_commands()
        self.queue = ReviewQueue(session, commands, reviewer, self._pair_buttons())
        self.addTab(self.queue, "Review")
        self._add_pairs()
        self._add_fit()
        reviewer.changed.connect(self._show_match)

    def _add_commands(self) -> None:
        reviewer = self._reviewer
        command = partial(Command, menu="Analyse/Review the match", step="extend")

        def needs_pair(_: Session) -> str | None:
            return "Pick a pair first." if None in reviewer.focus else None

        def needs_either(session: Session) -> str | None:
            return needs_cluster(session) and needs_pair(session)

        self._commands.add(
            *(
                command(
                    f"{name} pair",
                    f"{name.capitalize()} the pair",
                    partial(self._decide, name),
                    keys=(key,),
                    tip=tip,
                    obstacle=needs_either if name == "reset" else needs_pair,
                )
                for name, (key, tip) in _DECISIONS.items()
            ),
            command(
                "redraw pair",
                "Redraw the pair",
                self._offer_partners,
                keys=("R",),
                obstacle=lambda _: None if reviewer.partners() else "Pick a training cluster first.",
            ),
            command("previous row", "Previous row", partial(self._step, -1), keys=("Left",), repeats=True),
            command("next row", "Next row", partial(self._step, 1), keys=("Right",), repeats=True),
            command(
                "undecided dots",
                "Draw dots from undecided clusters…",
                self._draw_dots,
                obstacle=lambda session: None if self._wanting_dots() else "No cluster is undecided or selected.",
            ),
        )

    def _add_pairs(self) -> None:
        self.pairs = RecordTable[PairRow](
            [
                Column("From", lambda pair: pair.training, 5, numeric=True, tip="The training segment's cluster"),
                Column("To", lambda pair: pair.target, 4, numeric=True, tip="The target's cluster"),
                Column(
                    "Residual",
                    lambda pair: pair.residual,
                    8,
                    "{:.1f}",
                    numeric=True,
                    tip="The RMS gap after the transform, in counts",
                ),
                Column("State", lambda pair: pair.state, tentative=lambda pair: not pair.counts),
            ],
            "Pairs",
        )
        self.pairs.picked.connect(lambda pair: self._reviewer.look_at((pair.training, pair.target)))
        self.partner = choice([])
        self.partner.activated.connect(lambda: self._reviewer.pick(TARGET, self.partner.currentData(), redrawing=True))
        dots = self._commands.button("undecided dots", "Draw dots to decide…")
        self.addTab(page(self.pairs, form(("Partner (R)", self.partner)), self._pair_buttons(), dots), "Pairs")

    def _add_fit(self) -> None:
        figure = partial(Column[Row], numeric=True)
        self.bands = RecordTable[Row](
            [
                Column("Channel", itemgetter(0)),
                figure("Gain", itemgetter(1), 6, "{:.3f}"),
                figure("Offset", itemgetter(2), 6, "{:+.1f}"),
            ],
            "Bands",
        )
        self.bands.picked.connect(lambda picked: self.channel_picked.emit(self._channels.index(picked[0])))
        self._channels: list[Cell] = []
        self.addTab(
            page(self.bands, note("Target = gain × training + offset, in counts. Click a channel to plot it.")), "Bands"
        )
        self.candidates = RecordTable[Row](
            [
                Column("No.", itemgetter(0), 4),
                figure("Pairs", itemgetter(1), 6),
                figure("Mismatch", itemgetter(2), 0, "{:.2f}"),
                figure("Mean gain", itemgetter(3), 0, "{:.2f}"),
            ],
            "Candidates",
        )
        self.candidates.picked.connect(lambda picked: self._reviewer.adopt(picked[0] - 1))
        self._tried = note()
        self.addTab(page(self.candidates, self._tried), "Others")

    def _show_match(self) -> None:
        reviewer = self._reviewer
        scene = reviewer.scene
        if scene:
            self.pairs.set_items(scene.pairs)
            self.pairs.highlight(lambda pair: pair is reviewer.pair)
            partners = [(f"{number}, residual {gap:.1f}", number) for number, gap in reviewer.partners()]
            offer(self.partner, ([("None", None)] if reviewer.pair is None else []) + partners, reviewer.focus[TARGET])
            self.partner.setEnabled(bool(partners))
            bands = comparison.bands_listing(scene.transfer)
            candidates = comparison.candidates_listing(scene.transfer)
            self._channels = [cells[0] for cells in bands.rows]
            self.bands.set_items(bands.rows)
            self.candidates.set_items(candidates.rows)
            self.candidates.highlight(lambda cells: cells[0] == scene.transfer.review.candidate + 1)
            self._tried.setText(f"{candidates.remark} Click a runner-up to take it.")
        self._commands.refresh()

    def _pair_buttons(self) -> QHBoxLayout:
        return row(*(self._commands.button(f"{name} pair", name.capitalize()) for name in _DECISIONS), spacing=3)

    def _decide(self, name: str) -> None:
        """Under Pairs the pair stays in hand, so that its effect on the fit can be watched."""
        reviewer = self._reviewer
        if name != "reset":
            reviewer.decide(name, moving_on=self.currentWidget() is self.queue)
        elif None in reviewer.focus or (reviewer.dispute and reviewer.dispute.state == LABELLED):
            reviewer.give_class(None)
        else:
            reviewer.decide(None)

    def _offer_partners(self) -> None:
        self.setCurrentIndex(1)
        self.partner.showPopup()

    def _step(self, direction: int) -> None:
        (self.queue.table, self.pairs, self.bands, self.candidates)[self.currentIndex()].step(direction)

    def _wanting_dots(self) -> tuple[int, ...]:
        return self._session.selection.clusters or self._reviewer.undecided

    def _draw_dots(self) -> None:
        ClusterDotsDialog(self, self._session, self._wanting_dots()).open()
