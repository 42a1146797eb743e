"""The fields in which the analyst corrects how some files are read, and what each decision rests on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.errors import WorkstationError
from workstation.formats.scenes.decisions import Decision, Hints
from workstation.formats.scenes.scene import Scene
from workstation.formats.sensors import sensors
from workstation.gui.widgets.basics import choice, form, label, note, row
from workstation.gui.widgets.forms import typed_number
from workstation.workflows.project.arguments import as_dates


def _items(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.replace(";", ",").split(",") if item.strip())


def _decimals(decision: Decision, place: int) -> str:
    """Its scale or its offset, by their `place`, if it has only one."""
    values = {packing[place] for packing in decision.packings}
    return np.format_float_positional(values.pop(), 10, trim="-") if len(values) == 1 and not decision.doubt else ""


_Field = tuple[str, Callable[[str], Any], Callable[[Decision], str]]
_FIELDS: dict[str, _Field] = {
    "bands": ("blue, green, red, nir, … with - to leave one out", _items, lambda decision: ", ".join(decision.bands)),
    "dates": (
        "2022-05-27, 2022-08-10, …",
        lambda text: as_dates(_items(text)),
        lambda decision: ", ".join(map(str, decision.dates)),
    ),
    "scale": ("0.0001", typed_number, lambda decision: _decimals(decision, 0)),
    "offset": ("0", typed_number, lambda decision: _decimals(decision, 1)),
}


def _reasons_text(decisions: Sequence[Decision]) -> str:
    """The first decision's reasons, with the topics that share one together."""
    topics: dict[str, list[str]] = {}
    for topic, reason in decisions[0].reasons.items() if decisions else ():
        topics.setdefault(reason, []).append(topic)
    text = " ".join(f"{', '.join(own).capitalize()}: {reason}." for reason, own in topics.items())
    differ = len({decision.reasons.get("scale") for decision in decisions}) > 1
    return f"{text} Select one row to see its own." if differ else text


class DecisionForm(QWidget):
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
        self.reasons = note()
        self.setLayout(form(*rows, ("Reflectance", reflectance), ("Rests on", self.reasons)))

    def show_decisions(self, decisions: Sequence[Decision], *, typing: bool) -> None:
        """Show what the files have in common. While the analyst is `typing`, that field is left alone."""
        self.setEnabled(bool(decisions))
        self.sensor.setCurrentIndex(self.sensor.findData(decisions[0].sensor) if decisions else -1)
        are_products = all(isinstance(decision.subject, Scene) for decision in decisions)
        self.reasons.setText(_reasons_text(decisions))
        for name, edit in self.edits.items():
            hint, _, text_of = _FIELDS[name]
            texts = set(map(text_of, decisions))
            mixed = "As the product says" if are_products else "Differs between the files"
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
