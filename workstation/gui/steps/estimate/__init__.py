"""The Estimate step."""

from workstation.gui.steps.base import Status, Step, staleness
from workstation.gui.steps.estimate.panel import EstimatePanel
from workstation.workflows import results
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind


def _status(segment: Segment) -> Status:
    if results.latest(segment, Kind.ESTIMATE) is None:
        return Status(0, "Not yet made")
    return Status(0.5, "Out of date") if staleness(segment, Kind.ESTIMATE) else Status(1, "Up to date")


STEP = Step("estimate", EstimatePanel, _status)
