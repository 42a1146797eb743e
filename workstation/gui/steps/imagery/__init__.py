"""The Imagery step: a segment's dates and its truth."""

from workstation.core.words import counted
from workstation.gui.steps.base import Status, Step
from workstation.gui.steps.imagery.panel import ImageryPanel
from workstation.workflows.project.segment import Segment


def _status(segment: Segment) -> Status:
    count = len(segment.acquisitions)
    return Status(1, counted(count, "date") if count else "A map alone")


STEP = Step("imagery", ImageryPanel, _status)
