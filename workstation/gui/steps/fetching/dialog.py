"""Get imagery: from a place and a season to a segment."""

import datetime
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.legend import tidy_name
from workstation.core.progress import notify
from workstation.core.words import counted, in_bytes
from workstation.formats.catalogues.sources import Sources
from workstation.gui.session import Session
from workstation.gui.steps.fetching.place_picker import PlacePicker
from workstation.gui.steps.fetching.two_steps import FindAndFetchDialog
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import choice, column, disable_for, form, holder, row
from workstation.gui.widgets.path_field import PathField, require_free_folder
from workstation.workflows.imagery.fetch_request import FetchRequest, Findings, left_out_if_lacking
from workstation.workflows.imagery.fetching import Offer
from workstation.workflows.imagery.fetching.records import fetches_of
from workstation.workflows.imagery.import_request import free_folder
from workstation.workflows.imagery.locations import Location
from workstation.workflows.own_map.fetching import fetch_map
from workstation.workflows.own_map.state import own_map_of
from workstation.workflows.project.keeping import is_project
from workstation.workflows.project.map_shapes import ground_of
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_HINT = (
    "Choose a place and a season, and press Find dates. That sends them to an open catalogue, and reads only its "
    "cloud masks."
)
_FEWEST_DATES = 4
_LEAST_COVERED = 0.95


class FetchDialog(FindAndFetchDialog):
    started = pyqtSignal(Path)
    """The folder of a new project that has got its segment, or a part of it."""

    def __init__(self, parent: QWidget, session: Session, sources: Sources, *, new_project: bool) -> None:
        super().__init__(parent, session, "Get imagery", sources, _HINT)
        self._project = None if new_project else session.require_project()
        self._begun: set[tuple[Path, str]] = set()
        self.picker = PlacePicker(session)
        placed = [segment for segment in self._project.segments if segment.grid.crs] if self._project else []
        self.target = choice([("A new segment", None), *((segment.name, segment.id) for segment in placed)])
        self.name = QLineEdit()
        self.folder = PathField(lambda: files.ask_folder(self, "Folder for the new project"))
        self.folder.edit.setMinimumWidth(120)
        self._destination = form(("Fetch into", self.target), ("Segment", self.name), ("Project folder", self.folder))
        self._destination.setRowVisible(self.target, bool(placed))
        self._destination.setRowVisible(self.folder, new_project)
        self.inputs = [self.picker, holder(self._destination)]
        self._lay_out()
        self.picker.edited.connect(self._leave_segment)
        self.picker.located.connect(self._suggest)
        self.target.currentIndexChanged.connect(self._follow_target)
        self.name.textChanged.connect(self._suggest_folder)
        shown = session.segment
        if shown and shown in placed and (session.step == "imagery" or not shown.dates):
            self.target.setCurrentIndex(self.target.findData(shown.id))
        self.refresh()

    def search(self) -> Callable[[], Findings]:
        request = self.form.request
        optical = self.findings.optical if self.findings else None
        if self._segment:
            return partial(request.find, self._segment.grid, optical)
        if not self.picker.text.text().strip():
            raise InputError("No place is chosen.", "Paste its coordinates or a map link, or click the map.")
        return partial(_find_at, self.picker.reader(), request, optical)

    def accept(self) -> None:
        # The place may yet change the suggested season.
        self.picker.when_read(super().accept)

    def show_findings(self, findings: Findings) -> None:
        self.table.show_dates(findings.optical.dates, self._dates_held())

    def describe(self, findings: Findings) -> str:
        wanted = self.table.wanted
        size = sum(offered.bytes for offered in wanted)
        parts = [f"{len(wanted)} of {counted(len(findings.optical.dates), 'date')}"]
        if findings.radar:
            held = {layer.date for layer in self._segment.layers} if self._segment else set()
            radar = [offered for offered in findings.radar.worth_having if offered.date not in held]
            size += sum(offered.bytes for offered in radar)
            parts.append(f"{len(radar)} of radar")
        if not size:
            return "No new date is ticked."
        text = f"{' and '.join(parts)}: about {in_bytes(size)} to download."
        if len(wanted) < _FEWEST_DATES and not (self._segment or self.is_unfinished):
            text += " Crops are hard to tell apart on so few, so try a longer season."
        return text

    def fetch(self, findings: Findings) -> None:
        folder, name = self._destination_chosen()
        dates = [offered.date for offered in self.table.wanted]
        land_cover = self.form.map_name
        if not (dates or (self._dates_held() and (findings.radar or land_cover or self.is_unfinished))):
            raise InputError("No new date is ticked.", "Tick some, or choose a longer season.")
        request = self.form.request
        opened = self._project

        def fill(project: Project) -> None:
            segment = findings.fetch(project, name, dates)
            if land_cover and own_map_of(segment) is None:
                with left_out_if_lacking("The land-cover map"):
                    year = request.season[1].year
                    fetch_map(
                        project, name, collection=land_cover, year=year, catalogue=request.catalogue_for(land_cover)
                    )

        def work() -> None:
            if opened:
                fill(opened)
                return
            with Project(folder, create=True) as project:
                fill(project)

        self._begun.add((folder, name))
        self.start_fetch(work, lambda _: self._open(folder, name))

    def done(self, result: int) -> None:
        self.picker.stop()
        has_part = self.is_unfinished and self._dates_held()
        super().done(result)
        if has_part:
            self._open(*self._names)
            self.session.noticed.emit(["The fetch was not finished. Segment > Update the imagery fetches the rest."])

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and files.dropped_paths(event.mimeData()) and not self.is_busy:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        self.picker.take_polygon(next(iter(files.dropped_paths(event.mimeData() if event else None)), None))

    @property
    def _segment(self) -> Segment | None:
        """The existing one that is to gain dates."""
        number = self.target.currentData()
        return self._project.segment_with_id(number) if self._project and number else None

    @property
    def _names(self) -> tuple[Path, str]:
        """The project's folder, and the segment's name."""
        folder = self._project.folder if self._project else self.folder.path or Path()
        return folder, self._segment.name if self._segment else tidy_name(self.name.text())

    def _lay_out(self) -> None:
        side = holder(column(self.form, self.table, self.summary, self.inputs[1], spacing=8))
        side.setFixedWidth(50 * self.fontMetrics().horizontalAdvance("0"))
        self.set_body(column(row(self.picker, side, spacing=16), self.progress, spacing=10))
        window = self.session.parent()
        assert isinstance(window, QWidget)
        self.resize(max(1020, window.width() * 2 // 3), max(600, window.height() * 2 // 3))
        self.setAcceptDrops(True)
        self.picker.text.setFocus()

    def _destination_chosen(self) -> tuple[Path, str]:
        folder, name = self._names
        if not name:
            raise InputError("The segment has no name.", "Name it.")
        if self._project is None:
            is_ours = any(folder == begun for begun, _ in self._begun)
            if self.folder.path is None or not is_ours:
                require_free_folder(self.folder.path)
        elif self._project.find_segment(name) and not (self._segment or (folder, name) in self._begun):
            raise InputError(f"There is a segment {name} already.", "Give another name, or choose it under Fetch into.")
        return folder, name

    def _dates_held(self) -> list[datetime.date]:
        folder, name = self._names
        if not (self._segment or (folder, name) in self._begun) or not is_project(folder):
            return []
        with Project(folder) as project:
            segment = project.find_segment(name)
            return list(segment.dates) if segment else []

    def _open(self, folder: Path, name: str) -> None:
        if self._project:
            self.session.go_to("imagery")
            self.session.open_segment(self._project.find_segment(name))
        else:
            self.started.emit(folder)

    def _leave_segment(self) -> None:
        self.target.setCurrentIndex(0)
        self.forget()

    def _follow_target(self) -> None:
        segment = self._segment
        self._destination.setRowVisible(self.name, segment is None)
        has_map = bool(segment and own_map_of(segment))
        self.form.land_cover.setChecked(self.form.land_cover.isChecked() and not has_map)
        disable_for(self.form.land_cover, "The segment has a map of its own already." if has_map else "")
        self.picker.show_segment(ground_of(segment.grid, LONGITUDE_LATITUDE) if segment else None)
        if segment:
            if segment.dates:
                self.form.season.state(segment.dates[0], segment.dates[-1])
            self.form.repeat(fetches_of(segment))
        self.forget()

    def _suggest(self) -> None:
        location = self.picker.location
        if location:
            self.form.season.suggest_for(location.shape.centroid.y)
            if not self.name.isModified():
                self.name.setText(location.name)

    def _suggest_folder(self) -> None:
        if not (self.folder.edit.isModified() or self._begun):
            self.folder.edit.setText(str(free_folder(self.name.text())))


def _find_at(read_place: Callable[[], Location], request: FetchRequest, optical: Offer | None) -> Findings:
    place = read_place().shape
    findings = request.find(place, optical)
    share = findings.share_of(place)
    if share < _LEAST_COVERED:
        notify(f"The catalogue's images reach only {share:.0%} of the place, so the segment will be smaller.")
    return findings
