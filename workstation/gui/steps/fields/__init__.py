"""The Fields step: digitizing."""

from workstation.gui.steps.base import Status, Step
from workstation.gui.steps.fields.panel import FieldsPanel
from workstation.workflows.segment import Segment


def _status(segment: Segment) -> Status:
    fields = segment.fields
    if not fields:
        return Status(0, "Optional")
    proposed, finished = sum(it.proposed for it in fields), sum(bool(it.class_id or it.designation) for it in fields)
    return Status(
        finished / len(fields), f"{proposed} proposed" if proposed else f"{len(fields)} field{'s' * (len(fields) > 1)}"
    )


STEP = Step("fields", FieldsPanel, _status)
