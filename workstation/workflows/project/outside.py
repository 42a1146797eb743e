"""The ground of a segment's grid that lies outside the district which it stands for. It is kept as a DU field."""

from workstation.core.geometry.shapes import Shape
from workstation.store.records import Designation, Field
from workstation.workflows.project.segment import Segment

# The names of such fields, which are part of the project format.
OUTSIDE_THE_POLYGON = "outside the polygon"
OUTSIDE_THE_CELL = "outside the survey's cell"
OFF_THE_MAP = "off the map"


def mark_outside(segment: Segment, outline: Shape, name: str) -> None:
    """Within an edit, leave the ground of an `outline` in pixels uncounted, unless a field has that outline already."""
    if all(field.outline != outline.wkb_hex for field in segment.fields):
        number = max((field.id for field in segment.fields), default=0) + 1
        outside = Field(segment.id, number, outline.wkb_hex, None, Designation.DU, attributes={"name": name})
        segment.project.store.put(outside)


def mark_in_words(field: Field) -> str:
    """What a field's mark means to the analyst, or nothing if it has none."""
    is_outside = field.attributes.get("name") in (OUTSIDE_THE_POLYGON, OUTSIDE_THE_CELL, OFF_THE_MAP)
    if is_outside and field.designation is Designation.DU:
        return "outside the district"
    return field.designation.in_words
