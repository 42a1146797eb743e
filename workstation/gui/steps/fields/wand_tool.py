"""The one-click field."""

import math
from functools import partial

from workstation.core.geometry.shapes import Shape
from workstation.gui.session import Session
from workstation.gui.steps.fields.base_tool import FieldTool, Snapping
from workstation.gui.tool import Gesture
from workstation.gui.widgets.basics import native_keys
from workstation.workflows.fields import editing
from workstation.workflows.fields.growing import TOLERANCES, grown_outline
from workstation.workflows.imagery.evidence import Pixel

_JOB = "one-click field"
_STEP = 2**0.25


class WandTool(FieldTool):
    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session, snapping)
        self.tolerance = 1.0
        self._seed: Pixel | None = None
        self._grown_for: object = None

    @property
    def hint(self) -> str:
        return native_keys(
            f"Point at a field and click. The wheel sets the tolerance, now {self.tolerance:.2f}; Ctrl+wheel zooms."
        )

    def hover(self, gesture: Gesture) -> None:
        self._seed = math.floor(gesture.point[1]), math.floor(gesture.point[0])
        self._grow()

    def turn(self, gesture: Gesture, notches: float) -> bool:
        if gesture.control:
            return False
        self.tolerance = min(max(self.tolerance * _STEP**notches, TOLERANCES[0]), TOLERANCES[1])
        self.hover(gesture)
        self.session.tool_moved.emit()
        return True

    def click(self, gesture: Gesture) -> None:
        """On a field that is there already, a click selects it."""
        if (found := editing.coverage_of(self.segment).at(*gesture.point)) is not None:
            self.session.select(fields=(found,))
            return

        def add(outline: Shape | None) -> None:
            if outline is not None:
                self.edit(lambda segment: [editing.add_field(segment, outline).id])

        seed = math.floor(gesture.point[1]), math.floor(gesture.point[0])
        work = partial(grown_outline, self.segment, *seed, self.session.display.dates, self.tolerance)
        self.session.jobs.start((_JOB, seed), work, add)

    def double_click(self, gesture: Gesture) -> None:
        pass

    def leave(self) -> None:
        self.cancel()

    def cancel(self) -> None:
        self._seed = self._grown_for = None
        self.session.jobs.cancel(_JOB)
        super().cancel()

    def _grow(self) -> None:
        """An outline under way is left to finish, or a moving mouse would never get one."""
        wanted = self._seed, self.tolerance, self.session.display.dates
        if self._seed is None or wanted == self._grown_for or self.session.jobs.is_running(_JOB):
            return

        def land(outline: Shape | None) -> None:
            self._grown_for = wanted
            if outline is None:
                self.preview()
            else:
                self.preview(outline)
            self._grow()

        self.session.jobs.start(
            _JOB, partial(grown_outline, self.segment, *self._seed, wanted[2], self.tolerance), land
        )
