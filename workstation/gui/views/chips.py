"""Drawing a chip: the few pixels around a dot on one date."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter, QPen

from workstation.core.arrays import Bytes
from workstation.gui.views.decorations import HALO, INK
from workstation.gui.views.pictures import to_image
from workstation.workflows.imagery.evidence import Reading

POINTED = "#f08c00"
"""The colour of the date under the pointer, among the chips and in the trajectory."""

_LEAST_ZOOM = 2.5
_PALE_FROM = 180
_NO_IMAGERY = QColor(128, 128, 128, 110)


def doubt_in_words(reading: Reading) -> str:
    """Why a sighting cannot be trusted, or nothing."""
    if not reading.usable:
        return f"The dot is masked ({reading.quality.name.lower().replace('_', ' ')})."
    if not reading.doubt:
        return ""
    sign = "darker" if reading.doubt == "shadow" else "paler"
    return f"It looks like {reading.doubt}, being {sign} than on the dates around it, so it counts for little."


def paint_chip(painter: QPainter, box: QRectF, colours: Bytes, *, is_trusted: bool) -> None:
    """Fill `box` from the middle of `colours` (side, side, 4), and frame the dot. A doubtful one is hatched."""
    zoom = max(max(box.width(), box.height()) / len(colours), _LEAST_ZOOM)
    middle = len(colours) // 2
    seen = QRectF(0, 0, box.width() / zoom, box.height() / zoom)
    seen.moveCenter(QPointF(middle + 0.5, middle + 0.5))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillRect(box, _NO_IMAGERY)
    painter.drawImage(box, to_image(colours), seen)
    if not is_trusted:
        painter.fillRect(box, QBrush(QColor(255, 255, 255, 190), Qt.BrushStyle.BDiagPattern))
    if box.width() >= 5 * zoom:
        frame = QRectF(0, 0, zoom + 3, zoom + 3)
        frame.moveCenter(box.center())
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(INK if min(colours[middle, middle].tolist()) < _PALE_FROM else HALO, 0))
        painter.drawRect(frame.adjusted(-0.5, -0.5, -0.5, -0.5))
