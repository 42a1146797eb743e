"""Tubbs's colour trend: the red region on the chromaticity plot, and what each trend code counts as."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF
from PyQt6.QtWidgets import QWidget

from workstation.core.arrays import Floats
from workstation.core.labeling import RedRegion
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.plot import Plot
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.basics import choice, column, form, label, note, offer, push_button, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.forms import real_number
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.questionnaire import colour_trend
from workstation.workflows.questionnaire.colour_trend import TREND_CLASSES, TrendRule

_ABOUT = "Each pixel's shares of red and green in Product 1. Drag the handle to set which of them count as red."
_BINS = 100
_REACH = 0.8


def _picture(points: Floats) -> Floats:
    """Where pixels lie in the plane (red, green, 4), each place in its own colour."""
    points = points.reshape(-1, 2)
    counts, _ = np.histogramdd(points[np.isfinite(points[:, 0])], _BINS, [(0, _REACH)] * 2)
    red, green = np.meshgrid(*[np.linspace(0, _REACH, _BINS)] * 2, indexing="ij")
    colours = np.dstack([red, green, (1 - red - green).clip(0)])
    opacity = np.log1p(counts) / max(np.log1p(counts).max(), 1)
    return np.dstack([0.85 * (colours / colours.max(axis=2, keepdims=True)) ** 1.5, np.sqrt(opacity)])


class ColourTrendDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._segment = session.require_segment()
        self._rule = colour_trend.trend_rule(self._segment)
        super().__init__(parent, "Colour trend", session, session.segment_changed)
        self._shares: Floats = np.zeros(self._rule.code_count)
        self._date = choice([])
        self._date.activated.connect(self.refresh)
        self.plot = Plot("Chromaticity", _ABOUT, "Green share", "Red share")
        self.plot.box.setRange(xRange=(0, _REACH), yRange=(0, _REACH), padding=0)
        self._density = pg.ImageItem(axisOrder="col-major")
        self.plot.box.addItem(self._density)
        self._region = self.plot.add_layer()
        self.handle = pg.TargetItem(size=16, pen=pg.mkPen(theme().text, width=2))
        self.handle.sigPositionChanged.connect(self._draw_region)
        self.handle.sigPositionChangeFinished.connect(lambda: self._store(region=self._dragged_region))
        self.plot.box.addItem(self.handle)
        self.codes = RecordTable[int](
            [
                Column("Code", lambda code: code, 5),
                Column(
                    "Red on",
                    lambda code: self._rule.pattern(code),
                    tip="Filled for each date on which the pixel is red",
                ),
                Column("Pixels", lambda code: self._shares[code], 7, "{:.1%}", numeric=True),
                Column(
                    "Counts as",
                    self._meaning,
                    21,
                    colour=lambda code: TREND_CLASSES[self._meaning(code).partition(" ×")[0]],
                ),
            ]
        )
        self.codes.setMinimumWidth(400)
        self.codes.picked.connect(lambda code: self.weight.setValue(self._rule.weights.get(code, 0)))
        self.weight = real_number(0, 0, 1, "1 for wheat, less for possible wheat, 0 for non-wheat")
        self.weight.setStepType(self.weight.StepType.DefaultStepType)
        self.weight.setSingleStep(0.25)
        self.weight.setKeyboardTracking(False)
        self.weight.valueChanged.connect(self._weigh)
        self.proportion = label(role="strong")
        shown = push_button("Use the dates on show", lambda: self.attempt(self._use_shown_dates))
        reset = push_button("Reset", lambda: self.attempt(lambda: self._use(None)))
        right = column(
            self.codes,
            form(("Weight of the selected code", self.weight)),
            self.proportion,
            note("A count of pixels, with no correction by dots."),
        )
        self.set_body(row(column(self._date, self.plot), right, spacing=12), shown, reset)
        self.resize(820, 440)
        session.show(overlay="colour trend")
        self.refresh()

    def refresh(self) -> None:
        segment = self._segment
        rule = colour_trend.trend_rule(self._segment)
        middle = None if self._date.count() else rule.dates[len(rule.dates) // 2]
        offer(self._date, [(date_text(date), date) for date in rule.dates], middle)
        date = self._date.currentData()

        def measure() -> tuple[TrendRule, Floats, Floats]:
            picture = _picture(colour_trend.chromaticities(segment, date, segment.sample))
            return rule, colour_trend.code_shares(segment, rule), picture

        self.fetch(measure, self._land)

    @property
    def _dragged_region(self) -> RedRegion:
        return RedRegion(*(round(min(max(share, 0), _REACH), 3) for share in self.handle.pos()))

    def _land(self, found: tuple[TrendRule, Floats, Floats]) -> None:
        self._rule, self._shares, picture = found
        self._density.setImage(picture, levels=(0, 1))
        self._density.setRect(QRectF(0, 0, _REACH, _REACH))
        self.handle.setPos(self._rule.region.least_red, self._rule.region.most_green)
        self.codes.set_items(range(self._rule.code_count))
        self.proportion.setText(f"Wheat: {100 * colour_trend.wheat_proportion(self._rule, self._shares):.1f} %")
        self._draw_region()

    def _meaning(self, code: int) -> str:
        weight = self._rule.weights.get(code, 0)
        return {1.0: "wheat", 0.0: "non-wheat"}.get(weight, f"possible wheat ×{weight:g}")

    def _draw_region(self) -> None:
        region = self._dragged_region
        corners = [(region.least_red, 0), (region.least_red, region.most_green), (1, region.most_green), (1, 0)]
        self._region.set_shapes([Shape(corners, "#d02030", width=1.5, fill=0.08)])
        self.plot.set_key([(f"red ≥ {region.least_red:.2f}, green ≤ {region.most_green:.2f}", "")])

    def _weigh(self, weight: float) -> None:
        for code in self.codes.chosen:
            if weight != self._rule.weights.get(code, 0):
                weights = self._rule.weights | {code: weight}
                self._store(weights={other: value for other, value in weights.items() if value})

    def _store(self, **changes: Any) -> None:
        self.attempt(lambda: self._use(replace(self._rule, **changes)))

    def _use_shown_dates(self) -> None:
        self._use(colour_trend.usual_rule(self._segment, self.session.display.dates))

    def _use(self, rule: TrendRule | None) -> None:
        colour_trend.set_trend_rule(self._segment, rule)
