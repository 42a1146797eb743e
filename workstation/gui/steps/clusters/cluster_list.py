"""The list of clusters, and what an analyst can do to those selected."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.legend import CropClass
from workstation.core.words import day_and_month
from workstation.gui.commands import Command, CommandTable, needs_segment
from workstation.gui.session import Session
from workstation.gui.steps.class_keys import ClassKeys
from workstation.gui.steps.clusters.dots_dialog import ClusterDotsDialog
from workstation.gui.widgets.basics import choice, column, disable_for, form, holder, note, offer, row
from workstation.gui.widgets.class_buttons import ClassButtons
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows import results
from workstation.workflows.clusters import editing
from workstation.workflows.clusters.doubts import stakes, what_is_left, worth_a_look
from workstation.workflows.clusters.labeling import (
    RULES,
    Cluster,
    describe_clusters,
    labeling_rule,
    set_cluster_labeling,
)
from workstation.workflows.clusters.state import cluster_colour, latest_clusters
from workstation.workflows.project.channels import optical_dates
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_LABEL_TIP = "A label in italics comes from the rule; an upright one was given by hand."
_VOTES_TIP = "The share of its dots, or field pixels, that its commonest class has. Under 70 % it is mixed."
_SHARE_TIP = (
    "Clusters are listed by their share times the chance that their label is wrong.\n"
    "The share is in italics where that is too little to be worth a look."
)


def _needs_clusters(session: Session) -> str | None:
    return needs_segment(session) or (
        None if results.latest(session.require_segment(), Kind.CLUSTERS) else "Find the clusters first."
    )


def _needs_selected(least: int, most: float, remedy: str, session: Session) -> str | None:
    return None if least <= len(session.selection.clusters) <= most else remedy


_needs_some = partial(_needs_selected, 1, float("inf"), "Select a cluster first.")
_needs_one = partial(_needs_selected, 1, 1, "Select one cluster first.")
_needs_several = partial(_needs_selected, 2, float("inf"), "Select two or more clusters, with Shift and a click.")


def _agreement(cluster: Cluster) -> str | None:
    if cluster.is_mixed:
        return "mixed"
    total = sum(count for _, count in cluster.votes)
    return f"{cluster.votes[0][1] / total:.0%}" if total else None


class ClusterList(QWidget):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        self._total = 1
        self._commands = commands
        self._worth: list[int] = []
        self._add_commands(commands)
        self._keys = ClassKeys(commands, "clusters", self._give_class, _needs_some)
        self._classes = ClassButtons()
        self._classes.chosen.connect(self._give_class)
        self._no_legend = commands.button("edit legend", "Add classes to the legend…")
        self.table = RecordTable[Cluster](
            [
                Column("No.", lambda cluster: cluster.id, 5, colour=lambda cluster: cluster_colour(cluster.id)),
                Column(
                    "Label",
                    self._label,
                    colour=self._label_colour,
                    tip=_LABEL_TIP,
                    tentative=lambda cluster: not cluster.by_hand,
                ),
                Column("Votes", _agreement, 6, tip=_VOTES_TIP, numeric=True),
                Column(
                    "Share",
                    lambda cluster: cluster.pixels / self._total,
                    6,
                    "{:.1%}",
                    numeric=True,
                    tip=_SHARE_TIP,
                    tentative=lambda cluster: cluster.id not in self._worth,
                ),
            ],
            "Clusters",
            several=True,
        )
        self.table.setMinimumHeight(120)
        self.table.picked.connect(
            lambda: session.select(clusters=tuple(cluster.id for cluster in self.table.chosen), lasso=None)
        )
        self._about = note()
        self.rule = choice((title, name) for name, title in RULES.items())
        self.rule.activated.connect(
            lambda: session.attempt(lambda: set_cluster_labeling(session.require_segment(), self.rule.currentData()))
        )
        edits = (
            ("merge clusters", "Merge"),
            ("split cluster", "Split"),
            ("rename cluster", "Name…"),
            ("draw cluster dots", "Dots…"),
        )
        self._work = holder(
            column(
                self.table,
                form(("Label by", self.rule)),
                self._classes,
                self._no_legend,
                row(*(commands.button(*edit) for edit in edits), spacing=3),
                spacing=5,
            )
        )
        layout = column(self._about, self._work, spacing=5)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _add_commands(self, commands: CommandTable) -> None:
        command = partial(Command, menu="Analyse", section="editing clusters", step="clusters")
        commands.add(
            command("merge clusters", "Merge clusters", self._merge, keys=("Shift+M",), obstacle=_needs_several),
            command(
                "split cluster",
                "Split the cluster",
                self._split,
                keys=("Shift+S",),
                obstacle=_needs_one,
                tip="In two, across its longest axis.",
            ),
            command(
                "confirm cluster",
                "Confirm the cluster's label",
                self._confirm,
                keys=("Return", "Enter"),
                obstacle=lambda session: _needs_one(session) or (None if self._held_class() else "It has no label."),
            ),
            command("previous cluster", "Previous cluster", lambda: self.table.step(-1), keys=("Left",), repeats=True),
            command("next cluster", "Next cluster", lambda: self.table.step(1), keys=("Right",), repeats=True),
            command("rename cluster", "Name the cluster…", self._rename, keys=("F2",), obstacle=_needs_one),
            command(
                "unlabel clusters",
                "Leave the label to the rule",
                partial(self._give_class, None),
                keys=("Del",),
                obstacle=_needs_some,
            ),
            command(
                "draw cluster dots",
                "Draw dots from the clusters…",
                self._draw_dots,
                obstacle=_needs_clusters,
                tip="You label a few dots of each cluster, and they vote on its class.",
            ),
        )

    def refresh(self, segment: Segment) -> None:
        def describe() -> list[Cluster]:
            clusters = latest_clusters(segment)
            return describe_clusters(clusters) if clusters else []

        self._keys.bind(segment.project.legend)
        offer(self.rule, ((title, name) for name, title in RULES.items()), labeling_rule(segment))
        self._session.jobs.start("cluster table", describe, self._show)

    def _show(self, clusters: list[Cluster]) -> None:
        session = self._session
        legend = self._session.require_project().legend
        chosen = [cluster for cluster in clusters if cluster.id in session.selection.clusters]
        if len(chosen) < len(session.selection.clusters):
            session.select(clusters=tuple(cluster.id for cluster in chosen))
        self._total = sum(cluster.pixels for cluster in clusters) or 1
        self._worth = worth_a_look(clusters)
        at_stake = stakes(clusters)
        self.table.set_items(sorted(clusters, key=lambda cluster: -at_stake[cluster.id]))
        self.table.highlight(lambda cluster: cluster.id in session.selection.clusters)
        given = legend.find(chosen[0].label or "") if len(chosen) == 1 and chosen[0].by_hand else None
        self._classes.show_legend(legend, given.id if given else None)
        disable_for(self._classes, "" if chosen else "Select a cluster first.")
        self._no_legend.setVisible(not len(legend))
        disable_for(self._work, "" if clusters else "Find clusters first.")
        about = _about_one(chosen[0]) if len(chosen) == 1 else _about_all(session.require_segment(), clusters)
        self._about.setText(f"{about}\n{what_is_left(len(self._worth))}" if clusters else about)
        self._commands.refresh()

    def _label(self, cluster: Cluster) -> str:
        return (cluster.label or "unlabelled") + (f" ({cluster.name})" if cluster.name else "")

    def _label_colour(self, cluster: Cluster) -> str | None:
        crop = self._session.project and self._session.project.legend.find(cluster.label or "")
        return crop.colour if crop else None

    def _give_class(self, crop: CropClass | None) -> None:
        """Having labelled a cluster that was worth a look, move on to the next."""
        selected = self._session.selection.clusters
        moves_on = len(selected) == 1 and selected[0] in self._worth
        name = crop.name if crop else None
        if self._edit(lambda segment, numbers: editing.label_clusters(segment, numbers, name)) and crop:
            self._worth = [number for number in self._worth if number not in selected]
            if moves_on:
                self._session.select(clusters=tuple(self._worth[:1]))

    def _held_class(self) -> CropClass | None:
        selected = self._session.selection.clusters
        name = next((cluster.label for cluster in self.table.items if cluster.id in selected), None)
        return self._session.require_project().legend.find(name or "")

    def _confirm(self) -> None:
        self._give_class(self._held_class())

    def _merge(self) -> None:
        if self._edit(editing.merge_clusters):
            self._session.select(clusters=self._session.selection.clusters[:1])

    def _split(self) -> None:
        number = self._session.selection.clusters[0]
        self._session.run(
            "Splitting",
            lambda segment: editing.split_cluster(segment, number),
            lambda new: self._session.select(clusters=(number, new)),
        )

    def _draw_dots(self) -> None:
        sizes = {cluster.id: cluster.pixels for cluster in self.table.items}
        ClusterDotsDialog(self, self._session, self._session.selection.clusters, sizes).open()

    def _rename(self) -> None:
        if self.table.chosen:
            RenameDialog(self, self._session, self.table.chosen[0]).open()

    def _edit(self, edit: Callable[[Segment, tuple[int, ...]], None]) -> bool:
        return self._session.attempt(lambda: edit(self._session.require_segment(), self._session.selection.clusters))


def _about_all(segment: Segment, clusters: list[Cluster]) -> str:
    if not clusters:
        return "None yet. The estimate finds them by itself; come here to look, or to change how."
    dates = ", ".join(day_and_month(date) for date in optical_dates(segment, clusters[0].channels))
    layers = dict.fromkeys(layer.name for channel in clusters[0].channels for layer in segment.layers_of(channel))
    if layers:
        dates += f", with {' and '.join(layers)}"
    counts = {
        "mixed": sum(cluster.is_mixed for cluster in clusters),
        "unlabelled": sum(cluster.label is None for cluster in clusters),
    }
    return " ".join(
        [f"{len(clusters)} clusters on {dates}.", *(f"{count} {kind}." for kind, count in counts.items() if count)]
    )


def _about_one(cluster: Cluster) -> str:
    votes = ", ".join(f"{count:,} {name}" for name, count in cluster.votes[:4])
    return f"Cluster {cluster.id} has {cluster.pixels:,} pixels. Votes: {votes or 'none'}."


class RenameDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, cluster: Cluster) -> None:
        super().__init__(parent, f"Cluster {cluster.id}", "Name")
        self._session = session
        self._number = cluster.id
        self.name = QLineEdit(cluster.name)
        self.name.setPlaceholderText("such as late wheat")
        self.name.setMinimumWidth(240)
        self.set_body(form(("Name", self.name)))

    def apply(self) -> None:
        editing.rename_cluster(self._session.require_segment(), self._number, self.name.text())
        self._session.sync()
