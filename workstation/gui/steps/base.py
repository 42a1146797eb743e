"""What the shell knows of a step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QWidget

from workstation.gui.camera import Zoomable
from workstation.gui.commands import CommandTable
from workstation.gui.session import Session
from workstation.workflows import results
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.project import Project
from workstation.workflows.project.records import Dot
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind


class StepPanel(QWidget):
    """The right-hand panel of a step. It adds its commands to the table, and is told to `refresh` while on show."""

    centre_changed = pyqtSignal()
    own_centre: QWidget | None = None
    """What takes the place of the imagery and plots, whenever the step `uses_own_centre`."""
    own_plot: QWidget | None = None
    """What takes the place of the ellipse plot, whenever the step `uses_own_plot`. `centre_changed` tells of both."""
    needs_segment = True
    """A step about the whole project also shows while no segment is open, and follows the session itself."""
    needs_imagery = False
    """Such a step has nothing to show in a segment that has only a map."""
    told: Sequence[str] = ()
    """Notices that the panel shows in a place of its own, so that the banner need not."""
    plot_sizes = (190, 320)
    """The height of the plots, of 660, and the width of the ellipse plot, of 860."""

    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self.session = session
        self.commands = commands

    @property
    def uses_own_centre(self) -> bool:
        return False

    @property
    def uses_own_plot(self) -> bool:
        return False

    @property
    def zoomables(self) -> Sequence[Zoomable]:
        """What the zoom commands act on."""
        return [self.session.camera]

    def enter(self, segment: Segment) -> None:
        """The analyst has come to this step, or to another segment in it."""

    def arrange_views(self, segment: Segment) -> None:
        """The segment was last seen in another step, or never: show what this one is about."""

    def refresh(self, segment: Segment) -> None:
        """The data or the selection has changed."""

    def let_go(self) -> None:
        """The analyst has pressed Esc."""

    def click(self, segment: Segment, pixel: Pixel, modifiers: Qt.KeyboardModifier) -> None:
        """The analyst has clicked the imagery."""


@dataclass(frozen=True)
class Status:
    """How far a step has come, from 0 to 1, and the same in a few words."""

    fraction: float
    text: str


@dataclass(frozen=True)
class Step:
    """`name` is also its icon's. The `status` is the open segment's; a step about the whole project has `overall`."""

    name: str
    panel: Callable[[Session, CommandTable], StepPanel]
    status: Callable[[Segment], Status] | None = None
    overall: Callable[[Project], Status] | None = None

    @property
    def title(self) -> str:
        return self.name.capitalize()


def staleness(segment: Segment, kind: Kind) -> list[str]:
    """A sentence on why the latest result of a kind is stale, if it is."""
    result = results.latest(segment, kind)
    changed = results.changed_inputs(segment, result) if result else []
    return [f"Out of date: the {' and the '.join(changed[:2])} changed since."] if changed else []


def go_to_first(session: Session, dots: list[Dot]) -> None:
    """Turn to the Label step, on the first of some new dots."""
    session.go_to("label")
    session.select(dot=dots[0].id)
