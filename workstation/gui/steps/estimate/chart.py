"""An estimate, as figures over bars with their intervals."""

from collections.abc import Mapping

from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QColor, QPainter, QPolygonF

from workstation.gui.steps.bar_chart import BarChart
from workstation.gui.theme import theme
from workstation.workflows.estimation.estimating import ClassEstimate


class EstimateChart(BarChart[ClassEstimate]):
    """`truth` has the true share of each class that is to be marked."""

    def __init__(self) -> None:
        super().__init__("Estimate", gap=10)
        self.truth: Mapping[str, float] = {}

    def figure(self, row: ClassEstimate) -> str:
        share = f"{100 * row.proportion:.1f} %"
        if row.hectares is None:
            return share
        decimals = 0 if row.hectares >= 100 else 1
        return f"{share}   {row.hectares:,.{decimals}f} ha"

    def paint_row(self, painter: QPainter, name: str, row: ClassEstimate) -> None:
        reach = max([0.05, *self.truth.values(), *(each.high or each.proportion for each in self.rows.values())])
        scale = (self.width() - 5) / reach
        whiskers = None
        interval = "No interval"
        if row.low is not None and row.high is not None and row.standard_error is not None:
            whiskers = row.low * scale, row.high * scale
            interval = f"{100 * row.low:.1f} to {100 * row.high:.1f} %, SE {100 * row.standard_error:.1f}"
        true_share = self.truth.get(name)
        self.paint_bar(painter, name, row.proportion * scale, whiskers)
        self.paint_footing(painter, interval, "" if true_share is None else f"▲ true {100 * true_share:.1f} %")
        if true_share is not None:
            tip = QPointF(true_share * scale, self.bar_middle + 2)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme().text))
            painter.drawPolygon(QPolygonF([tip, tip + QPointF(4, 7), tip + QPointF(-4, 7)]))
