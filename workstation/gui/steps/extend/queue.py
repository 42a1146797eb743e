"""The target's clusters in the order to review them, and what each decision on the one in hand would change."""

from collections.abc import Mapping
from functools import partial

from PyQt6.QtWidgets import QHBoxLayout, QWidget

from workstation.core.legend import CropClass, Legend
from workstation.gui.commands import CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.class_keys import ClassKeys
from workstation.gui.steps.extend.reviewer import Reviewer
from workstation.gui.widgets.basics import column, disable_for, label, note, plain_tip
from workstation.gui.widgets.class_buttons import ClassButtons
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.clusters.doubts import what_is_left
from workstation.workflows.extension.disputes import LABELLED, Dispute
from workstation.workflows.extension.effects import shifts_in_words

_ABOUT_STAKE = (
    "The share of the segment that would change class if, in this cluster,\n"
    "the map followed the votes of the training segments' pixels."
)
_ABOUT_EFFECTS = (
    "Changes are in percentage points of the segment. A class corrects the map itself.\n"
    "Accepting or rejecting a pair only fits the transform again, which usually changes little."
)
_EFFECT_LINES = 5


def needs_cluster(session: Session) -> str | None:
    return None if session.selection.clusters else "Select a cluster under Review first."


def _leading(amounts: Mapping[int, float], legend: Legend) -> str:
    total = sum(amounts.values()) or 1
    ordered = sorted(amounts.items(), key=lambda entry: -entry[1])[:2]
    told = [
        f"{amount / total:.0%} {legend[class_id].name}"
        for class_id, amount in ordered
        if amount >= 0.05 * total and legend.get(class_id)
    ]
    return ", ".join(told) or "none"


class ReviewQueue(QWidget):
    def __init__(self, session: Session, commands: CommandTable, reviewer: Reviewer, buttons: QHBoxLayout) -> None:
        super().__init__()
        self._session = session
        self._commands = commands
        self._reviewer = reviewer
        cell = partial(Column[Dispute], tentative=lambda dispute: not (dispute.matters or dispute.is_decided))
        self.table = RecordTable[Dispute](
            [
                cell("No.", lambda dispute: dispute.cluster, 3),
                cell("On the map", self._class_name, colour=self._class_colour),
                cell("Area", lambda dispute: dispute.share, 5, "{:.1%}", numeric=True),
                cell(
                    "At stake",
                    lambda dispute: (not dispute.is_decided) * dispute.stake,
                    8,
                    lambda stake: f"{stake:.1%}" if stake else "decided",
                    numeric=True,
                    tip=_ABOUT_STAKE,
                ),
            ],
            "To review",
            several=True,
        )
        self.table.setMinimumHeight(100)
        self.table.picked.connect(lambda: reviewer.take_up(*self.table.chosen))
        self.left = note()
        self.effects = label(wrap=True)
        self.effects.setToolTip(plain_tip(_ABOUT_EFFECTS))
        self.effects.setMinimumHeight(_EFFECT_LINES * self.fontMetrics().lineSpacing())
        self._classes = ClassButtons()
        self._classes.chosen.connect(reviewer.give_class)
        self._keys = ClassKeys(commands, "extend", reviewer.give_class, needs_cluster)
        layout = column(self.left, self.table, self.effects, self._classes, buttons, spacing=4)
        layout.setContentsMargins(0, 5, 0, 0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for signal in (reviewer.changed, reviewer.tallied, reviewer.weighed, session.selection_changed):
            signal.connect(self._show)

    def _crop(self, dispute: Dispute) -> CropClass | None:
        project = self._session.project
        return project.legend.get(dispute.mapped_class or 0) if project else None

    def _class_name(self, dispute: Dispute) -> str:
        crop = self._crop(dispute)
        return crop.name if crop else "unclassified"

    def _class_colour(self, dispute: Dispute) -> str | None:
        crop = self._crop(dispute)
        return crop.colour if crop else None

    def _show(self) -> None:
        session = self._session
        if session.step != "extend" or session.project is None:
            return
        legend = session.project.legend
        disputes = self._reviewer.disputes
        held = self._reviewer.dispute
        self.table.set_items(disputes)
        self.table.highlight(lambda dispute: dispute.cluster in session.selection.clusters)
        count = sum(dispute.matters for dispute in disputes)
        self.left.setText(what_is_left(count) + (" Give each its class." if count else "") if disputes else "")
        self.effects.setText(self._effects(held, legend))
        self._keys.bind(legend)
        self._classes.show_legend(legend, held.mapped_class if held and held.state == LABELLED else None)
        disable_for(self._classes, needs_cluster(session) or "")
        self._commands.refresh()

    def _effects(self, dispute: Dispute | None, legend: Legend) -> str:
        if dispute is None:
            return "Pick a cluster to see what deciding it would change."
        area = f"{dispute.share:.1%}" if dispute.hectares is None else f"{dispute.hectares:,.1f} ha"
        state = "labelled by you" if dispute.state == LABELLED else f"partner {dispute.training} ({dispute.state})"
        lines = [
            f"Cluster {dispute.cluster}, {area}, {state}",
            f"On the map: {_leading(dispute.mapped, legend)}",
            f"Trainers say: {_leading(dispute.voted, legend)}" if dispute.voted else "The trainers have little like it",
        ]
        rival = legend.get(dispute.rival_class or 0)
        if rival:
            lines.append(f"If you say {rival.name}: {shifts_in_words(dispute.shifts_if_labelled(rival.id), legend)}")
        shifts = self._reviewer.shifts_if_rejected
        lines.append(f"If you reject the pair: {'…' if shifts is None else shifts_in_words(shifts, legend)}")
        return "\n".join(lines)
