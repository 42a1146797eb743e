"""Saving what is on the screen: any table as a spreadsheet, and any plot as a picture."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from PyQt6.QtCore import QBuffer, QRect, Qt
from PyQt6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PyQt6.QtSvg import QSvgGenerator
from PyQt6.QtWidgets import QMessageBox, QWidget

from workstation.core.errors import InputError, WorkstationError
from workstation.formats.output import replacing
from workstation.gui.theme import theme
from workstation.gui.widgets import files
from workstation.gui.widgets.remedies import problem_text

Drawing = Callable[[QPainter], None]
_PNG_SCALE = 2


def save_table(parent: QWidget, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from workstation.workflows.exports import export_table  # The start page need not wait for the reports.

    _save(parent, "Save the table", name, files.TABLES_OUT, lambda path: export_table(path, header, rows))


def save_picture(parent: QWidget, name: str, draw: Drawing) -> None:
    """`draw` paints at the size of `parent`."""
    _save(parent, "Save the plot", name, "PNG (*.png);;SVG (*.svg)", lambda path: _write_picture(path, parent, draw))


def _save(parent: QWidget, title: str, name: str, kinds: str, write: Callable[[Path], None]) -> None:
    path = files.ask_where_to_save(parent, title, name, kinds)
    if path:
        try:
            write(path)
        except WorkstationError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, "Not saved", problem_text(error), parent=parent)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.open()


def _write_picture(path: Path, source: QWidget, draw: Drawing) -> None:
    def paint_on(device: QPaintDevice) -> None:
        with QPainter(device) as painter:
            painter.fillRect(source.rect(), QColor(theme().base))
            painter.setFont(source.font())
            draw(painter)

    data = QBuffer()
    size = source.size()
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(data)
        drawing.setSize(size)
        drawing.setViewBox(QRect(0, 0, size.width(), size.height()))
        drawing.setResolution(source.logicalDpiX())
        paint_on(drawing)
    elif path.suffix.lower() == ".png":
        image = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        paint_on(image)
        image.save(data, "PNG")
    else:
        raise InputError(f"A plot cannot be saved as {path.name}.", "End the name in .png or .svg.")
    with replacing(path) as draft:
        draft.write_bytes(data.data().data())
