"""A field's attributes and DU dates, and importing fields."""

import math
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from workstation.core.errors import InputError
from workstation.gui.session import Session
from workstation.gui.views.date_choice import date_text
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.path_field import PathField
from workstation.gui.widgets.polygon_options import PolygonOptions
from workstation.gui.widgets.table import tidy_headers
from workstation.workflows.fields import editing
from workstation.workflows.fields.files import import_fields
from workstation.workflows.project.records import Designation

_USUAL_ATTRIBUTES = ("height_cm", "cover_pct", "notes")
_BLANK_ROWS = 3


def _value(text: str) -> Any:
    """A number if it reads back as typed, so that "007" stays text."""
    for kind in (int, float):
        with suppress(ValueError):
            if str(kind(text)) == text and math.isfinite(kind(text)):
                return kind(text)
    return text


class AttributesDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session = session
        self._field = session.fields[0]
        super().__init__(parent, f"Field {self._field.id}", "Apply")
        others = (name for field in session.require_segment().fields for name in field.attributes)
        names = list(dict.fromkeys([*_USUAL_ATTRIBUTES, *self._field.attributes, *others]))
        self.table = QTableWidget(len(names) + _BLANK_ROWS, 2)
        self.table.setHorizontalHeaderLabels(["Attribute", "Value"])
        tidy_headers(self.table).setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for line, name in enumerate(names):
            for index, text in enumerate((name, str(self._field.attributes.get(name, "")))):
                self.table.setItem(line, index, QTableWidgetItem(text))
        self.table.setCurrentCell(0, 1)
        self.set_body(
            column(self.table, note("Crop height, ground cover, notes, or attributes of your own in the empty rows."))
        )
        self.resize(440, 340)

    def apply(self) -> None:
        attributes = {}
        old = self._field.attributes
        for line in range(self.table.rowCount()):
            name = self._text_at(line, 0)
            text = self._text_at(line, 1)
            if text and (not name or name in attributes):
                raise InputError(f"The value {text!r} has no name of its own.", "Name it in the left column.")
            if text:
                attributes[name] = old[name] if name in old and str(old[name]).strip() == text else _value(text)
        editing.set_attributes(self._session.require_segment(), self._field.id, attributes)
        self._session.sync()

    def _text_at(self, line: int, index: int) -> str:
        cell = self.table.item(line, index)
        return cell.text().strip() if cell else ""


class UnidentifiableDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Unidentifiable on some dates", "Mark")
        self._session = session
        self._fields = session.fields
        marked = self._fields[0].dates or [session.display.active]
        self.dates = QListWidget()
        for date in session.require_segment().dates:
            item = QListWidgetItem(date_text(date), self.dates)
            item.setCheckState(Qt.CheckState.Checked if date in marked else Qt.CheckState.Unchecked)
        self.set_body(
            column(note("The field's pixels are left out on these dates, and judged on the rest."), self.dates)
        )

    def apply(self) -> None:
        segment = self._session.require_segment()
        items = map(self.dates.item, range(self.dates.count()))
        dates = [
            date
            for date, item in zip(segment.dates, items, strict=True)
            if item and item.checkState() == Qt.CheckState.Checked
        ]
        if not dates:
            raise InputError("No date is ticked.", "Tick the dates on which the field cannot be seen.")
        editing.designate_fields(segment, [field.id for field in self._fields], Designation.DU, dates=dates)
        self._session.sync()


class ImportFieldsDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, path: Path | None = None) -> None:
        super().__init__(parent, "Import fields", "Import")
        self._session = session
        self.source = PathField(
            lambda: files.ask_file(self, "Fields", files.POLYGONS), "GeoPackage, GeoParquet, GeoJSON, shapefile or KML"
        )
        self._legend = PathField(
            lambda: files.ask_file(self, "Legend", files.TABLES), "Optional: a table that names class codes"
        )
        self.polygons = PolygonOptions(self, session, self.source)
        self.set_body(column(form(("File", self.source), ("Legend", self._legend)), self.polygons))
        self.source.choose(path)

    def apply(self) -> None:
        if self.source.path is None:
            raise InputError("No file is chosen.", "Choose the file that holds the fields.")
        work = partial(import_fields, file=self.source.path, legend=self._legend.path, **self.polygons.options())
        self._session.go_to("fields")
        self._session.run("Importing fields", work)
