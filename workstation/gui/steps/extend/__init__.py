"""The Extend step: carrying labels from other segments, and reviewing the cluster matches."""

from workstation.core.words import counted
from workstation.gui.steps.base import Status, Step, staleness
from workstation.gui.steps.extend.panel import ExtendPanel
from workstation.workflows import results
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind, is_extended


def _status(segment: Segment) -> Status:
    result = results.latest(segment, Kind.EXTENSION)
    if result is None or not is_extended(segment):
        return Status(0, "Optional" if result is None else "Not in use")
    if staleness(segment, Kind.CLASSES):
        return Status(0.5, "Out of date")
    return Status(1, f"From {counted(len(result.parameters['sources']), 'segment')}")


STEP = Step("extend", ExtendPanel, _status)
