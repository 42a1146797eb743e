"""A region's areas, as figures over bars with their intervals."""

from PyQt6.QtGui import QPainter

from workstation.gui.steps.bar_chart import BarChart
from workstation.workflows.survey.estimating import ClassArea


class AreaChart(BarChart[ClassArea]):
    def __init__(self) -> None:
        super().__init__("Regional estimate", gap=5)

    def figure(self, row: ClassArea) -> str:
        return f"{row.hectares:,.0f} ha"

    def paint_row(self, painter: QPainter, name: str, row: ClassArea) -> None:
        scale = (self.width() - 2) / max([1, *(each.high for each in self.rows.values())])
        self.paint_bar(painter, name, row.hectares * scale, (row.low * scale, row.high * scale))
        self.paint_footing(painter, f"{row.low:,.0f} to {row.high:,.0f} ha", f"{100 * row.proportion:.1f} %")
