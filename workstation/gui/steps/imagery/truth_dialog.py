"""Loading a segment's truth."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from workstation.core.errors import InputError
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.path_field import PathField
from workstation.gui.widgets.polygon_options import PolygonOptions
from workstation.workflows.labels.truth import set_truth


class TruthDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Load truth", "Load")
        self._session = session
        self.raster = PathField(
            lambda: files.ask_file(self, "Truth", f"All files (*);;{files.RASTERS};;{files.POLYGONS}"),
            "A raster of class codes, or polygons",
        )
        self.legend = PathField(
            lambda: files.ask_file(self, "Legend", files.TABLES), "Optional: a table of code and class"
        )
        self._polygons = PolygonOptions(self, session, self.raster)
        about = note("In the legend, several codes may share a class, and * stands for every other code.")
        self.set_body(column(form(("File", self.raster), ("Legend", self.legend)), self._polygons, about))

    def apply(self) -> None:
        raster = self.raster.path
        legend = self.legend.path
        if raster is None:
            raise InputError("No file is chosen.", "Choose the file that holds the truth.")
        self._session.run(
            "Loading the truth", partial(set_truth, file=raster, legend=legend, **self._polygons.options())
        )
