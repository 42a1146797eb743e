"""Green numbers through the season."""

import datetime
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF

from workstation.core.arrays import Floats
from workstation.core.labeling.calendar import STAGES, day_numbers
from workstation.core.labeling.machine.facts import Crop
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.date_strip import toggle_date
from workstation.gui.views.plot import Plot, Shape
from workstation.gui.views.probe import Probe
from workstation.workflows.evidence import Curve, Reading, class_curves, green_number_range
from workstation.workflows.labeling.facts import main_crop

_ABOUT = (
    "The green number is tasselled-cap greenness above that of the date's bare soil, in counts of 0.004 reflectance.\n"
    "Behind the pixel's line are the labelled classes' means, with one standard deviation. Hollow marks are clouded "
    "dates.\nWith a crop calendar, the numbers along the top are biostages, and the dashed band is the crop's "
    "reference profile.\nClick a date to show it."
)
_MOST_BANDS = 6


class DateAxis(pg.AxisItem):
    """Ticks for day numbers, on the first of as many months as fit."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        days = [datetime.date.fromordinal(day) for day in range(max(int(low), 1), max(int(high), 1) + 1)]
        choices = [[day for day in days if day.day in (1, 8, 15, 22)], [day for day in days if day.day in (1, 15)]]
        choices += [[day for day in days if day.day == 1 and day.month % step == 1 % step] for step in (1, 2, 3, 6, 12)]
        ticks = next((ticks for ticks in choices if len(ticks) * 52 <= size), choices[-1][:: len(days) // 2000 + 1])
        return [((high - low) / max(len(ticks), 1), [day.toordinal() for day in ticks])]

    def tickStrings(self, values: list[float], _: float, spacing: float) -> list[str]:
        days = [datetime.date.fromordinal(int(value)) for value in values]
        if spacing < 24:
            return [f"{day.day} {day:%b}" for day in days]
        return [f"{day:%Y}" if day.month == 1 else f"{day:%b}" for day in days]


def band(days: Floats, curve: Curve) -> Floats:
    """The outline of a curve's mean +/- one deviation."""
    upper, lower = (np.column_stack([days, curve.mean + side * curve.deviation]) for side in (1, -1))
    return np.vstack([upper, lower[::-1]])


class TrajectoryPlot(Plot):
    def __init__(self, session: Session, probe: Probe) -> None:
        super().__init__("Trajectory", _ABOUT, "Green number", DateAxis("bottom"))
        self._session, self._probe = session, probe
        self._curves: dict[int, Curve] = {}
        self._range = (0.0, 1.0)
        self._season, self._dates, self._classes, self._pixel = (self.add_layer() for _ in range(4))
        session.segment_changed.connect(lambda: self._land(({}, (0.0, 1.0))))
        session.data_changed.connect(self._fetch)
        session.display_changed.connect(self._draw)
        session.attention_changed.connect(self._draw)
        probe.changed.connect(self._draw)
        self.restyled.connect(self._draw)
        self.clicked.connect(self._show_date)

    def _fetch(self) -> None:
        if segment := self._session.segment:
            self._session.jobs.start(
                "class curves", lambda: (class_curves(segment), green_number_range(segment)), self._land
            )

    def _land(self, found: tuple[dict[int, Curve], tuple[float, float]]) -> None:
        self._curves, self._range = found
        self._draw()

    def _draw(self) -> None:
        segment, look, probe = self._session.segment, theme(), self._probe
        days = np.array([date.toordinal() for date in segment.dates] if segment else [], float)
        key = [(f"dot {self._session.selection.dot}", look.text)] * bool(probe.dot)
        key += [("┅ cursor", "")] * bool(probe.cursor)
        reference = main_crop(segment) if segment else None
        key += [("reference", look.accent)] * (reference is not None)
        classes: list[Shape] = []
        for crop in segment.project.legend if segment else ():
            if (curve := self._curves.get(crop.id)) and len(curve.mean) == len(days):
                key.append((crop.name, crop.colour))
                classes += curve_shapes(
                    days, curve, crop.colour, width=1.6, fill=0.13 * (len(self._curves) <= _MOST_BANDS)
                )
        if (field := probe.field) and len(field.curve.mean) == len(days):
            key.insert(0, (f"field {field.field}", look.text))
            classes += curve_shapes(days, field.curve, look.text, width=2.4, fill=0.22)
        if probe.lit and len(probe.lit.mean) == len(days):
            numbers = ", ".join(map(str, self._session.selection.clusters))
            key.insert(0, (f"cluster {numbers}" if numbers else "lasso", look.text))
            classes += curve_shapes(days, probe.lit, look.text, width=2.4, fill=0.22)
        self._classes.set_shapes(classes)
        self._pixel.set_shapes([*_pixel_shapes(probe.cursor, is_dot=False), *_pixel_shapes(probe.dot, is_dot=True)])
        self.set_key(key or [("Point at the imagery", "")])
        if len(days):
            self._frame(days, reference)
        self.set_lit("trajectory" in self._session.attention.evidence)

    def _frame(self, days: Floats, reference: Crop | None) -> None:
        values = [it.green_number for it in self._probe.dot if it.usable]
        for curve in filter(None, (self._probe.lit, self._probe.field.curve if self._probe.field else None)):
            values += curve.mean[np.isfinite(curve.mean)].tolist()
        low, high = min([self._range[0], *values]), max([self._range[1], *values])
        margin, display, look = max(4.0, 0.02 * float(days[-1] - days[0])), self._session.display, theme()
        self.set_limits((days[0] - margin, days[-1] + margin), (low - 4, high + 4))
        self._season.set_shapes(self._season_shapes(reference, low - 4, high + 4) if reference else [])
        self._dates.set_shapes(
            Shape(
                [(date.toordinal(), low - 4), (date.toordinal(), high + 4)],
                look.accent if date == display.active else look.line,
            )
            for date in display.dates
        )

    def _season_shapes(self, crop: Crop, low: float, high: float) -> Iterator[Shape]:
        """Alternate shading between the stages, and the reference profile's band."""
        look, profile, reached = theme(), crop.profile, day_numbers(crop.calendar.stages).tolist()
        for index, (start, end) in enumerate(pairwise(reached)):
            box = [(start, low), (end, low), (end, high), (start, high)]
            yield Shape(box, look.muted, width=0, fill=0.05 if index % 2 else 0.12)
        top = high - 8 * self.box.viewPixelSize()[1]
        yield from (
            Shape([(day, top)], look.muted, text=str(stage)) for stage, day in zip(STAGES, reached, strict=True)
        )
        outline = band(crop.calendar.days(profile.stages), Curve(np.array(profile.mean), np.array(profile.deviation)))
        is_lit = "trajectory" in self._session.attention.evidence
        yield Shape(outline, look.accent, width=1.2, opacity=0.9, dashed=True, fill=0.22 if is_lit else 0.06)

    def _show_date(self, point: QPointF) -> None:
        if segment := self._session.segment:
            date = min(segment.dates, key=lambda date: abs(date.toordinal() - point.x()))
            if date not in self._session.display.dates:
                toggle_date(self._session, date)
            self._session.show(active=date)


def curve_shapes(days: Floats, curve: Curve, colour: str, *, width: float, fill: float) -> Iterator[Shape]:
    # A lone date has no line, so it is drawn a few days wide.
    if len(days) == 1:
        days, curve = days + np.array([-3, 3]), Curve(curve.mean.repeat(2), curve.deviation.repeat(2))
    yield Shape(band(days, curve), colour, width=0, fill=fill)
    yield Shape(np.column_stack([days, curve.mean]), colour, width)


def _pixel_shapes(readings: list[Reading], *, is_dot: bool) -> Iterator[Shape]:
    colour = theme().text
    clear, clouded = (
        [(it.date.toordinal(), it.green_number) for it in readings if bool(it.usable) == usable]
        for usable in (True, False)
    )
    yield Shape(clouded if is_dot else [], colour, opacity=0.45, marker=4)
    yield Shape(clear, colour, width=2 if is_dot else 1.2, dashed=not is_dot)
    yield Shape(clear, colour, width=0, fill=1, marker=6 if is_dot else 4)
