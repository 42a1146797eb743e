"""The fields in which the analyst corrects the guess about some files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.errors import WorkstationError
from workstation.formats.rasters.guess import Guess, Hints
from workstation.formats.sensors import sensors
from workstation.gui.widgets.basics import choice, form, label, row
from workstation.gui.widgets.forms import typed_number
from workstation.workflows.project.arguments import as_dates


def _items(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.replace(";", ",").split(",") if item.strip())


def _decimal(value: float | None) -> str:
    return "" if value is None else np.format_float_positional(value, trim="-")


_Field = tuple[str, Callable[[str], Any], Callable[[Guess], str]]
_FIELDS: dict[str, _Field] = {
    "bands": ("blue, green, red, nir, … with - to leave one out", _items, lambda it: ", ".join(it.bands)),
    "dates": (
        "2022-05-27, 2022-08-10, …",
        lambda text: as_dates(_items(text)),
        lambda it: ", ".join(map(str, it.dates)),
    ),
    "scale": ("0.0001", typed_number, lambda it: _decimal(it.scale)),
    "offset": ("0", typed_number, lambda it: _decimal(it.offset)),
}


class GuessForm(QWidget):
    """`corrected` gives a function from a file's old hints to its new ones."""

    corrected = pyqtSignal(object)
    failed = pyqtSignal(WorkstationError)

    def __init__(self) -> None:
        super().__init__()
        self.sensor = choice((sensor.title, name) for name, sensor in sensors().items())
        self.sensor.activated.connect(lambda: self._correct("sensor", self.sensor.currentData()))
        self.edits = {name: QLineEdit() for name in _FIELDS}
        for name, edit in self.edits.items():
            edit.textEdited.connect(lambda text, name=name: self._typed(name, text))
        reflectance = row(self.edits["scale"], label("× value +"), self.edits["offset"])
        rows = (("Sensor", self.sensor), ("Bands", self.edits["bands"]), ("Dates", self.edits["dates"]))
        self.setLayout(form(*rows, ("Reflectance", reflectance)))

    def show_guesses(self, guesses: Sequence[Guess], *, typing: bool) -> None:
        """Show what the files have in common. While the analyst is `typing`, that field is left alone."""
        self.setEnabled(bool(guesses))
        self.sensor.setCurrentIndex(self.sensor.findData(guesses[0].sensor) if guesses else -1)
        for name, edit in self.edits.items():
            hint, _, text_of = _FIELDS[name]
            texts = set(map(text_of, guesses))
            mixed = "As the product says" if all(it.raster.told for it in guesses) else "Differs between the files"
            edit.setPlaceholderText(mixed if len(texts) > 1 else hint)
            if not (typing and edit.isModified()):
                edit.setText(texts.pop() if len(texts) == 1 else "")

    def _typed(self, name: str, text: str) -> None:
        try:
            self._correct(name, _FIELDS[name][1](text))
        except WorkstationError as error:
            self.failed.emit(error)

    def _correct(self, name: str, value: Any) -> None:
        def amend(hints: Hints) -> Hints:
            return replace(hints, **{name: value})

        self.corrected.emit(amend)
