"""The review's tables: the pairs, the clusters' votes, the bands and the candidates."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QTabWidget

from workstation.core.legend import CropClass
from workstation.core.listing import Cell
from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.class_keys import ClassKeys
from workstation.gui.steps.clusters.cluster_list import ClusterDotsDialog
from workstation.gui.steps.extend.reviewer import TARGET, Reviewer
from workstation.gui.widgets.basics import choice, disable_for, form, note, offer, page, row
from workstation.gui.widgets.class_buttons import ClassButtons
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.clusters.editing import label_clusters
from workstation.workflows.extension import comparison
from workstation.workflows.extension.carrying import Ballot
from workstation.workflows.extension.comparison import PairRow

_DECISIONS = {
    "accept": ("Return", "Let it count in the fit."),
    "pin": ("Shift+Return", "You are sure of it: the fit must pass through it."),
    "reject": ("Del", "Keep it out of the fit."),
    "reset": ("Backspace", "Take back your decision, or your label of a cluster."),
}
Row = Sequence[Cell]


def _needs_cluster(session: Session) -> str | None:
    return None if session.selection.clusters else "Select a cluster under Votes first."


class ReviewTables(QTabWidget):
    channel_picked = pyqtSignal(int)

    def __init__(self, session: Session, commands: CommandTable, reviewer: Reviewer) -> None:
        super().__init__()
        self._session, self._commands, self._reviewer = session, commands, reviewer
        self._add_commands()
        self._add_pairs()
        self._add_votes()
        self._add_fit()
        reviewer.changed.connect(self._show_match)
        reviewer.tallied.connect(self._show_votes)
        session.selection_changed.connect(self._show_votes)

    def _add_commands(self) -> None:
        reviewer, command = self._reviewer, partial(Command, menu="Analyse/Review the match", step="extend")

        def needs_pair(_: Session) -> str | None:
            return None if reviewer.pair else "Pick a pair first."

        def needs_either(session: Session) -> str | None:
            return _needs_cluster(session) and needs_pair(session)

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
                Column("From", lambda it: it.training, 5, numeric=True, tip="The training segment's cluster"),
                Column("To", lambda it: it.target, 4, numeric=True, tip="The target's cluster"),
                Column(
                    "Residual",
                    lambda it: it.residual,
                    8,
                    "{:.1f}",
                    numeric=True,
                    tip="The RMS gap after the transform, in counts",
                ),
                Column("State", lambda it: it.state, tentative=lambda it: not it.counts),
            ],
            "Pairs",
        )
        self.pairs.picked.connect(lambda pair: self._reviewer.look_at((pair.training, pair.target)))
        self.partner = choice([])
        self.partner.activated.connect(lambda: self._reviewer.pick(TARGET, self.partner.currentData(), redrawing=True))
        buttons = row(*(self._commands.button(f"{name} pair", name.capitalize()) for name in _DECISIONS), spacing=3)
        self.addTab(page(self.pairs, form(("Partner (R)", self.partner)), buttons), "Pairs")

    def _add_votes(self) -> None:
        self.votes = RecordTable[Ballot](
            [
                Column("No.", lambda it: it.cluster, 4),
                Column(
                    "Label",
                    lambda it: crop.name if (crop := self._crop(it)) else "undecided",
                    colour=lambda it: crop.colour if (crop := self._crop(it)) else None,
                    tentative=lambda it: not it.is_local,
                ),
                Column(
                    "Lead",
                    lambda it: it.votes[0][1] / it.total if it.votes else None,
                    5,
                    "{:.0%}",
                    numeric=True,
                    tip="The leading class's share. A label needs two thirds of ten or more votes.",
                ),
                Column(
                    "Votes",
                    lambda it: it.total,
                    6,
                    numeric=True,
                    tip="The training pixels that the cluster would claim",
                ),
            ],
            "Votes",
            several=True,
        )
        self.votes.picked.connect(self._select_clusters)
        self._tally, self._classes = note(), ClassButtons()
        self._classes.chosen.connect(self._give_class)
        self._keys = ClassKeys(self._commands, "extend", self._give_class, _needs_cluster)
        self.addTab(
            page(
                self.votes, self._tally, self._classes, self._commands.button("undecided dots", "Draw dots to decide…")
            ),
            "Votes",
        )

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
        if scene := reviewer.scene:
            self.pairs.set_items(scene.pairs)
            self.pairs.highlight(lambda it: it is reviewer.pair)
            partners = [(f"{number}, residual {gap:.1f}", number) for number, gap in reviewer.partners()]
            offer(self.partner, ([("None", None)] if reviewer.pair is None else []) + partners, reviewer.focus[TARGET])
            self.partner.setEnabled(bool(partners))
            bands, candidates = comparison.bands_listing(scene.transfer), comparison.candidates_listing(scene.transfer)
            self._channels = [it[0] for it in bands.rows]
            self.bands.set_items(bands.rows)
            self.candidates.set_items(candidates.rows)
            self.candidates.highlight(lambda it: it[0] == scene.transfer.review.candidate + 1)
            self._tried.setText(f"{candidates.remark} Click a runner-up to take it.")
        self._commands.refresh()

    def _show_votes(self) -> None:
        if self._session.step != "extend" or self._session.project is None:
            return
        legend, ballots = self._session.project.legend, self._reviewer.ballots
        chosen = [it for it in ballots if it.cluster in self._session.selection.clusters]
        self.votes.set_items(ballots)
        self.votes.highlight(lambda it: it in chosen)
        self._keys.bind(legend)
        self._classes.show_legend(legend, chosen[0].class_id if len(chosen) == 1 and chosen[0].is_local else None)
        disable_for(self._classes, "" if chosen else "Select a cluster in the table first.")
        counts = (
            [f"{count:,} {crop.name}" for class_id, count in chosen[0].votes if (crop := legend.get(class_id))]
            if chosen
            else []
        )
        undecided = sum(it.class_id is None for it in ballots)
        self._tally.setText(
            ", ".join(counts[:4]) or f"{undecided} of {len(ballots)} undecided. Your label overrides the map."
        )
        self._commands.refresh()

    def _crop(self, ballot: Ballot) -> CropClass | None:
        return self._session.project.legend.get(ballot.class_id) if self._session.project and ballot.class_id else None

    def _select_clusters(self) -> None:
        self._session.select(clusters=tuple(it.cluster for it in self.votes.chosen))
        self._reviewer.look_at((None, None))

    def _decide(self, name: str) -> None:
        if self._reviewer.pair is None:
            self._give_class(None)
        else:
            self._reviewer.decide(None if name == "reset" else name)

    def _give_class(self, crop: CropClass | None) -> None:
        session = self._session
        session.attempt(
            lambda: label_clusters(session.require_segment(), session.selection.clusters, crop.name if crop else None)
        )

    def _offer_partners(self) -> None:
        self.setCurrentIndex(0)
        self.partner.showPopup()

    def _step(self, direction: int) -> None:
        (self.pairs, self.votes, self.bands, self.candidates)[self.currentIndex()].step(direction)

    def _wanting_dots(self) -> tuple[int, ...]:
        return self._session.selection.clusters or tuple(
            it.cluster for it in self._reviewer.ballots if it.class_id is None
        )

    def _draw_dots(self) -> None:
        ClusterDotsDialog(self, self._session, self._wanting_dots()).open()
