"""Choosing imagery, and correcting how it is read."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from workstation.core.errors import InputError, WorkstationError
from workstation.core.progress import observed_by
from workstation.core.words import counted
from workstation.formats.rasters.network import network_allowed
from workstation.formats.rasters.radar import RadarBand
from workstation.formats.rasters.recognising import is_imagery_file
from workstation.formats.scenes.deciding import decide
from workstation.formats.scenes.decisions import Decision, Hints, scenes_of
from workstation.formats.vectors import VECTOR_SUFFIXES
from workstation.gui.jobs import Progress
from workstation.gui.session import Session
from workstation.gui.steps.imagery.area_picker import AreaPicker
from workstation.gui.steps.imagery.decision_form import DecisionForm
from workstation.gui.steps.imagery.decision_table import DecisionTable
from workstation.gui.steps.imagery.network_question import ask_if_network_needed
from workstation.gui.steps.imagery.reading_choice import ReadingChoice
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, column, disable_for, form, holder, label, note, push_button, row
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import pixel_size_box
from workstation.gui.widgets.path_field import PathField, require_free_folder
from workstation.gui.widgets.remedies import ControlPlace
from workstation.workflows.imagery.import_request import ImportRequest, free_folder
from workstation.workflows.imagery.importing import Cut, find_imagery, suggest_name
from workstation.workflows.imagery.layers.adding import no_segment_for
from workstation.workflows.imagery.previewing import preview, reading_pictures
from workstation.workflows.project.arguments import as_dates

_LOOKING = "import look"
_DECIDING = "import correction"
_PREVIEWING = "import preview"
_PICTURING = "import readings"


class ImportDialog(Dialog):
    control_place = ControlPlace.IMPORT
    requested = pyqtSignal(ImportRequest)

    def __init__(self, parent: QWidget, session: Session, *, new_project: bool) -> None:
        super().__init__(parent, "New project" if new_project else "Import imagery", "Import")
        self._jobs = session.jobs
        self._new_project = new_project
        self._decisions: dict[str, Decision] = {}
        self._radar: list[RadarBand] = []
        self._open_segment = None if new_project else session.segment
        self._hints: dict[str, Hints] = {}
        self._sources: list[Path] = []
        self._removed: set[str] = set()
        self._notices: list[str] = []
        self._asks = True
        self.table = DecisionTable()
        self.table.picked.connect(lambda: self._refresh(typing=False))
        self.form = DecisionForm()
        self.form.corrected.connect(self._correct)
        self.form.failed.connect(self._refuse)
        self.readings = ReadingChoice()
        self.readings.picked.connect(self._pick)
        self.readings.decline.clicked.connect(lambda: self._set_asking(asks=False))
        self._compare = push_button("Compare readings", lambda: self._set_asking(asks=True))
        self.picker = AreaPicker()
        self.season = (QLineEdit(), QLineEdit())
        self.picker.changed.connect(self._judge)
        for edit, end in zip(self.season, ("The first date", "the last"), strict=True):
            edit.setPlaceholderText(end)
            edit.textEdited.connect(self._judge)
        self.segment = QComboBox()
        self.segment.setEditable(True)
        self.segment.addItems([] if new_project else [segment.name for segment in session.require_project().segments])
        shown = self._open_segment
        self.segment.setEditText(shown.name if shown and not shown.acquisitions else "")
        self.segment.setToolTip("A new name starts a segment. An existing one gains these dates.")
        self.segment.currentTextChanged.connect(self._judge)
        self.pixel_size = pixel_size_box()
        self.folder = PathField(lambda: files.ask_folder(self, "Folder for the new project"))
        self._destination = form(
            ("Segment", self.segment),
            ("Area", self.picker),
            ("Season", row(self.season[0], label("to"), self.season[1])),
            ("Pixel size", self.pixel_size),
            ("Project folder", self.folder),
        )
        self._destination.setRowVisible(self.folder, new_project)
        self._lay_out()
        self.setAcceptDrops(True)
        self._refresh(typing=False)

    def add(self, paths: Sequence[Path], *, allow_network: bool = False) -> None:
        if not paths:
            return
        self.banner.notices(["Looking at the files…"])
        if set(paths) & set(self._sources):
            self._removed = set()
        self._sources += paths
        sources = list(self._sources)

        def look() -> tuple[list[Decision], list[RadarBand], list[str]]:
            heard = Progress("")
            with observed_by(heard), network_allowed(allow_network):
                return *find_imagery(sources, Hints()), heard.notices

        def refuse(error: WorkstationError) -> None:
            self._sources = [source for source in self._sources if source not in paths]
            self.banner.problem(error)
            ask_if_network_needed(self, error, lambda: self.add(paths, allow_network=True))

        self._jobs.start(_LOOKING, look, lambda found: self._added(*found), failed=refuse)

    def apply(self) -> None:
        name = self.segment.currentText().strip()
        if self._jobs.is_running(_LOOKING) or self._jobs.is_running(_DECIDING):
            raise InputError("The files are still being read.", "Try again in a moment.")
        if not name:
            raise InputError("The segment has no name.", "Name it.")
        folder = require_free_folder(self.folder.path) if self._new_project else None
        self.requested.emit(ImportRequest(list(self._decisions.values()), name, self._cut(), folder, self._radar))

    def done(self, result: int) -> None:
        for job in (_LOOKING, _DECIDING, _PREVIEWING, _PICTURING):
            self._jobs.cancel(job)
        super().done(result)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and files.dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        paths = files.dropped_paths(event.mimeData() if event else None)
        is_outline = len(paths) == 1 and paths[0].suffix.lower() in VECTOR_SUFFIXES and not is_imagery_file(paths[0])
        if is_outline and self._decisions:
            self.picker.take_polygon(paths[0])
        else:
            self.add(paths)

    def _lay_out(self) -> None:
        add_files = push_button("Add files…", lambda: self.add(files.ask_files(self, "Images", files.IMAGERY)))
        add_folder = push_button("Add a folder…", self._add_folder)
        remove = push_button("Remove", self._remove)
        about = label("Products, archives, images or stacks. You can also drop them here.", "muted")
        hint = note("Check how the files are read. Corrections apply to the selected rows.")
        self.picker.size_note.setFixedSize(self.picker.preview.width(), 2 * self.fontMetrics().lineSpacing() + 2)
        self._details = holder(
            row(
                column(hint, self.form, STRETCH, self._destination),
                column(self.picker.preview, self.picker.size_note, STRETCH, spacing=3),
                spacing=14,
            )
        )
        buttons = row(add_files, add_folder, remove, about, STRETCH, self._compare)
        body = column(buttons, self.table, self.readings, self._details, spacing=10)
        body.setStretch(1, 1)
        self.set_body(body)
        self.resize(920, 640)

    def _add_folder(self) -> None:
        folder = files.ask_folder(self, "Folder of images")
        if folder:
            self.add([folder])

    def _added(self, decisions: list[Decision], radar: list[RadarBand], notices: list[str]) -> None:
        self._radar = radar
        if radar and not decisions:
            self._take_radar()
            return
        dates = len({band.date for band in radar})
        if radar:
            notices.append(f"Radar of {counted(dates, 'date')} will join the segment as a layer.")
        self._decisions = {decision.key: decision for decision in decisions if decision.key not in self._removed}
        self._asks = True
        self._notices = notices
        self.table.show_decisions(self._decisions.values())
        self.table.selectAll()
        if not self.segment.currentText():
            self.segment.setEditText(suggest_name(decisions, self._sources))
        if not self.folder.edit.isModified():
            self.folder.edit.setText(str(free_folder(self.segment.currentText())))
        self._refresh(typing=False)
        if self._hints:
            self._decide(typing=False)

    def _take_radar(self) -> None:
        """Radar alone leaves nothing to ask: it joins the segment named here, or else the open one."""
        if self._open_segment is None:
            self._refuse(no_segment_for(self._radar[0].raster))
            return
        name = self.segment.currentText().strip() or self._open_segment.name
        self.requested.emit(ImportRequest([], name, Cut(), None, self._radar))
        self.done(self.DialogCode.Accepted)

    def _remove(self) -> None:
        self._removed |= set(self.table.chosen)
        self._decisions = {key: decision for key, decision in self._decisions.items() if key not in self._removed}
        self._refresh(typing=False)

    def _correct(self, amend: Callable[[Hints], Hints]) -> None:
        self._hints |= {key: amend(self._hints.get(key, Hints())) for key in self.table.chosen}
        self._asks = False
        self._decide(typing=True)

    def _pick(self, name: str) -> None:
        """One answer serves all the rows that have the same doubt."""
        doubted = {key: decision.doubt for key, decision in self._decisions.items() if decision.doubt}
        asked = next(iter(doubted.values()), None)
        for key, doubt in doubted.items():
            if asked and doubt.readings == asked.readings:
                hints = self._hints.get(key, Hints())
                self._hints[key] = replace(hints, readings=(*hints.readings, name))
        self._decide(typing=False)

    def _set_asking(self, *, asks: bool) -> None:
        self._asks = asks
        self._refresh(typing=False)

    def _decide(self, *, typing: bool) -> None:
        stated = [(decision.subject, self._hints.get(key, Hints())) for key, decision in self._decisions.items()]

        def land(decisions: list[Decision]) -> None:
            self._decisions |= {decision.key: decision for decision in decisions if decision.key in self._decisions}
            self._refresh(typing=typing)

        self._jobs.start(_DECIDING, partial(decide, stated), land, failed=self._refuse)

    def _ask(self) -> None:
        """The pictures of the first doubt take the place of the form until it is answered."""
        doubted = next((decision for decision in self._decisions.values() if decision.doubt and self._asks), None)
        self._details.setVisible(doubted is None)
        self._compare.setVisible(not self._asks and any(decision.doubt for decision in self._decisions.values()))
        self.readings.hide()
        self._jobs.cancel(_PICTURING)
        if doubted and doubted.doubt:
            draw = partial(reading_pictures, doubted, doubted.doubt, self._hints.get(doubted.key, Hints()))
            show = partial(self.readings.show_readings, doubted.title)
            self._jobs.start(_PICTURING, draw, show, failed=lambda _: self._set_asking(asks=False))

    def _refuse(self, error: WorkstationError) -> None:
        self._jobs.cancel(_DECIDING)
        self.banner.caution(error.cause, error.remedy)
        disable_for(self.confirm, error.cause)

    def _cut(self) -> Cut:
        if self.picker.problem and self.picker.isEnabled():
            raise self.picker.problem
        first, last = (as_dates(filter(None, [edit.text().strip()])) for edit in self.season)
        season = (*(first or [datetime.date.min]), *(last or [datetime.date.max])) if first or last else ()
        return Cut(self.picker.area if self.picker.isEnabled() else None, season, self.pixel_size.value() or None)

    def _refresh(self, *, typing: bool) -> None:
        self.table.show_decisions(self._decisions.values())
        chosen = self.table.chosen_decisions
        self.form.show_decisions(chosen, typing=typing)
        is_unplaced = any(decision.rasters[0].grid.crs is None for decision in self._decisions.values())
        self._destination.setRowVisible(self.pixel_size, is_unplaced)
        self.picker.show_picture(None, None)
        scenes = [scene for decision in chosen for scene in decision.scenes]
        if scenes:
            show = self.picker.show_picture
            self._jobs.start(_PREVIEWING, partial(preview, scenes), lambda found: show(*found), failed=lambda _: None)
        self._ask()
        self._judge()

    def _judge(self) -> None:
        """Say what still stands in the way."""
        is_new = self.segment.findText(self.segment.currentText().strip(), Qt.MatchFlag.MatchFixedString) < 0
        for part in (self.picker, self.picker.preview):
            part.setEnabled(is_new)
        self.banner.clear()
        self.banner.notices(self._notices)
        disable_for(self.confirm, "" if self._decisions else "Add some files first.")
        try:
            if self._details.isHidden():
                disable_for(self.confirm, "Click the right picture first.")
            elif self._decisions:
                self._cut().sources_of(scenes_of(list(self._decisions.values())))
        except WorkstationError as error:
            self._refuse(error)
