"""Classes as figures over bars with their intervals, which the charts of a segment and of a region share."""

from collections.abc import Mapping
from typing import Generic, TypeVar

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from workstation.gui.theme import theme
from workstation.gui.widgets.saving import save_picture

Row = TypeVar("Row")

_LEFT = Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignRight


class BarChart(QWidget, Generic[Row]):
    """Each class has a heading, a bar and a footing. `title` names the saved picture, and `gap` parts the classes."""

    def __init__(self, title: str, gap: int) -> None:
        super().__init__()
        self.rows: Mapping[str, Row] = {}
        self._colours: Mapping[str, str] = {}
        self._gap = gap
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save as PNG or SVG…", lambda: save_picture(self, title, self._draw_on))

    def show_rows(self, rows: Mapping[str, Row], colours: Mapping[str, str]) -> None:
        self.rows = rows
        self._colours = colours
        self.setFixedHeight(len(rows) * self._row_height)
        self.setAccessibleDescription("; ".join(f"{name} {self.figure(row)}" for name, row in rows.items()))
        self.update()

    def figure(self, row: Row) -> str:
        """What stands beside the class's name."""
        raise NotImplementedError

    def paint_row(self, painter: QPainter, name: str, row: Row) -> None:
        """Call `paint_bar` and `paint_footing`."""
        raise NotImplementedError

    @property
    def bar_middle(self) -> int:
        return self.fontMetrics().height() + 7

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._draw_on(painter)

    def paint_bar(self, painter: QPainter, name: str, length: float, whiskers: tuple[float, float] | None) -> None:
        """`length` and `whiskers` are in pixels from the left."""
        look = theme()
        middle = self.bar_middle
        painter.fillRect(QRectF(0, middle - 5, self.width(), 10), QColor(look.base))
        painter.fillRect(QRectF(0, middle - 5, length, 10), QColor(self._colours.get(name, look.muted)))
        if whiskers:
            low, high = whiskers
            low += 0.7  # Half the pen, so that a whisker at zero shows whole.
            ends = (QLineF(x, middle - 4, x, middle + 4) for x in (low, high))
            painter.setPen(QPen(QColor(look.text), 1.4))
            painter.drawLines(QLineF(low, middle, high, middle), *ends)

    def paint_footing(self, painter: QPainter, left: str, right: str) -> None:
        place = QRectF(0, self.bar_middle + self._gap, self.width(), self.fontMetrics().height())
        painter.setPen(QColor(theme().muted))
        painter.drawText(place, _LEFT, left)
        painter.drawText(place, _RIGHT, right)

    @property
    def _row_height(self) -> int:
        return self.bar_middle + self.fontMetrics().height() + 2 * self._gap + 1

    def _draw_on(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(0, self._gap - 2)
        for name, row in self.rows.items():
            self._paint_heading(painter, name, self.figure(row))
            self.paint_row(painter, name, row)
            painter.translate(0, self._row_height)

    def _paint_heading(self, painter: QPainter, name: str, figure: str) -> None:
        place = QRectF(0, 0, self.width(), self.fontMetrics().height())
        bold = self.font()
        bold.setBold(True)
        painter.setFont(bold)
        painter.setPen(QColor(theme().text))
        room = self.width() - painter.fontMetrics().horizontalAdvance(figure) - 10
        painter.drawText(place, _LEFT, painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, room))
        painter.drawText(place, _RIGHT, figure)
        painter.setFont(self.font())
