"""The panel of the Clusters step."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt

from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.gui.commands import Command, CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel, staleness
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import choice, column, form, label, note
from workstation.gui.widgets.forms import MethodChooser
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows import results
from workstation.workflows.channels import FEATURES
from workstation.workflows.classes import classify
from workstation.workflows.clusters import Cluster, cluster, cluster_colour, clusters_of
from workstation.workflows.evidence import Pixel
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment, point
from workstation.workflows.training import TRAININGS


class ClustersPanel(StepPanel):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        command = partial(Command, menu="Analyse", section="clusters")
        commands.add(
            command("cluster", "Find clusters", self._cluster),
            command(
                "classify",
                "Classify",
                self._classify,
                tip="Make the class map from the labelled clusters, or from the fields.",
            ),
        )
        self._dates = choice([("The most telling", False), ("Those on show", True)])
        self._features = choice((title, name) for name, title in FEATURES.items())
        self.clusterer = MethodChooser(CLUSTERERS, form(("Dates", self._dates), ("Features", self._features)))
        self._training = choice([("Whichever has labels", None), *((title, name) for name, title in TRAININGS.items())])
        self.classifier = MethodChooser(CLASSIFIERS, form(("Train on", self._training)))
        self._about, self._stale_clusters, self._stale_map = note(), Banner(), Banner()
        self._total = 1
        self.table = RecordTable[Cluster](
            [
                Column("Cluster", lambda it: it.id, 7, colour=lambda it: cluster_colour(it.id)),
                Column("Label", lambda it: it.label, colour=self._label_colour, tip="That of the nearest type 1 dot"),
                Column("Share", lambda it: it.pixels / self._total, 7, "{:.1%}", numeric=True),
            ]
        )
        self.table.setMinimumHeight(120)
        self.table.picked.connect(lambda picked: session.select(cluster=picked.id))
        clustering = (self.clusterer, commands.button("cluster"), self._stale_clusters, self._about, self.table)
        mapping = (self.classifier, self._stale_map, commands.button("classify"))
        self.setLayout(column(label("Clusters", "heading"), *clustering, label("Class map", "heading"), *mapping))

    def enter(self, segment: Segment) -> None:
        for chooser, kind in ((self.clusterer, Kind.CLUSTERS), (self.classifier, Kind.CLASSES)):
            if result := results.latest(segment, kind):
                chooser.restore(result.method, result.parameters)

    def arrange_views(self, segment: Segment) -> None:
        self.session.show(overlay="clusters")
        self.session.camera.fit()

    def refresh(self, segment: Segment) -> None:
        result = results.latest(segment, Kind.CLUSTERS)
        self._stale_clusters.caution(*staleness(segment, Kind.CLUSTERS))
        self._stale_map.caution(*staleness(segment, Kind.CLASSES))
        self.session.jobs.start("cluster table", lambda: clusters_of(segment, result) if result else [], self._show)

    def click(self, segment: Segment, pixel: Pixel, _: Qt.KeyboardModifier) -> None:
        if result := results.latest(segment, Kind.CLUSTERS):
            number = int(results.map_of(segment, result, point(*pixel))[0]) + 1
            self.session.select(cluster=None if number in (0, self.session.selection.cluster) else number)

    def _show(self, clusters: list[Cluster]) -> None:
        self._total = sum(it.pixels for it in clusters) or 1
        self.table.set_items(clusters)
        self.table.highlight(lambda it: it.id == self.session.selection.cluster)
        about = "None yet. The estimate finds them by itself; come here to look, or to change how."
        if clusters:
            dates = ", ".join(f"{it.day} {it:%b}" for it in dict.fromkeys(it.date for it in clusters[0].channels))
            about = f"{len(clusters)} clusters on {dates}. Click one here, in the plot or in the imagery."
        self._about.setText(about)

    def _label_colour(self, found: Cluster) -> str | None:
        crop = self.session.project and self.session.project.legend.find(found.label or "")
        return crop.colour if crop else None

    def _cluster(self) -> None:
        dates = self.session.display.dates if self._dates.currentData() else ()
        settings = {"dates": dates, "features": self._features.currentData(), **self.clusterer.parameters()}
        self._run("Clustering", partial(cluster, method=self.clusterer.method, **settings), "clusters")

    def _classify(self) -> None:
        self._run(
            "Classifying",
            partial(
                classify,
                method=self.classifier.method,
                training=self._training.currentData(),
                **self.classifier.parameters(),
            ),
            "classes",
        )

    def _run(self, title: str, work: Callable[[Segment], object], overlay: str) -> None:
        session = self.session

        def show_map(_: object) -> None:
            session.select(cluster=None)
            session.show(overlay=overlay)
            session.camera.fit()

        session.run(title, work, show_map)
