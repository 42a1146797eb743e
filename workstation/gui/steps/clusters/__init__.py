"""The Clusters step: spectral classes, and the class map made from them."""

from workstation.gui.steps.base import Status, Step, staleness
from workstation.gui.steps.clusters.panel import ClustersPanel
from workstation.workflows import results
from workstation.workflows.clusters.state import count_clusters
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind


def _status(segment: Segment) -> Status:
    if results.latest(segment, Kind.CLASSES):
        return Status(0.5, "Map out of date") if staleness(segment, Kind.CLASSES) else Status(1, "Classified")
    clustering = results.latest(segment, Kind.CLUSTERS)
    return Status(0.5, f"{count_clusters(segment, clustering)} clusters") if clustering else Status(0, "Not yet found")


STEP = Step("clusters", ClustersPanel, _status)
