"""The one-click field. A click takes what the preview shows: a new field, or a correction of the one in hand."""

import math
from dataclasses import dataclass, replace
from functools import partial

from workstation.core.geometry.shapes import Point
from workstation.gui.session import Session
from workstation.gui.steps.fields.base_tool import FieldTool, Snapping
from workstation.gui.timers import pause_timer
from workstation.gui.tool import Gesture
from workstation.gui.widgets.basics import native_keys
from workstation.workflows.fields import editing
from workstation.workflows.fields.growing import Correction, Grown, corrected_outline, grown_outline
from workstation.workflows.project.segment import Segment

_JOB = "one-click field"
_PATIENCE_MILLISECONDS = 300


@dataclass(frozen=True)
class _Request:
    stroke: tuple[Point, ...]  # the centres of the pixels dragged over, or of the one pointed at
    step: int = 0
    correction: Correction | None = None
    field: int = 0
    may_be_new: bool = True  # whether a part that does not touch the field becomes a field of its own

    def answer(self, segment: Segment) -> Grown | None:
        if self.correction:
            corrected = corrected_outline(segment, self.field, self.correction, self.stroke, self.step)
            if corrected or not self.may_be_new:
                return corrected
        x, y = self.stroke[0]
        return grown_outline(segment, math.floor(y), math.floor(x), step=self.step)


def _pixel_centre(point: Point) -> Point:
    return math.floor(point[0]) + 0.5, math.floor(point[1]) + 0.5


class WandTool(FieldTool):
    previews = True

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session, snapping)
        self._last_field: int | None = None
        self._notches = 0.0
        self._turned_at: Gesture | None = None
        self._dragged: _Request | None = None
        self._wanted: _Request | None = None
        self._shown: _Request | None = None
        self._patience = pause_timer(session, _PATIENCE_MILLISECONDS, session.tool_moved.emit)
        session.selection_changed.connect(self._follow_selection)

    @property
    def is_searching(self) -> bool:
        return self.session.jobs.is_running(_JOB)

    @property
    def hint(self) -> str:
        if self.is_searching and not self._patience.isActive():
            return "Finding the edges of the fields. The first outline takes a few seconds."
        if self.is_busy:
            return native_keys("A click beside it or a Shift+drag adds parts, and Ctrl takes them away. Enter ends it.")
        return native_keys("Point at a field and click. The wheel shows other outlines; Ctrl+wheel zooms.")

    @property
    def is_busy(self) -> bool:
        """The field last made stays in hand, and takes parts, until it is finished, given a class or deselected."""
        in_hand = [field.id for field in self.session.fields if field.class_id is None and not field.designation]
        return in_hand == [self._last_field]

    def grab(self, gesture: Gesture) -> bool:
        """A drag with Shift adds all the parts that it crosses to the selected field, and one with Ctrl takes them."""
        selected = self.session.selection.fields
        field = selected[0] if len(selected) == 1 else None
        if gesture.control:
            field = editing.field_at(self.segment, *gesture.point) or field
        if field is None or not (gesture.shift or gesture.control):
            return False
        correction = Correction.TAKE_AWAY if gesture.control else Correction.ADD
        self._dragged = _Request((_pixel_centre(gesture.point),), round(self._notches), correction, field, False)
        return True

    def drop(self, gesture: Gesture) -> None:
        if self._dragged:
            self.click(gesture)
            self._dragged = None

    def hover(self, gesture: Gesture) -> None:
        self._wanted = self._request(gesture)
        if self._wanted is None:
            self._shown = None
            if self._preview:
                self.preview()
        self._grow()

    def turn(self, gesture: Gesture, notches: float) -> bool:
        """The wheel zooms over other fields, and with Ctrl, unless that would take a part from the field in hand."""
        under = editing.coverage_of(self.segment).at(*gesture.point)
        is_on_own = self.is_busy and under == self._last_field
        if not (is_on_own or self._dragged) and (gesture.control or under is not None):
            return False
        self._hold_or_release(gesture)
        self._turned_at = self._turned_at or gesture
        self._notches += notches
        self.hover(gesture)
        return True

    def click(self, gesture: Gesture) -> None:
        """On another field, a click selects it."""
        request = self._request(gesture)
        if request is None:
            found = editing.coverage_of(self.segment).at(*gesture.point)
            if found is not None:
                self.session.select(fields=(found,))
            return
        if request.correction is None:
            # A class's key that is pressed before the outline comes must not relabel the field before it.
            self.session.select(fields=())
        self.session.jobs.start((_JOB, request.stroke), partial(request.answer, self.segment), self._take)

    def double_click(self, gesture: Gesture) -> None:
        pass

    def finish(self) -> None:
        self.cancel()

    def leave(self) -> None:
        self._wanted = self._shown = self._turned_at = None
        self._notches = 0
        self.preview()

    def cancel(self) -> None:
        self._last_field = self._dragged = None
        self.session.jobs.cancel(_JOB)
        self.leave()

    def _follow_selection(self) -> None:
        if self._last_field is not None and self.session.selection.fields != (self._last_field,):
            self.cancel()

    def _hold_or_release(self, gesture: Gesture) -> None:
        """The wheel's choice belongs to one place, and survives a hand that is not quite still."""
        if self._turned_at and math.dist(self._turned_at.point, gesture.point) > 2 * self.reach:
            self._turned_at = None
            self._notches = 0

    def _request(self, gesture: Gesture) -> _Request | None:
        """What a click would do here, if it would outline anything."""
        if self._dragged:
            stroke = self._dragged.stroke
            if _pixel_centre(gesture.point) != stroke[-1]:
                stroke += (_pixel_centre(gesture.point),)
            self._dragged = replace(self._dragged, stroke=stroke, step=round(self._notches))
            return self._dragged
        self._hold_or_release(gesture)
        x, y = (self._turned_at or gesture).point
        request = _Request((_pixel_centre((x, y)),), round(self._notches))
        under = editing.coverage_of(self.segment).at(x, y)
        if gesture.control:
            field = editing.field_at(self.segment, x, y)
            taking = replace(request, correction=Correction.TAKE_AWAY, field=field or 0, may_be_new=False)
            return None if field is None else taking
        selected = self.session.selection.fields
        if len(selected) == 1 and (self.is_busy or gesture.shift):
            request = replace(request, field=selected[0], may_be_new=not gesture.shift)
            if under is None:
                return replace(request, correction=Correction.ADD)
            if under == request.field and self._turned_at:
                return replace(request, correction=Correction.REPLACE)
        return request if under is None else None

    def _take(self, grown: Grown | None) -> None:
        if grown is None:
            return

        def change(segment: Segment) -> list[int]:
            if grown.field is None:
                return [editing.add_field(segment, grown.outline).id]
            editing.replace_outline(segment, grown.field, grown.outline)
            return [grown.field]

        self.edit(change)
        self._last_field = next(iter(self.session.selection.fields), None)
        self.session.tool_moved.emit()

    def _grow(self) -> None:
        """An outline under way is left to finish, or a moving mouse would never get one."""
        request = self._wanted
        if request is None or request == self._shown or self.is_searching:
            return

        def land(grown: Grown | None) -> None:
            self._patience.stop()
            if self._wanted is None:
                self.preview()
                return
            self._shown = request
            if grown is None:
                self.preview()
            else:
                self.preview(grown.outline)
                if request == self._wanted and grown.step != request.step:  # the wheel has run out of alternatives
                    self._notches = grown.step
            self._grow()

        self._patience.start()
        self.session.jobs.start(_JOB, partial(request.answer, self.segment), land)
