"""An estimate, as figures over bars with their intervals."""

from collections.abc import Mapping

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from workstation.gui.theme import theme
from workstation.gui.widgets.saving import save_picture
from workstation.workflows.estimation.estimating import ClassEstimate

_LEFT = Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignRight


class EstimateChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows: Mapping[str, ClassEstimate] = {}
        self._colours: Mapping[str, str] = {}
        self._truth: Mapping[str, float] = {}
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save as PNG or SVG…", lambda: save_picture(self, "Estimate", self._draw_on))

    def show_rows(
        self, rows: Mapping[str, ClassEstimate], colours: Mapping[str, str], truth: Mapping[str, float]
    ) -> None:
        self.rows = rows
        self._colours = colours
        self._truth = truth
        self.setFixedHeight(len(rows) * self._row_height)
        self.setAccessibleDescription("; ".join(f"{name} {row.proportion:.1%}" for name, row in rows.items()))
        self.update()

    @property
    def _row_height(self) -> int:
        return 2 * self.fontMetrics().height() + 28

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._draw_on(painter)

    def _draw_on(self, painter: QPainter) -> None:
        reach = max([0.05, *self._truth.values(), *(row.high or row.proportion for row in self.rows.values())])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(0, 8)
        for name, row in self.rows.items():
            self._paint_figures(painter, name, row)
            self._paint_bar(painter, name, row, (self.width() - 5) / reach)
            painter.translate(0, self._row_height)

    def _paint_figures(self, painter: QPainter, name: str, row: ClassEstimate) -> None:
        look = theme()
        line = self.fontMetrics().height()
        above = QRectF(0, 0, self.width(), line)
        below = QRectF(0, line + 17, self.width(), line)
        bold = QFont(self.font())
        bold.setBold(True)
        painter.setFont(bold)
        painter.setPen(QColor(look.text))
        area = "" if row.hectares is None else f"   {row.hectares:,.{0 if row.hectares >= 100 else 1}f} ha"
        numbers = f"{100 * row.proportion:.1f} %{area}"
        room = self.width() - painter.fontMetrics().horizontalAdvance(numbers) - 10
        painter.drawText(above, _LEFT, painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, room))
        painter.drawText(above, _RIGHT, numbers)
        painter.setFont(self.font())
        painter.setPen(QColor(look.muted))
        if row.low is not None and row.high is not None and row.standard_error is not None:
            painter.drawText(
                below, _LEFT, f"{100 * row.low:.1f} to {100 * row.high:.1f} %, SE {100 * row.standard_error:.1f}"
            )
        else:
            painter.drawText(below, _LEFT, "No interval")
        if name in self._truth:
            painter.drawText(below, _RIGHT, f"▲ true {100 * self._truth[name]:.1f} %")

    def _paint_bar(self, painter: QPainter, name: str, row: ClassEstimate, scale: float) -> None:
        look = theme()
        middle = self.fontMetrics().height() + 7
        painter.fillRect(QRectF(0, middle - 5, self.width(), 10), QColor(look.base))
        painter.fillRect(QRectF(0, middle - 5, row.proportion * scale, 10), QColor(self._colours.get(name, look.muted)))
        painter.setPen(QPen(QColor(look.text), 1.4))
        if row.low is not None and row.high is not None:
            low, high = row.low * scale + 0.7, row.high * scale
            ends = (QLineF(x, middle - 4, x, middle + 4) for x in (low, high))
            painter.drawLines(QLineF(low, middle, high, middle), *ends)
        if name in self._truth:
            tip = QPointF(self._truth[name] * scale, middle + 2)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(look.text))
            painter.drawPolygon(QPolygonF([tip, tip + QPointF(4, 7), tip + QPointF(-4, 7)]))
