"""Forms made from a method's parameters, folded away until an expert wants them."""

from collections.abc import Mapping
from typing import Any

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLayout, QSpinBox, QToolButton, QWidget

from workstation.core.errors import InputError
from workstation.core.methods import MethodTable, Parameter, Parameters
from workstation.gui.theme import icon
from workstation.gui.widgets.basics import choice, column, form, holder, note, plain_tip, row

_SIGNAL_OF_PROPERTY = {"currentText": "activated", "checked": "clicked", "value": "valueChanged"}


def pixel_size_box() -> QDoubleSpinBox:
    box = real_number(0, 0, 10_000, "The imagery has no coordinate system, so areas need this.")
    box.setSuffix(" m")
    box.setSpecialValueText("Unknown: proportions only")
    return box


class Fold(QWidget):
    def __init__(self, title: str, content: QLayout) -> None:
        super().__init__()
        self.toggle = QToolButton()
        self.toggle.setText(title)
        self.toggle.setCheckable(True)
        self.toggle.setProperty("role", "fold")
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._content = holder(content)
        self.setLayout(column(self.toggle, self._content, spacing=2))
        self.toggle.toggled.connect(self._follow)
        self._follow()

    def changeEvent(self, event: QEvent | None) -> None:
        if event and event.type() == QEvent.Type.PaletteChange:
            self._follow()

    def _follow(self) -> None:
        self._content.setVisible(self.toggle.isChecked())
        self.toggle.setIcon(icon("unfolded" if self.toggle.isChecked() else "next"))


class ParameterForm(QWidget):
    edited = pyqtSignal()

    def __init__(self, parameters: type[Parameters]) -> None:
        super().__init__()
        self._editors = {described.name: _editor(described) for described in parameters.describe()}
        rows = [(name.replace("_", " ").capitalize(), editor) for name, editor in self._editors.items()]
        self.setLayout(form(*rows))
        for editor in self._editors.values():
            getattr(editor, _SIGNAL_OF_PROPERTY[_value_property(editor)]).connect(self.edited)

    def show_units(self, units: Mapping[str, str]) -> None:
        for name, unit in units.items():
            self._editors[name].setProperty("suffix", unit)

    def values(self) -> dict[str, Any]:
        return {name: editor.property(_value_property(editor)) for name, editor in self._editors.items()}

    def set_values(self, values: Mapping[str, Any]) -> None:
        for name in self._editors.keys() & values.keys():
            self._editors[name].setProperty(_value_property(self._editors[name]), values[name])


class MethodChooser(QWidget):
    """A table's methods, each with its summary and its parameters. `common` holds settings that they all share."""

    chosen = pyqtSignal()

    def __init__(
        self, methods: MethodTable[Any, Any], common: QLayout | None = None, start: QWidget | None = None
    ) -> None:
        super().__init__()
        self._methods = methods
        self.box = choice((method.title, method.name) for method in methods)
        self._summary = note()
        self._forms: dict[str, ParameterForm] = {}
        self._has_common = common is not None
        self._settings = column(*filter(None, [common]))
        self.fold = Fold("Settings", self._settings)
        head = row(self.box, *filter(None, [start]))
        head.setStretch(0, 1)
        self.setLayout(column(head, self._summary, self.fold, spacing=4))
        self.box.currentIndexChanged.connect(self._follow)
        self.box.activated.connect(self.chosen)
        self._follow()

    @property
    def method(self) -> str:
        return str(self.box.currentData())

    def parameters(self) -> dict[str, Any]:
        return self._form.values()

    def restore(self, method: str, parameters: Mapping[str, Any]) -> None:
        index = self.box.findData(method)
        if index >= 0:
            self.box.setCurrentIndex(index)
            self._form.set_values(parameters)

    @property
    def _form(self) -> ParameterForm:
        """The chosen method's, which is built when that is first chosen."""
        if self.method not in self._forms:
            self._forms[self.method] = ParameterForm(self._methods[self.method].parameters)
            self._settings.addWidget(self._forms[self.method])
        return self._forms[self.method]

    def _follow(self) -> None:
        self._summary.setText(self._methods[self.method].summary)
        chosen = self._form
        for parameters in self._forms.values():
            parameters.setVisible(parameters is chosen)
        self.fold.setVisible(self._has_common or bool(self.parameters()))


def whole_number(value: int, low: int, high: int, tip: str = "") -> QSpinBox:
    editor = QSpinBox()
    editor.setRange(low, high)
    editor.setValue(value)
    editor.setToolTip(plain_tip(tip))
    return editor


def real_number(value: float, low: float, high: float, tip: str = "") -> QDoubleSpinBox:
    editor = QDoubleSpinBox()
    editor.setDecimals(4 if 0 < abs(value) < 0.05 else 2)
    editor.setRange(low, high)
    editor.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    editor.setValue(value)
    editor.setToolTip(plain_tip(tip))
    return editor


def typed_number(text: str) -> float | None:
    """The number in a line of text; None if the line is empty."""
    try:
        return float(text.replace(",", ".").replace("−", "-")) if text.strip() else None
    except ValueError:
        raise InputError(f"{text!r} is not a number.", "Write it like 0.0001.") from None


def _editor(parameter: Parameter) -> QWidget:
    editor: QWidget
    if parameter.choices:
        editor = choice((option, option) for option in parameter.choices)
    elif parameter.kind is bool:
        editor = QCheckBox()
    elif parameter.kind is int:
        editor = whole_number(parameter.default, int(parameter.low), int(parameter.high))
    else:
        editor = real_number(parameter.default, parameter.low, parameter.high)
    editor.setProperty(_value_property(editor), parameter.default)
    editor.setToolTip(plain_tip(f"{parameter.meaning}. Default: {parameter.default}."))
    return editor


def _value_property(editor: QWidget) -> str:
    if isinstance(editor, QComboBox):
        return "currentText"
    return "checked" if isinstance(editor, QCheckBox) else "value"
