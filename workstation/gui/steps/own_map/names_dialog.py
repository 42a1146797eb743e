"""Naming the classes of the own map."""

from functools import partial

from PyQt6.QtGui import QColor, QPixmap
from PyQt6.QtWidgets import QCompleter, QLabel, QLineEdit, QScrollArea, QWidget

from workstation.core.words import some_of
from workstation.gui.session import Session
from workstation.gui.widgets.basics import STRETCH, column, form, holder, note, row
from workstation.gui.widgets.dialog import Dialog
from workstation.workflows.own_map.state import rename_map_classes, require_own_map

_ABOUT = (
    "The map counts as right where its class has the name of a dot's label, or of that label's parent. Classes with "
    "one name become one, and a class with no name is left off the map."
)


class NamesDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "The classes of your map", "Rename")
        self._session = session
        segment = session.require_segment()
        completer = QCompleter([crop.name for crop in segment.project.legend], self)
        self.names: dict[str, QLineEdit] = {}
        rows = []
        for entry in require_own_map(segment).classes:
            self.names[entry.name] = QLineEdit(entry.name)
            self.names[entry.name].setCompleter(completer)
            colour = QPixmap(14, 14)
            colour.fill(QColor(entry.colour))
            swatch = QLabel()
            swatch.setPixmap(colour)
            rows.append((f"Code {some_of(entry.codes, 3)}" if entry.codes else "", row(swatch, self.names[entry.name])))
        scroller = QScrollArea()
        scroller.setWidgetResizable(True)
        scroller.setWidget(holder(column(form(*rows), STRETCH)))
        self.set_body(column(note(_ABOUT), scroller, spacing=10))
        self.resize(460, min(170 + 34 * len(rows), 620))

    def apply(self) -> None:
        names = {name: editor.text() for name, editor in self.names.items()}
        self._session.run("Renaming the map's classes", partial(rename_map_classes, names=names))
