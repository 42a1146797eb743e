"""The Clusters step: spectral classes, and the class map made from them."""

from workstation.gui.steps.base import Status, Step, staleness
from workstation.gui.steps.clusters.panel import ClustersPanel
from workstation.workflows import results
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment


def _status(segment: Segment) -> Status:
    clustering = results.latest(segment, Kind.CLUSTERS)
    if clustering is None:
        return Status(0, "Not yet found")
    if results.latest(segment, Kind.CLASSES) is None:
        return Status(0.5, f"{len(clustering.summary['pixels'])} clusters")
    return Status(0.5, "Map out of date") if staleness(segment, Kind.CLASSES) else Status(1, "Classified")


STEP = Step("clusters", ClustersPanel, _status)
