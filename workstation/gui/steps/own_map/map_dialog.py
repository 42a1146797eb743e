"""Loading a map into the open segment, or starting a segment or a project from one."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.errors import InputError
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import pixel_size_box, whole_number
from workstation.gui.widgets.path_field import PathField, require_free_folder
from workstation.gui.widgets.remedies import ControlPlace
from workstation.workflows.imagery.import_request import free_folder
from workstation.workflows.own_map.importing import MapRequest
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_ABOUT = (
    "A class map or a probability map made elsewhere, on any grid. It is shown, it stratifies the sample and it helps "
    "the estimate, but it is never taken for truth. Names and colours come from the legend, or else from the file and "
    "its QGIS style."
)


class MapDialog(Dialog):
    """Stays open until the map is read, so that a remedy can be followed in it."""

    control_place = ControlPlace.OWN_MAP
    started = pyqtSignal(Path)
    """The folder of the new project that holds the map."""

    def __init__(self, parent: QWidget, session: Session, *, new_project: bool = False) -> None:
        super().__init__(parent, "New project from a map" if new_project else "Load your own map", "Load")
        self._session = session
        self._new_project = new_project
        self.raster = PathField(lambda: files.ask_file(self, "Map", files.RASTERS), "Class codes, or probabilities")
        self.legend = PathField(
            lambda: files.ask_file(self, "Legend", files.TABLES), "Optional: a table of code and class"
        )
        self.folder = PathField(lambda: files.ask_folder(self, "Folder for the new project"))
        self.folder.edit.setText(str(free_folder("Map")))
        self.region = PathField(
            lambda: files.ask_file(self, "Region", files.POLYGONS), "Optional: polygons of the area to count"
        )
        segment = None if new_project else session.segment
        self._segment = segment
        self.target = choice(
            [*([(segment.name, "open")] if segment else []), ("A new segment, without imagery", "new")]
        )
        self.band = whole_number(0, 0, 999, "The one band to read, where the file has several.")
        self.band.setSpecialValueText("All")
        self.probability = QLineEdit()
        self.probability.setPlaceholderText("Optional: the class whose probability the band holds")
        self.pixel_size = pixel_size_box()
        self.pixel_size.setSpecialValueText("As the file says")
        self.pixel_size.setToolTip("Only a map without a coordinate system needs this, for its hectares.")
        self._form = form(
            ("Map", self.raster),
            ("Legend", self.legend),
            ("Project folder", self.folder),
            ("Into", self.target),
            ("Region", self.region),
            ("Pixel size", self.pixel_size),
            ("Band", self.band),
            ("Probability of", self.probability),
        )
        self._form.setRowVisible(self.folder, new_project)
        self._form.setRowVisible(self.target, segment is not None)
        self.target.activated.connect(self._follow_target)
        self.set_body(column(note(_ABOUT), self._form, STRETCH, spacing=10))
        self.setMinimumWidth(580)
        self._follow_target()

    def accept(self) -> None:
        self.attempt(self._start)

    def _follow_target(self) -> None:
        for field in (self.region, self.pixel_size):
            self._form.setRowVisible(field, self.target.currentData() == "new")
        self.make_room()

    def _start(self) -> None:
        if self.raster.path is None:
            raise InputError("No file is chosen.", "Choose the file that holds the map.")
        segment = self._segment if self.target.currentData() == "open" else None
        request = MapRequest(
            self.raster.path,
            self.legend.path,
            self.band.value() or None,
            self.probability.text().strip() or None,
            pixel_size=None if segment else self.pixel_size.value() or None,
            polygon=None if segment else self.region.path,
        )
        jobs = self._session.jobs
        title = "Loading the map"
        self._session.acting.emit()
        if segment:
            self.run_job(jobs, partial(request.load_into, segment), self._show, title)
        elif self._new_project:
            folder = require_free_folder(self.folder.path)
            self.run_job(jobs, partial(_start_project, request, folder), self._announce, title)
        else:
            project = self._session.require_project()
            self.run_job(jobs, lambda: request.prepare_segment().add_to(project, None), self._show, title)

    def _show(self, segment: Segment) -> None:
        super().accept()
        self._session.sync()
        if segment is not self._session.segment:
            self._session.open_segment(segment)
        elif self._session.step != "label":  # A map in view would sway the labels.
            self._session.show(overlay="own map")

    def _announce(self, folder: Path) -> None:
        super().accept()
        self.started.emit(folder)


def _start_project(request: MapRequest, folder: Path) -> Path:
    prepared = request.prepare_segment()
    with Project(folder, create=True) as project:
        prepared.add_to(project, None)
    return folder
