"""The Label step: drawing dots and giving them classes."""

from workstation.gui.steps.base import Status, Step
from workstation.gui.steps.label.panel import LabelPanel
from workstation.workflows.labels.standing import decided_dots
from workstation.workflows.project.segment import Segment


def _status(segment: Segment) -> Status:
    total = len(segment.dots)
    done = len(decided_dots(segment, visible=True))
    return Status(done / total, f"{done} of {total} dots") if total else Status(0, "No dots yet")


STEP = Step("label", LabelPanel, _status)
