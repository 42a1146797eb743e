"""From a registered scan of a coloured map to fields: a click on each colour, with a preview of the areas."""

from functools import partial
from itertools import count

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QCheckBox, QComboBox, QCompleter, QSpinBox, QWidget

from workstation.core.errors import WorkstationError
from workstation.core.geometry.colour_map import Areas, Swatch, find_areas, sample_colour, usual_least_area
from workstation.core.geometry.scans import Scan
from workstation.core.legend import tidy_name
from workstation.core.registration import Warp
from workstation.core.words import counted
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.steps.fields.scan_view import ScanView, areas_source, scan_source
from workstation.gui.timers import pause_timer
from workstation.gui.widgets.basics import choice, column, disable_for, form, holder, label, note, push_button, row
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.remedies import ControlPlace
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.project.records import Field
from workstation.workflows.registration.photos import Photo
from workstation.workflows.registration.scanned_maps import (
    MOST_PIXELS,
    NOT_AN_AREA,
    named_sample,
    place_areas,
    read_scan,
    unknown_remark,
)

_TYPING_MILLISECONDS = 300
_ADVICE = (
    "Click inside each colour, then type or choose its class. Several clicks may share a class. Dark lines need no "
    f"click; give paper or coloured lettering the class “{NOT_AN_AREA}”. Drag to pan, and use the wheel to zoom."
)


class ScanDialog(Dialog):
    control_place = ControlPlace.SCAN

    def __init__(self, parent: QWidget, session: Session, photo: Photo, warp: Warp) -> None:
        super().__init__(parent, "Fields from a scanned map", "Propose fields")
        self._session = session
        self._segment = session.require_segment()
        self._warp = warp
        self._scan: Scan | None = None
        self._areas: Areas | None = None
        self._samples: list[Swatch] = []
        self._colours: list[str] = []
        self._chosen: int | None = None
        self._pause = pause_timer(self, _TYPING_MILLISECONDS, self._preview)

        camera = Camera(self)
        camera.frame(photo.grid)
        self.view = ScanView(session, camera)
        self.preview = ScanView(session, camera)
        self.view.present(photo.path.name, (scan_source(photo), None))
        self.preview.present("Areas")
        views = row()
        for view in (self.view, self.preview):
            view.clicked.connect(self._add)
            views.addWidget(view, 1)
        views.addWidget(self._side_panel())
        body = column(note(_ADVICE), views)
        body.setStretch(1, 1)
        self.set_body(body, push_button("Show the whole map", camera.fit))
        self.resize(1240, 640)
        self._choose(None)
        self._await("Reading the scan…")
        self.run_job(session.jobs, partial(read_scan, photo), self._begin)

    def _side_panel(self) -> QWidget:
        classes = Column[int](
            "Samples", self._name_of, colour=lambda index: self._colours[index] if self._has(index) else None
        )
        self.table = RecordTable([classes], "Samples")
        self.table.picked.connect(self._choose)
        self.name = choice(
            (name, name) for name in (NOT_AN_AREA, *(crop.name for crop in self._segment.project.legend))
        )
        self.name.setEditable(True)
        self.name.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        completer = self.name.completer()
        if completer:  # inline completion would turn "wheat" into "wheat stubble"
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.name.editTextChanged.connect(self._rename)
        self.remove = push_button("Remove the sample", self._remove)
        self.least_area = QSpinBox()
        self.least_area.setRange(0, MOST_PIXELS)
        self.least_area.setSuffix(" pixels")
        self.least_area.setStepType(QSpinBox.StepType.AdaptiveDecimalStepType)
        self.least_area.setToolTip("In pixels of the scan. Smaller specks go to the areas around them.")
        self.least_area.valueChanged.connect(self._preview_soon)
        self.at_once = QCheckBox("Accept them without review")
        self.at_once.toggled.connect(lambda on: self.confirm.setText("Accept fields" if on else "Propose fields"))
        self.count = label(wrap=True)
        settings = form(("Class", self.name), ("", self.remove), ("Least area", self.least_area))
        layout = column(self.table, settings, self.count, self.at_once)
        layout.setStretch(0, 1)
        panel = holder(layout)
        panel.setFixedWidth(270)
        return panel

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Enter ends a name or a number. It must not close the dialog on half the samples."""
        if event and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self._pause.isActive():
                self._preview()
        else:
            super().keyPressEvent(event)

    def accept(self) -> None:
        if self._areas:
            work = partial(place_areas, self._segment, self._areas, self._warp, accept=self.at_once.isChecked())
            self._set_placing(placing=True)
            self._session.jobs.start(id(self), work, self._land, title="Placing the areas", failed=self._refuse)

    def done(self, result: int) -> None:
        self._pause.stop()
        for view in (self.view, self.preview):
            view.present("")
        super().done(result)

    def _has(self, index: int) -> bool:
        return index < len(self._samples)

    def _name_of(self, index: int) -> str:
        return (self._samples[index].name or NOT_AN_AREA) if self._has(index) else ""

    def _begin(self, scan: Scan) -> None:
        self.least_area.setValue(usual_least_area(scan))
        self._scan = scan
        self._preview()

    def _add(self, pixel: tuple[int, int]) -> None:
        scan = self._scan
        if scan is None:
            return
        taken = {sample.name for sample in self._samples}
        name = next(f"colour {number}" for number in count(1) if f"colour {number}" not in taken)
        sample = Swatch(*pixel, name if scan.flat[pixel[0] // scan.step, pixel[1] // scan.step] else None)
        self._samples.append(sample)
        self._colours.append("#" + bytes(sample_colour(scan, sample).clip(0, 255).astype("uint8")).hex())
        self._choose(len(self._samples) - 1)
        self._preview()
        self.name.setFocus()
        editor = self.name.lineEdit()
        if editor:
            editor.selectAll()

    def _choose(self, index: int | None) -> None:
        self._chosen = None  # so that filling in the name renames nothing
        self.name.setEditText("" if index is None else self._name_of(index))
        self._chosen = index
        self.name.setEnabled(index is not None)
        disable_for(self.remove, "" if index is not None else "Select a colour first.")
        self._show_samples()

    def _show_samples(self) -> None:
        self.table.set_items(range(len(self._samples)))
        self.table.highlight(lambda index: index == self._chosen)
        for view in (self.view, self.preview):
            view.mark(self._samples, self._chosen)

    def _rename(self, text: str) -> None:
        name = tidy_name(text)
        if self._chosen is not None and name:
            sample = self._samples[self._chosen]
            self._samples[self._chosen] = named_sample(sample.row, sample.col, name)
            self._show_samples()
            self._preview_soon()

    def _remove(self) -> None:
        index = self._chosen
        if index is not None:
            del self._samples[index], self._colours[index]
            self._choose(min(index, len(self._samples) - 1) if self._samples else None)
            self._preview()

    def _await(self, text: str) -> None:
        self._areas = None
        self.confirm.setEnabled(False)
        self.count.setText(text)

    def _preview_soon(self) -> None:
        if self._scan:
            self._session.jobs.cancel(id(self))
            self._await("Finding the areas…")
            self._pause.start()

    def _preview(self) -> None:
        self._pause.stop()
        self.banner.clear()
        if self._scan and any(sample.name for sample in self._samples):
            self._await("Finding the areas…")
            work = partial(find_areas, self._scan, tuple(self._samples), self.least_area.value())
            self._session.jobs.start(id(self), work, self._show_areas, failed=self._refuse)
        else:
            self._session.jobs.cancel(id(self))
            self._await("Click a colour on the map.")
            self.preview.present("Areas")

    def _show_areas(self, areas: Areas) -> None:
        self._areas = areas

        colours = {
            sample.name: colour for sample, colour in zip(self._samples, self._colours, strict=True) if sample.name
        }
        self.preview.present("Areas", (areas_source(areas, colours), None))
        self.count.setText(f"{counted(len(areas.names), 'area')}. {unknown_remark(areas)}".strip())
        self.confirm.setEnabled(len(areas.names) > 0)

    def _set_placing(self, *, placing: bool) -> None:
        for widget in (self.view, self.preview, self.table.parentWidget()):
            if widget:
                widget.setEnabled(not placing)
        self.confirm.setEnabled(not placing and self._areas is not None)

    def _refuse(self, error: WorkstationError) -> None:
        self._set_placing(placing=False)
        self.banner.problem(error)
        if self._areas is None:
            self.count.clear()

    def _land(self, fields: list[Field]) -> None:
        self._session.sync()
        self._session.go_to("fields")
        self._session.select(fields=(fields[0].id,))
        super().accept()
