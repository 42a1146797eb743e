"""Editing the project's classes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QColorDialog, QGridLayout, QLineEdit, QMenu, QPushButton, QScrollArea, QToolButton, QWidget

from workstation.core.legend import CLASS_KEYS, HIGHEST_CODE, CropClass, Legend
from workstation.gui.session import Session
from workstation.gui.theme import icon, swatch
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, empty, holder, label, note, offer
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import whole_number
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import extended_legend, is_in_use, legend_presets, set_legend

_ABOUT = "The key labels a dot. A parent's total includes the classes under it. The code is the value in exported maps."


class LegendEditor(Dialog):
    """Works on a copy, so that Cancel changes nothing and all else is one step to undo."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Legend", "Apply")
        self._session, self._project = session, session.require_project()
        self._classes = {crop.id: crop for crop in self._project.legend}
        self._merged: dict[int, int] = {}
        self._last_id = max(self._classes, default=0)
        self.names: dict[int, QLineEdit] = {}
        self._parent_listers: list[Callable[[], None]] = []
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        scroller = QScrollArea()
        scroller.setWidgetResizable(True)
        scroller.setWidget(holder(column(self._grid, STRETCH)))
        self.add_button, load = QPushButton("Add a class"), QPushButton("Load")
        self.add_button.clicked.connect(self._add)
        sources = QMenu(load)
        for preset in legend_presets():
            sources.addAction(preset.replace("-", " ").capitalize(), partial(self._load, preset))
        sources.addAction("From a table…", lambda: self._load(files.ask_file(self, "Legend", files.TABLES)))
        load.setMenu(sources)
        self.set_body(column(note(_ABOUT), scroller), self.add_button, load)
        self.resize(620, 420)
        if self._classes:
            self._rebuild()
        else:
            self._add()

    def apply(self) -> None:
        set_legend(self._project, self._classes.values(), self._merged)
        self._session.sync()

    def _rebuild(self) -> None:
        empty(self._grid)
        self.names, self._parent_listers = {}, []
        for index, title in enumerate(("", "Name", "Key", "Parent", "Code")):
            self._grid.addWidget(label(title, "caption"), 0, index)
        for line, crop in enumerate(self._classes.values(), start=1):
            for index, editor in enumerate(self._editors(crop)):
                self._grid.addWidget(editor, line, index)

    def _editors(self, crop: CropClass) -> list[QWidget]:
        change = partial(self._change, crop.id)
        colour, remove = QToolButton(), QToolButton()
        colour.setIcon(swatch(crop.colour))
        colour.setToolTip("Choose the colour")
        colour.clicked.connect(lambda: self._ask_colour(crop.id))
        name = self.names[crop.id] = QLineEdit(crop.name)
        name.textChanged.connect(lambda text: change(name=text))
        key = choice([("none", ""), *((letter, letter) for letter in CLASS_KEYS)])
        key.setMinimumContentsLength(4)
        key.setCurrentIndex(key.findData(crop.key))
        key.activated.connect(lambda: change(key=key.currentData()))
        parent = choice([])
        parent.setMinimumContentsLength(13)

        def list_parents() -> None:
            others = [(it.name, it.id) for it in self._classes.values() if it.id != crop.id]
            offer(parent, [("none", None), *others], self._classes[crop.id].parent)

        list_parents()
        parent.activated.connect(lambda: change(parent=parent.currentData()))
        self._parent_listers.append(list_parents)
        code = whole_number(crop.code, 0, HIGHEST_CODE)
        code.valueChanged.connect(lambda value: change(code=value))
        remove.setIcon(icon("close"))
        remove.setToolTip("Remove the class or, if it is in use, merge it into another")
        remove.clicked.connect(lambda: self._ask_removal(crop.id, remove))
        return [colour, name, key, parent, code, remove]

    def _change(self, class_id: int, **changes: Any) -> None:
        self._classes[class_id] = replace(self._classes[class_id], **changes)
        for list_parents in self._parent_listers if "name" in changes else ():
            list_parents()

    def _ask_colour(self, class_id: int) -> None:
        if (colour := QColorDialog.getColor(QColor(self._classes[class_id].colour), self)).isValid():
            self._change(class_id, colour=colour.name())
            self._rebuild()

    def _add(self) -> None:
        self._adopt([*self._classes.values(), Legend(self._classes.values()).new_class("")])
        self.names[self._last_id].setFocus()

    def _load(self, source: AnyPath | None) -> None:
        if source:
            named = Legend(crop for crop in self._classes.values() if crop.name)
            self.attempt(lambda: self._adopt(list(extended_legend(named, source))))

    def _adopt(self, classes: list[CropClass]) -> None:
        """Take a longer list. Its new classes get unused ids, or they would inherit a removed class's labels."""
        fresh = [crop.id for crop in classes if crop.id not in self._classes]
        ids: dict[int | None, int] = {old: self._last_id + n for n, old in enumerate(fresh, start=1)}
        self._last_id += len(fresh)
        moved = (replace(it, id=ids.get(it.id, it.id), parent=ids.get(it.parent, it.parent)) for it in classes)
        self._classes = {crop.id: crop for crop in moved}
        self._rebuild()

    def _ask_removal(self, class_id: int, button: QWidget) -> None:
        if not is_in_use(self._project, class_id) and class_id not in self._merged.values():
            self.remove(class_id, None)
            return
        menu = QMenu(self)
        for heir in self._classes.values():
            if heir.id != class_id:
                menu.addAction(f"Merge into {heir.name.replace('&', '&&')}", partial(self.remove, class_id, heir.id))
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    def remove(self, class_id: int, heir: int | None) -> None:
        del self._classes[class_id]
        self._parent_listers = []
        if heir is not None:
            self._merged = {old: heir if new == class_id else new for old, new in self._merged.items()} | {
                class_id: heir
            }
        for orphan in [crop.id for crop in self._classes.values() if crop.parent == class_id]:
            self._change(orphan, parent=None)
        self._rebuild()
