"""Choosing imagery, and correcting the guess at what it holds."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QPixmap
from PyQt6.QtWidgets import QComboBox, QPushButton, QWidget

from workstation.core.arrays import Bytes
from workstation.core.errors import InputError, WorkstationError
from workstation.formats.output import safe_file_name
from workstation.formats.rasters.guess import Guess, Hints, guess_raster
from workstation.formats.rasters.sources import sources_of
from workstation.gui.session import Session
from workstation.gui.steps.imagery.guess_form import GuessForm, decimal
from workstation.gui.views.pictures import to_image
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, column, form, label, note, row
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import real_number
from workstation.gui.widgets.path_field import PathField
from workstation.gui.widgets.table import Column, RecordTable
from workstation.store.database import is_project
from workstation.workflows.imagery import guess_imagery, import_guesses, preview, suggest_name
from workstation.workflows.project import Project, projects_folder
from workstation.workflows.segment import Segment

_PREVIEW_SIDE = 210
_JOBS = ("import guess", "import correction", "import preview")


@dataclass(frozen=True)
class ImportRequest:
    """`folder` is that of a new project, or None for the open one."""

    guesses: list[Guess]
    segment: str
    pixel_size: float | None
    folder: Path | None

    def carry_out(self, project: Project) -> Segment:
        return import_guesses(project, self.guesses, self.segment, pixel_size=self.pixel_size)


def _dates_text(guess: Guess) -> str:
    return "?" if not guess.dates else str(guess.dates[0]) if len(guess.dates) == 1 else f"{len(guess.dates)} dates"


class ImportDialog(Dialog):
    requested = pyqtSignal(ImportRequest)

    def __init__(self, parent: QWidget, session: Session, *, new_project: bool) -> None:
        super().__init__(parent, "New project" if new_project else "Import imagery", "Import")
        self._jobs, self._new_project = session.jobs, new_project
        self._guesses: dict[str, Guess] = {}
        self._hints: dict[str, Hints] = {}
        self.table = RecordTable[str](
            [
                Column("File", lambda it: self._guesses[it].raster.name),
                Column("Dates", lambda it: _dates_text(self._guesses[it]), 11),
                Column("Bands", lambda it: " ".join(self._guesses[it].bands) or "?"),
                Column("Scale", lambda it: decimal(self._guesses[it].scale) or "?", 9),
                Column("Cloud mask", lambda it: "yes" if self._guesses[it].mask else "none", 10),
            ],
            several=True,
        )
        self.table.picked.connect(lambda: self._refresh(typing=False))
        self.form = GuessForm()
        self.form.corrected.connect(self._correct)
        self.form.failed.connect(self._refuse)
        self._preview = label("", "muted")
        self._preview.setFixedSize(_PREVIEW_SIDE, _PREVIEW_SIDE)
        self._preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._preview.setToolTip("Product 1 of the selected file. With the right bands, growing crops are red.")
        self.segment = QComboBox()
        self.segment.setEditable(True)
        self.segment.addItems([] if new_project else [it.name for it in session.require_project().segments])
        self.segment.setEditText("")
        self.segment.setToolTip("A new name starts a segment. An existing one gains these dates.")
        self.pixel_size = real_number(0, 0, 10_000, "The files have no coordinate system, so areas need this.")
        self.pixel_size.setSuffix(" m")
        self.pixel_size.setSpecialValueText("Unknown: proportions only")
        self.folder = PathField(lambda: files.ask_folder(self, "Folder for the new project"))
        self._destination = form(
            ("Segment", self.segment), ("Pixel size", self.pixel_size), ("Project folder", self.folder)
        )
        self._destination.setRowVisible(self.folder, new_project)
        self._lay_out()
        self.setAcceptDrops(True)
        self._refresh(typing=False)

    def add(self, paths: Sequence[Path]) -> None:
        if paths:
            sources = [*(guess.raster.path for guess in self._guesses.values()), *paths]
            self.banner.notices(["Looking at the files…"])
            self._jobs.start(
                _JOBS[0], partial(guess_imagery, sources, Hints()), self._added, failed=self.banner.problem
            )

    def apply(self) -> None:
        name, folder = self.segment.currentText().strip(), self.folder.path if self._new_project else None
        if any(map(self._jobs.is_running, _JOBS[:2])):
            raise InputError("The files are still being read.", "Try again in a moment.")
        if not name:
            raise InputError("The segment has no name.", "Name it.")
        if self._new_project and (folder is None or is_project(folder)):
            raise InputError("A new project needs a folder that holds no other.", "Choose another project folder.")
        self.requested.emit(ImportRequest(list(self._guesses.values()), name, self.pixel_size.value() or None, folder))

    def done(self, result: int) -> None:
        for job in _JOBS:
            self._jobs.cancel(job)
        super().done(result)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and files.dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        self.add(files.dropped_paths(event.mimeData() if event else None))

    def _lay_out(self) -> None:
        add_files, add_folder, remove = QPushButton("Add files…"), QPushButton("Add a folder…"), QPushButton("Remove")
        add_files.clicked.connect(lambda: self.add(files.ask_files(self, "Images", files.RASTERS)))
        add_folder.clicked.connect(lambda: self.add(list(filter(None, [files.ask_folder(self, "Folder of images")]))))
        remove.clicked.connect(self._remove)
        about = label("One file per date, or a stack of dates. You can also drop them here.", "muted")
        corrections = column(note("Check the guess. Corrections apply to the selected files."), self.form, STRETCH)
        body = column(
            row(add_files, add_folder, remove, about, STRETCH),
            self.table,
            row(corrections, self._preview, spacing=14),
            self._destination,
            spacing=10,
        )
        body.setStretch(1, 1)
        self.set_body(body)
        self.resize(840, 600)

    def _added(self, guesses: list[Guess]) -> None:
        self._guesses = {it.raster.location: self._guesses.get(it.raster.location, it) for it in guesses}
        self.table.set_items(list(self._guesses))
        self.table.selectAll()
        if not self.segment.currentText():
            self.segment.setEditText(suggest_name(guesses))
        if not self.folder.edit.isModified():
            self.folder.edit.setText(str(free_folder(self.segment.currentText())))
        self._refresh(typing=False)

    def _remove(self) -> None:
        leaving = self.table.chosen
        self.table.set_items([location for location in self._guesses if location not in leaving])
        self._guesses = {location: guess for location, guess in self._guesses.items() if location not in leaving}
        self._refresh(typing=False)

    def _correct(self, amend: Callable[[Hints], Hints]) -> None:
        self._hints |= {location: amend(self._hints.get(location, Hints())) for location in self.table.chosen}
        asked = [(self._guesses[it], hints) for it, hints in self._hints.items() if it in self._guesses]

        def land(guesses: list[Guess]) -> None:
            self._guesses |= {it.raster.location: it for it in guesses if it.raster.location in self._guesses}
            self._refresh(typing=True)

        self._jobs.start(
            _JOBS[1],
            lambda: [guess_raster(it.raster, it.mask, hints) for it, hints in asked],
            land,
            failed=self._refuse,
        )

    def _refuse(self, error: WorkstationError) -> None:
        self._jobs.cancel(_JOBS[1])
        self.banner.caution(error.cause, error.remedy)
        self.confirm.setEnabled(False)

    def _refresh(self, *, typing: bool) -> None:
        guesses, chosen = list(self._guesses.values()), [self._guesses[location] for location in self.table.chosen]
        self.table.set_items(list(self._guesses))
        self.form.show_guesses(chosen, typing=typing)
        self._destination.setRowVisible(self.pixel_size, any(guess.raster.grid.crs is None for guess in guesses))
        self.banner.clear()
        self.confirm.setEnabled(bool(guesses))
        self._preview.setText("No preview yet")
        if chosen:
            self._jobs.start(_JOBS[2], partial(preview, chosen), self._show_preview, failed=lambda _: None)
        try:
            if guesses:
                sources_of(guesses)
        except WorkstationError as error:
            self._refuse(error)

    def _show_preview(self, colours: Bytes) -> None:
        self._preview.setPixmap(
            QPixmap.fromImage(to_image(colours)).scaled(self._preview.size(), Qt.AspectRatioMode.KeepAspectRatio)
        )


def free_folder(name: str) -> Path:
    candidates = (projects_folder() / f"{safe_file_name(name)}{f' {n}' * (n > 1)}" for n in itertools.count(1))
    return next(folder for folder in candidates if not folder.exists())
