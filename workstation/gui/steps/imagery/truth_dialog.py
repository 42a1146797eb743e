"""Loading a segment's truth."""

from PyQt6.QtWidgets import QWidget

from workstation.core.errors import InputError
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.path_field import PathField
from workstation.workflows.truth import set_truth


class TruthDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Load truth", "Load")
        self._session = session
        self.raster = PathField(lambda: files.ask_file(self, "Truth raster", files.RASTERS), "A raster of class codes")
        self.legend = PathField(
            lambda: files.ask_file(self, "Legend", files.TABLES), "Optional: a table of code and class"
        )
        about = note("In the legend, several codes may share a class, and * stands for every other code.")
        self.set_body(column(form(("Raster", self.raster), ("Legend", self.legend)), about))

    def apply(self) -> None:
        raster, legend = self.raster.path, self.legend.path
        if raster is None:
            raise InputError("No raster is chosen.", "Choose the file that holds the truth.")
        self._session.run("Loading the truth", lambda segment: set_truth(segment, raster, legend))
