"""The panel of the Clusters step: find clusters, label them, classify, and judge the outcome."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QCheckBox, QTabWidget

from workstation.core.classification import CLASSIFIERS
from workstation.core.classification.majority import WIDEST
from workstation.core.clustering import CLUSTERERS
from workstation.gui.commands import Command, CommandTable, needs_imagery, needs_segment
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel, staleness
from workstation.gui.steps.clusters.cluster_list import ClusterList
from workstation.gui.steps.clusters.multistage import MultistageButtons
from workstation.gui.steps.clusters.runs_dialog import RunsDialog
from workstation.gui.steps.clusters.statistics_dialog import StatisticsDialog
from workstation.gui.views.date_choice import date_text
from workstation.gui.widgets import files
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import (
    STRETCH,
    Part,
    choice,
    column,
    form,
    label,
    offer,
    page,
    plain_tip,
    row,
)
from workstation.gui.widgets.forms import MethodChooser, whole_number
from workstation.gui.widgets.seed_box import HIGHEST_SEED
from workstation.workflows import results
from workstation.workflows.classification.classifying import classify, usual_classifier
from workstation.workflows.classification.scoring import runs_of
from workstation.workflows.classification.training import TRAININGS, load_signatures
from workstation.workflows.clusters.clustering import cluster
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.channels import FEATURES, LAYER_USES
from workstation.workflows.project.segment import Segment, point
from workstation.workflows.results import Kind


def _needs_run(session: Session) -> str | None:
    return needs_segment(session) or (None if runs_of(session.require_segment()) else "Cluster or classify first.")


class _ChannelChoice:
    """The dates, features, layers and seed of a run. `usual` names what it takes when they are left open."""

    def __init__(self, session: Session, usual: str, features: Mapping[str | None, str]) -> None:
        self._session = session
        self._usual = usual
        self.dates = choice([])
        self.features = choice((title, name) for name, title in features.items())
        self.seed = whole_number(0, 0, HIGHEST_SEED, "The same seed gives the same result.")
        self.layers = choice([("As each is set", None), *((title, name) for name, title in LAYER_USES.items())])
        self.form = form(
            ("Dates", self.dates), ("Features", self.features), ("Layers", self.layers), ("Seed", self.seed)
        )

    def restore(self, settings: Mapping[str, Any]) -> None:
        last = tuple(settings.get("dates", ()))
        options = [(self._usual, ()), ("Those on show", "shown"), ("All", "all")]
        offer(self.dates, options + ([(f"As last time ({len(last)})", last)] if last else []), last)
        self.dates.setToolTip(plain_tip(", ".join(map(date_text, last))))
        self.features.setCurrentIndex(max(self.features.findData(settings.get("features")), 0))
        self.layers.setCurrentIndex(max(self.layers.findData(settings.get("layers")), 0))
        self.seed.setValue(min(settings.get("seed", 0), self.seed.maximum()))

    def values(self) -> dict[str, Any]:
        chosen = self.dates.currentData()
        sets = {"shown": self._session.display.dates, "all": self._session.require_segment().dates}
        return {
            "dates": sets[chosen] if isinstance(chosen, str) else chosen,
            "features": self.features.currentData(),
            "layers": self.layers.currentData(),
            "seed": self.seed.value(),
        }


class ClustersPanel(StepPanel):
    needs_imagery = True
    plot_sizes = (290, 500)

    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        self._add_commands()
        self._stale_clusters = Banner()
        self._stale_map = Banner()
        self._onward = commands.button("step estimate", "Next: the estimate", primary=True)
        self.list = ClusterList(session, commands)
        self.tabs = QTabWidget()
        self.tabs.addTab(page(*self._clustering_parts(), self.list), "Clusters")
        self.tabs.addTab(page(*self._classifying_parts(), STRETCH, self._onward), "Class map")
        judging = row(commands.button("statistics"), commands.button("runs", "Score and compare…"))
        self.setLayout(column(self.tabs, judging))

    def _add_commands(self) -> None:
        command = partial(Command, menu="Analyse", section="clusters", obstacle=needs_imagery)
        session = self.session
        self.commands.add(
            command("cluster", "Find clusters", self._cluster),
            command("classify", "Classify", self._classify, tip="Make the class map."),
            command("load signatures", "Load signatures…", self._load_signatures),
            command(
                "statistics",
                "Statistics…",
                lambda: StatisticsDialog(self, session).show(),
                section="judging",
                tip="Separability, histograms, means and correlations.",
            ),
            command(
                "runs",
                "Score and compare runs…",
                lambda: RunsDialog(self, session).show(),
                section="judging",
                obstacle=_needs_run,
            ),
        )

    def _clustering_parts(self) -> list[Part]:
        self.cluster_channels = _ChannelChoice(self.session, "The most telling", dict(FEATURES.items()))
        self.switches = {
            "grad_filter": QCheckBox("From field centres only (GRAD)"),
            "supervised": QCheckBox("Within the fields of each class"),
        }
        self.clusterer = MethodChooser(
            CLUSTERERS,
            column(self.cluster_channels.form, *self.switches.values()),
            self.commands.button("cluster"),
        )
        return [self.clusterer, self._stale_clusters]

    def _classifying_parts(self) -> list[Part]:
        button = self.commands.button
        self.class_channels = _ChannelChoice(self.session, "As usual", {None: "As usual", **dict(FEATURES.items())})
        self.training = choice([("What suits the method", None), *((title, name) for name, title in TRAININGS.items())])
        self.smoothing = choice(
            [("None", 1), *((f"Majority of {width} × {width}", width) for width in range(3, WIDEST + 1, 2))]
        )
        self.classifier = MethodChooser(CLASSIFIERS, self.class_channels.form, button("classify"))
        maps = column(
            row(button("overlay classes"), button("overlay confidence")),
            row(button("overlay errors"), button("overlay missed")),
        )
        self.multistage = MultistageButtons(self.session, self.commands, self.classifier)
        signatures = row(button("export signatures", "Save…"), button("load signatures", "Load…"))
        heading = label("Signatures", "heading")
        heading.setToolTip("Each class's mean and covariance, which can classify another segment.")
        return [
            self.classifier,
            self.multistage,
            form(("Train on", self.training), ("Smoothing", self.smoothing)),
            self._stale_map,
            label("Show", "heading"),
            maps,
            label("Export", "heading"),
            row(button("export map"), button("export fields")),
            heading,
            signatures,
        ]

    def enter(self, segment: Segment) -> None:
        settings: dict[Kind, dict[str, Any]] = {Kind.CLUSTERS: {}, Kind.CLASSES: {}}
        for kind, chooser, channels in (
            (Kind.CLUSTERS, self.clusterer, self.cluster_channels),
            (Kind.CLASSES, self.classifier, self.class_channels),
        ):
            result = results.latest(segment, kind)
            if result:
                settings[kind] = results.settings_again(segment, result)
                chooser.restore(result.method, result.parameters)
            channels.restore(settings[kind])
        if not settings[Kind.CLASSES]:
            self.classifier.restore(usual_classifier(segment), {})
        for name, switch in self.switches.items():
            switch.setChecked(settings[Kind.CLUSTERS].get(name, False))
        self.smoothing.setCurrentIndex(self.smoothing.findData(settings[Kind.CLASSES].get("smoothing", 1)))
        self.training.setCurrentIndex(max(self.training.findData(settings[Kind.CLASSES].get("training")), 0))

    def arrange_views(self, segment: Segment) -> None:
        self.session.show(overlay="clusters", dots=False)
        self.session.select(dot=None, fields=())
        self.session.camera.fit()

    def refresh(self, segment: Segment) -> None:
        self._stale_clusters.caution(*staleness(segment, Kind.CLUSTERS))
        self._stale_map.caution(*staleness(segment, Kind.CLASSES))
        self._onward.setVisible(results.latest(segment, Kind.CLASSES) is not None)
        self.list.refresh(segment)
        self.multistage.refresh(segment)
        for channels in (self.cluster_channels, self.class_channels):
            channels.form.setRowVisible(channels.layers, bool(segment.layers))

    def click(self, segment: Segment, pixel: Pixel, modifiers: Qt.KeyboardModifier) -> None:
        clusters = latest_clusters(segment)
        if clusters:
            number = int(clusters.ids_at(point(*pixel))[0])
            self.session.pick_cluster(number or None, adding=modifiers != Qt.KeyboardModifier.NoModifier)

    def _cluster(self) -> None:
        self.session.go_to("clusters")
        self.tabs.setCurrentIndex(0)
        settings = self.cluster_channels.values()
        settings.update({name: switch.isChecked() for name, switch in self.switches.items()})
        self._run(
            "Clustering",
            partial(cluster, method=self.clusterer.method, **settings, **self.clusterer.parameters()),
            "clusters",
        )

    def _classify(self) -> None:
        self.session.go_to("clusters")
        self.tabs.setCurrentIndex(1)
        settings = self.class_channels.values() | {
            "training": self.training.currentData(),
            "smoothing": self.smoothing.currentData(),
        }
        self._run(
            "Classifying",
            partial(classify, method=self.classifier.method, **settings, **self.classifier.parameters()),
            "classes",
        )

    def _load_signatures(self) -> None:
        path = files.ask_file(self, "Load signatures", files.SIGNATURES)
        if path and self.session.attempt(lambda: load_signatures(self.session.require_segment(), path)):
            self.training.setCurrentIndex(self.training.findData("signatures"))
            self.session.noticed.emit([f"Loaded {path.name}. Classify to apply it."])

    def _run(self, title: str, work: Callable[[Segment], object], overlay: str) -> None:
        session = self.session

        def show_map(_: object) -> None:
            self.clusterer.fold.toggle.setChecked(False)
            session.select(clusters=(), lasso=None)
            session.show(overlay=overlay)
            session.camera.fit()

        session.run(title, work, show_map)
