"""Adding radar, elevation or another layer to the open segment."""

from functools import partial

from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.errors import InputError, WorkstationError
from workstation.core.imagery.radar import UNITS
from workstation.gui.session import Session
from workstation.gui.steps.imagery.network_question import ask_if_network_needed
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, form, note, push_button
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import typed_number
from workstation.gui.widgets.path_field import PathField
from workstation.gui.widgets.remedies import ControlPlace
from workstation.workflows.imagery.layers.adding import RADAR, add_layer

_ELEVATION = "elevation"
_METRES_A_FOOT = 0.3048


class LayerDialog(Dialog):
    control_place = ControlPlace.LAYER

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Add a layer", "Add")
        self._session = session
        self.banner.problem_shown.connect(self._ask_about_network)
        self.source = PathField(lambda: files.ask_file(self, "Layer", files.RASTERS), "A raster, or a folder of them")
        self.kind = choice([("Radar", RADAR), ("Elevation", _ELEVATION), ("Something else", "")])
        self.units = choice([("As the files suggest", None), *((title, name) for name, title in UNITS.items())])
        self.heights = choice([("Metres", None), ("Feet", _METRES_A_FOOT)])
        self.bands = QLineEdit()
        self.dates = QLineEdit()
        self.name = QLineEdit()
        self.unit = QLineEdit()
        self.bands.setPlaceholderText("As the files name them, or such as VV, VH")
        self.dates.setPlaceholderText("As the files name them, or one for each image")
        self.scale = QLineEdit()
        self.scale.setPlaceholderText("Optional: a factor for the stored values")
        self._rows: dict[str, list[tuple[str, QWidget]]] = {
            RADAR: [("Values in", self.units), ("Polarisations", self.bands), ("Dates", self.dates)],
            _ELEVATION: [("Heights in", self.heights)],
            "": [("Name", self.name), ("Unit", self.unit)],
        }
        self._form = form(
            ("From", self.source),
            ("Holds", self.kind),
            *(entry for own in self._rows.values() for entry in own),
            ("Scale", self.scale),
        )
        self.kind.currentIndexChanged.connect(self._show_rows)
        folder = push_button(
            "Choose a folder…", lambda: self.source.choose(files.ask_folder(self, "Folder of rasters"))
        )
        about = note("The layer is put on the segment's grid. Radar has to be calibrated and terrain-corrected.")
        self.set_body(column(about, self._form, STRETCH), folder)
        self._show_rows()

    def accept(self) -> None:
        """The dialog stays until the layer is in, so that a problem shows beside what caused it."""
        self.attempt(self._start)

    def _start(self, *, allow_network: bool = False) -> None:
        kind = self.kind.currentData()
        path = self.source.path
        if path is None:
            raise InputError("No file is chosen.", "Choose a raster or a folder.")
        name = kind or self.name.text().strip()
        if not name:
            raise InputError("The layer has no name.", "Name it.")
        work = partial(add_layer, self._session.require_segment(), path, name, allow_network=allow_network)
        if kind == RADAR:
            bands, dates = (edit.text().replace(",", " ").split() for edit in (self.bands, self.dates))
            work = partial(work, bands=bands, dates=dates, units=self.units.currentData())
        elif not kind:
            work = partial(work, units=self.unit.text().strip() or None)
        scale = self.heights.currentData() if kind == _ELEVATION else typed_number(self.scale.text())
        work = partial(work, scale=scale)
        self.run_job(self._session.jobs, work, lambda _: self.done(self.DialogCode.Accepted), "Adding the layer")

    def _ask_about_network(self, error: WorkstationError) -> None:
        ask_if_network_needed(self, error, lambda: self.attempt(partial(self._start, allow_network=True)))

    def _show_rows(self) -> None:
        self._form.setRowVisible(self.scale, self.kind.currentData() != _ELEVATION)
        for kind, rows in self._rows.items():
            for _, widget in rows:
                self._form.setRowVisible(widget, kind == self.kind.currentData())
