"""The choices in reading a file of polygons."""

from typing import Any

from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.errors import InputError
from workstation.formats.vectors import VECTOR_SUFFIXES, Features, Selection, polygon_layers, read_features
from workstation.gui.session import Session
from workstation.gui.widgets.basics import choice, form, offer
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.path_field import PathField
from workstation.workflows.labels.parcels import guess_class_column


class PolygonOptions(QWidget):
    """How to read a file of polygons: its layer, its class column and its coordinate system."""

    def __init__(self, dialog: Dialog, session: Session, source: PathField) -> None:
        super().__init__()
        self._dialog = dialog
        self._session = session
        self._source = source
        self._layer = choice([])
        self.column = choice([])
        self.crs = QLineEdit()
        self._needs_crs = False
        self._form = form(("Layer", self._layer), ("Class column", self.column), ("Coordinate system", self.crs))
        self.setLayout(self._form)
        self._layer.activated.connect(self._read)
        source.edit.textChanged.connect(self.crs.clear)
        source.edit.textChanged.connect(self._read)
        self.hide()

    def options(self) -> dict[str, Any]:
        if self.isHidden():
            return {}
        crs = self.crs.text().strip() or None
        if self._needs_crs and crs is None:
            raise InputError("The file does not say which coordinate system it is in.", "Type it, such as EPSG:32614.")
        return {"layer": self._layer.currentData(), "class_field": self.column.currentData(), "crs": crs}

    def _read(self) -> None:
        path = self._source.path
        layer = self._layer.currentData()
        self._dialog.banner.clear()
        if path is None or path.suffix.lower() not in VECTOR_SUFFIXES or not path.is_file():
            self.hide()
            return

        def look() -> tuple[list[str], Features]:
            layers = polygon_layers(path)
            chosen = layer if layer in layers else next(iter(layers), None)
            return layers, read_features(path, chosen, selection=Selection(most=500))

        self._dialog.run_job(self._session.jobs, look, self._offer)

    def _offer(self, found: tuple[list[str], Features]) -> None:
        layers, features = found
        offer(self._layer, [(name, name) for name in layers])
        example = features.features[0].attributes
        columns = [(f"{name}  (such as {str(example.get(name))[:30]})", name) for name in features.columns]
        offer(self.column, [("None", ""), *columns], guess_class_column(features.columns) or "")
        self._form.setRowVisible(self._layer, len(layers) > 1)
        is_on_earth = self._session.require_segment().grid.crs is not None
        self._needs_crs = is_on_earth and features.crs is None
        self.crs.setPlaceholderText(
            "As the file says" if features.crs else "The file names none. For degrees, EPSG:4326"
        )
        self._form.setRowVisible(self.crs, is_on_earth)
        self.show()
