"""Light and dark looks, both neutral grey, since colour is the evidence."""

from dataclasses import asdict, dataclass
from functools import cache
from importlib import resources
from string import Template

from PyQt6.QtCore import QByteArray, QRectF, Qt
from PyQt6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PyQt6.QtSvg import QSvgRenderer
from PyQt6.QtWidgets import QApplication, QWidget

from workstation.formats.assets import asset_folder


@dataclass(frozen=True)
class Theme:
    window: str
    base: str
    raised: str
    line: str
    text: str
    muted: str
    disabled: str
    accent: str
    link: str
    selected: str
    surround: str
    problem: str
    caution: str


LIGHT = Theme(
    window="#f1f1f1",
    base="#ffffff",
    raised="#fbfbfb",
    line="#cdcdcd",
    text="#1c1c1c",
    muted="#626262",
    disabled="#a3a3a3",
    accent="#1f66b8",
    link="#1f66b8",
    selected="#d6e5f7",
    surround="#a9a9a9",
    problem="#fbe3e1",
    caution="#fbf1d3",
)
DARK = Theme(
    window="#2a2a2a",
    base="#1f1f1f",
    raised="#383838",
    line="#494949",
    text="#e8e8e8",
    muted="#a6a6a6",
    disabled="#6c6c6c",
    accent="#3478c9",
    link="#7db3f2",
    selected="#2c4562",
    surround="#3d3d3d",
    problem="#57302e",
    caution="#4b4227",
)
_ICON_PIXELS = 72


def theme() -> Theme:
    """The look in use."""
    return DARK if QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128 else LIGHT


def apply_theme(look: Theme, window: QWidget) -> None:
    """The style sheet is the window's: the application's would style a widget anew at each stage of its building."""
    sheet = Template(resources.files(__package__).joinpath("style.qss").read_text(encoding="utf-8"))
    # Widgets under a style sheet keep their old palette, so the sheet comes off first.
    window.setStyleSheet("")
    style = QApplication.style()
    if style is None or style.name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(_palette(look))
    window.setStyleSheet(sheet.substitute(asdict(look)))


def _palette(look: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(look.raised), QColor(look.window))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.HighlightedText, role.ToolTipText), look.text),
        ((role.Base, role.ToolTipBase), look.base),
        ((role.Highlight,), look.selected),
        ((role.Accent,), look.accent),
        ((role.Link,), look.link),
        ((role.PlaceholderText,), look.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(look.disabled))
    return palette


def icon(name: str) -> QIcon:
    """One of `icons/`, in the colour of text."""
    return _tinted(name, theme())


@cache
def swatch(colour: str) -> QIcon:
    pixmap = _blank()
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(QRectF(pixmap.rect()).adjusted(9, 9, -9, -9), 10, 10)
    found = QIcon(pixmap)
    found.addPixmap(pixmap, QIcon.Mode.Selected)
    return found


@cache
def _tinted(name: str, look: Theme) -> QIcon:
    drawing = (asset_folder("icons") / f"{name}.svg").read_text(encoding="utf-8")
    found = QIcon()
    for mode, colour in ((QIcon.Mode.Normal, look.text), (QIcon.Mode.Disabled, look.disabled)):
        pixmap = _blank()
        with QPainter(pixmap) as painter:
            QSvgRenderer(QByteArray(drawing.replace("currentColor", colour).encode())).render(painter)
        found.addPixmap(pixmap, mode)
    return found


def _blank() -> QPixmap:
    pixmap = QPixmap(_ICON_PIXELS, _ICON_PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    return pixmap
