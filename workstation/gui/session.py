"""What the window is working on. Widgets keep no state of their own: they read it here, and follow the signals."""

import datetime
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from workstation.core.errors import NotReadyError, WorkstationError
from workstation.gui.camera import Camera
from workstation.gui.jobs import JobRunner, attempted
from workstation.gui.places import Place, recall_place, remember_place
from workstation.gui.season_reader import SeasonReader
from workstation.gui.state import Attention, Display, Habits, Selection
from workstation.gui.tool import Tool
from workstation.workflows.fields.dot_seasons import SeasonStyle
from workstation.workflows.fields.editing import fields_by_id
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.imagery.first_look import FIRST_SHOWN, dates_to_show, doubtful_shares
from workstation.workflows.imagery.margins import margin_of
from workstation.workflows.imagery.trajectories import GREEN_NUMBER, offered_series
from workstation.workflows.project import keeping
from workstation.workflows.project.derived import Recorded
from workstation.workflows.project.project import Project
from workstation.workflows.project.records import Dot, Field
from workstation.workflows.project.segment import Segment

Value = TypeVar("Value")
FETCHING = "fetching"
"""The key of the one job that fetches imagery."""
_HEARTBEAT_MILLISECONDS = 1500
_LONGEST_LOOK_SECONDS = 300


class Session(QObject):
    leaving = pyqtSignal()
    """The open segment is about to be left: the last chance to store what has been typed."""
    opening = pyqtSignal()
    """A project is about to be opened."""
    project_changed = pyqtSignal()
    segment_changed = pyqtSignal()
    """Another segment is open, or none."""
    segment_left = pyqtSignal()
    """Unlike `segment_changed`, not sent when the same segment is opened again for its new imagery."""
    data_changed = pyqtSignal()
    """Something in the project is different. Also follows `segment_changed`."""
    step_changed = pyqtSignal()
    views_unarranged = pyqtSignal()
    """The segment that has just opened was last seen in another step, or never."""
    display_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    attention_changed = pyqtSignal()
    tool_moved = pyqtSignal()
    cursor_moved = pyqtSignal()
    date_pointed = pyqtSignal()
    pixel_clicked = pyqtSignal(tuple, object)
    """A pixel away from any dot, and the modifier keys that were held."""
    failed = pyqtSignal(WorkstationError)
    noticed = pyqtSignal(list)
    acting = pyqtSignal()
    """The analyst has begun something new, so earlier messages are out of date."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = JobRunner(self)
        self.camera = Camera(self)
        self.project: Project | None = None
        self.segment: Segment | None = None
        self.doubtful_shares: dict[datetime.date, float] = {}
        self.step = ""
        self.display = Display()
        self.selection = Selection()
        self.cursor: Pixel | None = None
        self.pointed_date: datetime.date | None = None
        self.seasons = SeasonReader(self.jobs, self.season_style, self)
        self.attention = Attention()
        self.habits = Habits()
        self.tool: Tool | None = None
        self._selected_at = time.monotonic()
        self._revision = -1
        self._told = ""
        self._imagery: Recorded[object] | None = None
        self.jobs.failed.connect(self.failed)
        self.jobs.noticed.connect(self.noticed)
        self.jobs.busy_changed.connect(self.sync)
        self.acting.connect(self.jobs.give_way)
        for signal in (self.display_changed, self.data_changed):
            signal.connect(lambda: self.seasons.catch_up(self.season_style))
        self._heartbeat = QTimer(self)
        self._heartbeat.setInterval(_HEARTBEAT_MILLISECONDS)
        self._heartbeat.timeout.connect(self._keep_up)

    @property
    def dot(self) -> Dot | None:
        dots = self.segment.rows(Dot, id=self.selection.dot) if self.segment and self.selection.dot is not None else ()
        return dots[0] if dots else None

    @property
    def fields(self) -> list[Field]:
        """The selected fields that still exist."""
        known = fields_by_id(self.segment) if self.segment and self.selection.fields else {}
        return [known[field] for field in self.selection.fields if field in known]

    @property
    def season_style(self) -> SeasonStyle:
        """As the `display` asks, but only with series that the segment has."""
        display = self.display
        offered = offered_series(self.segment) if self.segment and self.segment.acquisitions else {}
        first = display.series if display.series in offered else GREEN_NUMBER
        second = [name for name in offered if name == display.second_series and name != first]
        return SeasonStyle(display.colouring, (first, *second), display.smoothed)

    @property
    def time_spent(self) -> float:
        """The seconds since the dot was selected. A coffee break does not count in full."""
        return min(time.monotonic() - self._selected_at, _LONGEST_LOOK_SECONDS)

    def require_project(self) -> Project:
        if self.project is None:
            raise NotReadyError("No project is open.", "Open or start one first.")
        return self.project

    def require_segment(self) -> Segment:
        if self.segment is None:
            raise NotReadyError("No segment is open.", "Import imagery first.")
        return self.segment

    def open_project(self, project: Project | None) -> None:
        if project:
            self.opening.emit()
        self.segment_left.emit()
        self._show(None, Place())
        self.jobs.stop()
        if self.project:
            self.project.close()
        self.project = project
        self._revision = project.revision if project else -1
        if project:
            self._heartbeat.start()
        else:
            self._heartbeat.stop()
        self.project_changed.emit()
        if project:
            keeping.poll(project)
            self.work_as(project.analyst)
            place = project.recall("place")
            self.go_to(place.get("step", "imagery"))
            self.open_segment(
                next((segment for segment in project.segments if segment.id == place.get("segment")), None)
            )

    def open_segment(self, segment: Segment | None, dot: int | None = None) -> None:
        """Turn to a segment, or else to the first, once its imagery has been looked through."""
        segment = segment or next(iter(self.require_project().segments), None)
        if self.segment not in (None, segment):
            self.segment_left.emit()
        self._show(None, Place())
        if segment:
            self.jobs.start(
                "open",
                lambda: (dates_to_show(segment, FIRST_SHOWN), doubtful_shares(segment)),
                lambda found: self._arrive(segment, *found, dot),
            )

    def visit(self, segment: Segment, dot: int) -> None:
        if segment is self.segment:
            self.select(dot=dot)
        else:
            self.open_segment(segment, dot)

    def work_as(self, analyst: str, **changes: bool) -> None:
        """Take up an analyst's name and habits, with any `changes` to those."""
        project = self.require_project()
        self.leaving.emit()
        self.habits = replace(keeping.recall(project, f"habits of {analyst}", Habits), **changes)
        project.analyst = analyst
        project.sees_others = not self.habits.alone
        if changes:
            keeping.remember(project, f"habits of {analyst}", self.habits)
        self.data_changed.emit()

    def go_to(self, step: str) -> None:
        if step != self.step:
            self.step = step
            self.tool = None
            self.acting.emit()
            self.step_changed.emit()

    def show(self, **changes: Any) -> None:
        """Change the `Display`."""
        display = replace(self.display, **changes)
        dates = tuple(sorted(display.dates))
        active = display.active if display.active in dates else next(iter(dates), None)
        display = replace(display, dates=dates, active=active)
        if display != self.display:
            self.display = display
            self.display_changed.emit()

    def select(self, **chosen: Any) -> None:
        """Change the `Selection`. The views centre on a dot that is selected."""
        if "dot" in chosen:
            self.jobs.give_way()
            self._selected_at = time.monotonic()
        self.selection = replace(self.selection, **chosen)
        self.cursor = None
        dot = self.dot if "dot" in chosen else None
        if dot:
            self.camera.centre_on(dot.row, dot.col)
        self.selection_changed.emit()

    def pick_cluster(self, number: int | None, *, adding: bool) -> None:
        """Select a cluster, or let go of one that is picked again."""
        held = self.selection.clusters
        kept = tuple(other for other in held if adding and other != number)
        is_new = number is not None and (number not in held if adding else held != (number,))
        self.select(clusters=(*kept, number) if is_new else kept, lasso=None)

    def attend(self, attention: Attention) -> None:
        if attention != self.attention:
            self.attention = attention
            self.attention_changed.emit()

    def point_at(self, pixel: Pixel | None) -> None:
        if pixel != self.cursor:
            self.cursor = pixel
            self.cursor_moved.emit()

    def point_at_date(self, date: datetime.date | None) -> None:
        if date != self.pointed_date:
            self.pointed_date = date
            self.date_pointed.emit()

    def attempt(self, edit: Callable[[], object]) -> bool:
        """Make a quick edit here and now, showing its notices or its problem. Returns whether it was made."""
        self.acting.emit()
        succeeded = attempted(edit, self.failed.emit, self.noticed.emit, lambda: self.attempt(edit))
        self.sync()
        return succeeded

    def run(self, title: str, work: Callable[[Segment], Value], done: Callable[[Value], object] | None = None) -> None:
        """Do long work on the open segment. `done` is dropped if the analyst has turned to another meanwhile."""
        segment = self.require_segment()
        self.acting.emit()

        def land(value: Value) -> None:
            if done and self.segment is segment:
                done(value)

        self.jobs.start((title, segment.id), lambda: work(segment), land, title=title)

    def is_running(self, title: str) -> bool:
        return self.segment is not None and self.jobs.is_running((title, self.segment.id))

    def sync(self) -> None:
        """Catch up with edits, whether they were made here, by a job or by another program."""
        if self.project is None:
            return
        revision = self.project.revision
        if revision == self._revision:
            return
        self._revision = revision
        if self.segment and self.project.segment_with_id(self.segment.id) is None:
            self.open_segment(None)
        elif self.segment and self._imagery and not self._imagery.is_current:
            self.open_segment(self.segment)
        elif self.segment is None and not self.jobs.is_running("open"):
            self.open_segment(None)
        self.data_changed.emit()

    def _keep_up(self) -> None:
        # A fetch stores date by date, and the views should open on all of them.
        if keeping.is_busy(self.require_project()) or self.jobs.is_running(FETCHING) or self.jobs.is_giving_way:
            return
        try:
            self.sync()
            self._save_place()
            problem: WorkstationError | None = keeping.backup_problem(self.require_project())
        except WorkstationError as error:
            problem = error
        # A lasting problem is told once, not at every beat.
        if problem and str(problem) != self._told:
            self._told = str(problem)
            self.failed.emit(problem)

    def _arrive(
        self, segment: Segment, telling: list[datetime.date], doubtful: dict[datetime.date, float], dot: int | None
    ) -> None:
        self.doubtful_shares = doubtful
        place = recall_place(segment, telling)
        self._show(segment, place)
        if place.step != self.step:
            self.views_unarranged.emit()
        if dot is not None:
            self.select(dot=dot)

    def _show(self, segment: Segment | None, place: Place) -> None:
        self.leaving.emit()
        self._save_place()
        self.jobs.cancel_all(titled=False)
        self.seasons.forget()
        if self.segment:
            self.segment.release()
        self.segment = segment
        self.display = place.display
        self.selection = place.selection
        self.cursor = None
        if segment:
            self._imagery = Recorded.of(segment.imagery)
            self._selected_at = time.monotonic()
            self.camera.margin = margin_of(segment)
            self.camera.frame(segment.grid, place.camera)
        for signal in (self.segment_changed, self.display_changed, self.data_changed, self.selection_changed):
            signal.emit()

    def _save_place(self) -> None:
        if self.project and self.segment:
            remember_place(self.segment, Place(self.display, self.selection, self.camera.state, self.step))
