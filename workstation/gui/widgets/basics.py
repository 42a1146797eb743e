"""Labels, buttons and layouts, in a line each."""

import html
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

Box = TypeVar("Box", bound=QBoxLayout)
STRETCH = None
Part = QWidget | QLayout | None


def native_keys(text: str) -> str:
    """`text` with the keys named as on this keyboard. On macOS, Qt takes Cmd for Ctrl."""
    return text.replace("Ctrl", "Cmd") if sys.platform == "darwin" else text


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label of plain text, whatever a user has called things."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def note(text: str = "") -> QLabel:
    return label(text, "muted", wrap=True)


def shrinkable(widget: QLabel) -> QLabel:
    """Let a label be cut short rather than widen the window."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def disable_for(widget: QWidget, reason: str) -> None:
    """Disable a widget, with the reason as its tooltip. Without a reason, enable it."""
    widget.setEnabled(not reason)
    widget.setToolTip(plain_tip(reason))


def push_button(title: str, act: Callable[[], object], tip: str = "", *, primary: bool = False) -> QPushButton:
    """A button for what is no command, as in a dialog."""
    button = QPushButton(title)
    button.setToolTip(plain_tip(tip))
    button.setProperty("role", "primary" if primary else "")
    button.clicked.connect(lambda: act())
    return button


def choice(options: Iterable[tuple[str, Any]]) -> QComboBox:
    """A drop-down list of (text, value)."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    offer(box, options)
    return box


def offer(box: QComboBox, options: Iterable[tuple[str, Any]], chosen: Any = None) -> None:
    """Fill a drop-down list afresh, keeping its value unless `chosen` gives another."""
    options = list(options)
    wanted = box.currentData() if chosen is None else chosen
    if options != [(box.itemText(index), box.itemData(index)) for index in range(box.count())]:
        box.clear()
        for text, value in options:
            box.addItem(text, value)
    box.setCurrentIndex(next((index for index, (_, value) in enumerate(options) if value == wanted), 0))


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for title, field in rows:
        layout.addRow(title, field)
    return layout


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def page(*parts: Part) -> QWidget:
    """The content of a tab."""
    widget = holder(column(*parts, spacing=5))
    widget.setContentsMargins(0, 8, 0, 0)
    return widget


def card(layout: QLayout) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(layout)
    return frame


def empty(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        widget = item.widget()
        if widget is not None:
            widget.hide()
            widget.deleteLater()


def _filled(layout: Box, parts: Iterable[Part], margin: int, spacing: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
