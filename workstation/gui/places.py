"""Where the analyst was in each segment, kept with the project."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from workstation.gui.state import CAP_AXES, Axis, Display, Selection
from workstation.workflows.imagery.first_look import FIRST_SHOWN
from workstation.workflows.project import keeping
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class Place:
    """`step` is the one that the views were arranged for."""

    display: Display = field(default_factory=Display)
    selection: Selection = field(default_factory=Selection)
    camera: list[float] | None = None
    step: str = ""


def remember_place(segment: Segment, place: Place) -> None:
    keeping.remember(segment.project, f"place in {segment.id}", place)
    segment.project.remember("place", {"segment": segment.id, "step": place.step})


def recall_place(segment: Segment, telling: Sequence[datetime.date]) -> Place:
    """The `telling` dates stand in where none of those last shown is left."""
    place = keeping.recall(segment.project, f"place in {segment.id}", Place)
    display = place.display
    if not segment.acquisitions:
        return replace(place, display=replace(display, dates=(), active=None))
    if not display.dates:  # The zoom that suited one view of a map is too close for several of imagery.
        place = replace(place, camera=None, step="")
    known = [date for date in display.dates if date in segment.dates]
    dates = tuple(segment.dates if len(segment.dates) <= FIRST_SHOWN and not known else known or telling)
    active = display.active if display.active in dates else dates[len(dates) // 2]
    axes = _usual_axes(segment, dates) if display.axes == CAP_AXES else display.axes
    return replace(place, display=replace(display, dates=dates, active=active, axes=axes))


def _usual_axes(segment: Segment, dates: Sequence[datetime.date]) -> tuple[Axis, Axis]:
    """One band, such as NDVI, has no brightness, so two dates of it make the plane."""
    if len(segment.bands) > 1 or len(dates) < 2:
        return CAP_AXES
    middle = len(dates) // 2
    return Axis("greenness", dates[middle - 1]), Axis("greenness", dates[middle])
