"""The Fields step: digitizing."""

from workstation.core.words import counted
from workstation.gui.steps.base import Status, Step
from workstation.gui.steps.fields.panel import FieldsPanel
from workstation.workflows.project.segment import Segment


def _status(segment: Segment) -> Status:
    fields = segment.fields
    if not fields:
        return Status(0, "Optional")
    proposed, finished = sum(it.proposed for it in fields), sum(bool(it.class_id or it.designation) for it in fields)
    return Status(finished / len(fields), f"{proposed} proposed" if proposed else counted(len(fields), "field"))


STEP = Step("fields", FieldsPanel, _status)
