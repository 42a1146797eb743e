"""Editing the project's classes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import (
    QColorDialog,
    QComboBox,
    QGridLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QToolButton,
    QWidget,
)

from workstation.core.legend import CLASS_KEYS, HIGHEST_CODE, MOST_CROPS, CropClass, Legend, tidy_name
from workstation.core.sowing import sowing_note, sowings_in
from workstation.gui.session import Session
from workstation.gui.theme import icon, swatch
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, empty, holder, label, note, offer
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import whole_number
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import (
    extended_legend,
    is_in_use,
    legend_presets,
    set_legend,
    with_crops_renamed,
)

_ABOUT = "The key labels a dot. A parent's total includes the classes under it. The code is the value in exported maps."
_ABOUT_CROPS = "Choose or type the two crops of a double-cropped class. It counts toward the sown area of both."


class LegendEditor(Dialog):
    """Works on a copy, so that Cancel changes nothing and all else is one step to undo."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Legend", "Apply")
        self._session = session
        self._project = session.require_project()
        self._classes = {crop.id: crop for crop in self._project.legend}
        self._merged: dict[int, int] = {}
        self._last_id = max(self._classes, default=0)
        self.names: dict[int, QLineEdit] = {}
        self.crops: dict[int, list[QComboBox]] = {}
        self._shows_crops = False
        self._listers: list[Callable[[], None]] = []
        self.sown = note()
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        scroller = QScrollArea()
        scroller.setWidgetResizable(True)
        scroller.setWidget(holder(column(self._grid, STRETCH)))
        self.add_button = QPushButton("Add a class")
        load = QPushButton("Load")
        self.add_button.clicked.connect(self._add)
        sources = QMenu(load)
        for preset in legend_presets():
            sources.addAction(preset.replace("-", " ").capitalize(), partial(self._load, preset))
        sources.addAction("From a table…", lambda: self._load(files.ask_file(self, "Legend", files.TABLES)))
        load.setMenu(sources)
        self._crops_button = QPushButton("Double cropping")
        self._crops_button.setToolTip("Let a class count toward the sown area of two crops")
        self._crops_button.clicked.connect(lambda: self._rebuild(with_crops=True))
        self.set_body(column(note(_ABOUT), scroller, self.sown), self.add_button, load, self._crops_button)
        self.resize(620, 420)
        if self._classes:
            self._rebuild()
        else:
            self._add()

    def apply(self) -> None:
        set_legend(self._project, self._classes.values(), self._merged)
        self._session.sync()

    def _rebuild(self, *, with_crops: bool = False) -> None:
        if not self._shows_crops and (with_crops or any(crop.crops for crop in self._classes.values())):
            self._shows_crops = True
            self.resize(max(self.width(), 920), self.height())
        self._crops_button.setVisible(not self._shows_crops)
        self.sown.setVisible(self._shows_crops)
        empty(self._grid)
        self.names = {}
        self.crops = {}
        self._listers = []
        of_crops = ("First crop", "Second crop") if self._shows_crops else ()
        for index, title in enumerate(("", "Name", "Key", "Parent", *of_crops, "Code")):
            self._grid.addWidget(label(title, "caption"), 0, index)
        for line, crop in enumerate(self._classes.values(), start=1):
            for index, editor in enumerate(self._editors(crop)):
                self._grid.addWidget(editor, line, index)
        self._describe_crops()

    def _editors(self, crop: CropClass) -> list[QWidget]:
        change = partial(self._change, crop.id)
        colour = QToolButton()
        remove = QToolButton()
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
            others = [(other.name, other.id) for other in self._classes.values() if other.id != crop.id]
            offer(parent, [("none", None), *others], self._classes[crop.id].parent)

        list_parents()
        parent.activated.connect(lambda: change(parent=parent.currentData()))
        self._listers.append(list_parents)
        code = whole_number(crop.code, 0, HIGHEST_CODE)
        code.valueChanged.connect(lambda value: change(code=value))
        remove.setIcon(icon("close"))
        remove.setToolTip("Remove the class or, if it is in use, merge it into another")
        remove.clicked.connect(lambda: self._ask_removal(crop.id, remove))
        return [colour, name, key, parent, *(self._crop_editors(crop) if self._shows_crops else ()), code, remove]

    def _crop_editors(self, crop: CropClass) -> list[QComboBox]:
        boxes = [choice([]) for _ in range(MOST_CROPS)]
        self.crops[crop.id] = boxes

        def list_crops() -> None:
            classes = self._classes.values()
            names = dict.fromkeys(["", *(name for other in classes for name in other.crops or [other.name])])
            for box in boxes:
                if not box.hasFocus():
                    typed = box.currentText()
                    with QSignalBlocker(box):
                        offer(box, [(name, name) for name in names])
                        box.setEditText(typed)

        def take() -> None:
            self._change(crop.id, crops=tuple(filter(None, (tidy_name(box.currentText()) for box in boxes))))

        for box, name in zip(boxes, (*crop.crops, "", ""), strict=False):
            box.setEditable(True)
            box.setCompleter(None)  # It would turn "wheat" into "wheat then soybeans".
            box.setMinimumContentsLength(11)
            box.setEditText(name)
            box.editTextChanged.connect(take)
        list_crops()
        self._listers.append(list_crops)
        return boxes

    def _legend(self) -> Legend:
        return with_crops_renamed(Legend(self._classes.values()), self._project.legend, self._merged)

    def _describe_crops(self) -> None:
        self.sown.setText(sowing_note(sowings_in(self._legend())) or _ABOUT_CROPS)

    def _change(self, class_id: int, **changes: Any) -> None:
        self._classes[class_id] = replace(self._classes[class_id], **changes)
        if changes.keys() & {"name", "crops"}:
            for list_choices in self._listers:
                list_choices()
        self._describe_crops()

    def _ask_colour(self, class_id: int) -> None:
        colour = QColorDialog.getColor(QColor(self._classes[class_id].colour), self)
        if colour.isValid():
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
        moved = (
            replace(crop, id=ids.get(crop.id, crop.id), parent=ids.get(crop.parent, crop.parent)) for crop in classes
        )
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
        self._listers = []
        if heir is not None:
            self._merged = {old: heir if new == class_id else new for old, new in self._merged.items()}
            self._merged[class_id] = heir
        for orphan in [crop for crop in self._classes.values() if crop.parent == class_id]:
            self._classes[orphan.id] = replace(orphan, parent=None)
        self._rebuild()
