"""A region's areas, as figures over bars with their intervals."""

from collections.abc import Mapping

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from workstation.gui.theme import theme
from workstation.gui.widgets.saving import save_picture
from workstation.workflows.survey.estimating import ClassArea

_LEFT = Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignRight


class AreaChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows: Mapping[str, ClassArea] = {}
        self._colours: Mapping[str, str] = {}
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save as PNG or SVG…", lambda: save_picture(self, "Regional estimate", self._draw_on))

    def show_rows(self, rows: Mapping[str, ClassArea], colours: Mapping[str, str]) -> None:
        self.rows = rows
        self._colours = colours
        self.setFixedHeight(len(rows) * self._row_height)
        self.setAccessibleDescription("; ".join(f"{name} {row.hectares:,.0f} ha" for name, row in rows.items()))
        self.update()

    @property
    def _row_height(self) -> int:
        return 2 * self.fontMetrics().height() + 18

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._draw_on(painter)

    def _draw_on(self, painter: QPainter) -> None:
        look = theme()
        metrics = self.fontMetrics()
        line = self.fontMetrics().height()
        scale = (self.width() - 2) / max([1, *(row.high for row in self.rows.values())])
        middle = line + 6
        above = QRectF(0, 0, self.width(), line)
        below = QRectF(0, line + 12, self.width(), line)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for name, row in self.rows.items():
            colour = QColor(self._colours.get(name, look.muted))
            area = f"{row.hectares:,.0f} ha"
            painter.fillRect(QRectF(0, middle - 5, self.width(), 10), QColor(look.base))
            painter.fillRect(QRectF(0, middle - 5, row.hectares * scale, 10), colour)
            painter.setPen(QPen(QColor(look.text), 1.4))
            room = self.width() - metrics.horizontalAdvance(area) - 10
            painter.drawText(above, _LEFT, metrics.elidedText(name, Qt.TextElideMode.ElideRight, room))
            painter.drawText(above, _RIGHT, area)
            low, high = row.low * scale + 0.7, row.high * scale
            painter.drawLines(
                QLineF(low, middle, high, middle), *(QLineF(x, middle - 4, x, middle + 4) for x in (low, high))
            )
            painter.setPen(QColor(look.muted))
            painter.drawText(below, _LEFT, f"{row.low:,.0f} to {row.high:,.0f} ha")
            painter.drawText(below, _RIGHT, f"{100 * row.proportion:.1f} %")
            painter.translate(0, self._row_height)
