"""Green numbers, or radar backscatter, through the season."""

import datetime
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QHelpEvent
from PyQt6.QtWidgets import QToolTip

from workstation.core.arrays import Floats
from workstation.core.labeling.calendar import STAGES, day_numbers
from workstation.core.labeling.machine.facts import Crop
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.date_strip import toggle_date
from workstation.gui.views.image_view import date_text
from workstation.gui.views.plot import Plot, Shape
from workstation.gui.views.probe import Probe
from workstation.gui.views.radar_trajectory import RadarCurves, radar_points
from workstation.gui.widgets.basics import choice, offer
from workstation.workflows.imagery.evidence import Curve, Reading, class_curves, green_number_range
from workstation.workflows.imagery.layers.evidence import radar_series
from workstation.workflows.questionnaire.facts import main_crop

_ABOUT = (
    "The green number is tasselled-cap greenness above that of the date's bare soil, in counts of 0.004 reflectance.\n"
    "Behind the pixel's line are the labelled classes' means, with one standard deviation.\nHollow marks are masked "
    "dates (small), or look like cloud, haze or shadow (large). Point at one to see why.\n"
    "With a crop calendar, the numbers along the top are biostages, and the dashed band is the crop's "
    "reference profile.\nClick a date to show it."
)
_MOST_BANDS = 6
_FEW_DAYS = 14
_Points = list[tuple[float, float]]


class DateAxis(pg.AxisItem):
    """Ticks for day numbers, on the first of as many months as fit."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        days = [datetime.date.fromordinal(day) for day in range(max(int(low), 1), max(int(high), 1) + 1)]
        choices = [days, days[::2]] if len(days) < _FEW_DAYS else []
        choices += [[day for day in days if day.day in marked] for marked in ((1, 8, 15, 22), (1, 15))]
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
        self._radar = RadarCurves()
        self._radar_read: object = None
        self.series = choice([])
        self.series.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.series.setToolTip("Green numbers, or radar backscatter")
        self.series.setStyleSheet("padding: 0 4px")
        self.series.activated.connect(lambda: session.show(series=self.series.currentData()))
        self.caption.insertWidget(1, self.series)
        for signal in (session.data_changed, session.display_changed, session.selection_changed):
            signal.connect(self._fetch_radar)
        session.segment_changed.connect(lambda: self._land(({}, (0.0, 1.0))))
        session.data_changed.connect(self._fetch)
        session.display_changed.connect(self._draw)
        session.attention_changed.connect(self._draw)
        probe.changed.connect(self._draw)
        self.restyled.connect(self._draw)
        self.clicked.connect(self._show_date)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and self._probe.dot and not self.series.currentData():
            place = self.canvas.mapToScene(self.canvas.mapFrom(self, event.pos()))
            if self.box.sceneBoundingRect().contains(place):
                day = self.box.mapSceneToView(place).x()
                nearest = min(self._probe.dot, key=lambda reading: abs(reading.date.toordinal() - day))
                QToolTip.showText(event.globalPos(), _sighting_in_words(nearest), self)
                return True
        return super().event(event)

    def _fetch(self) -> None:
        segment = self._session.segment
        if segment and segment.acquisitions:
            self._session.jobs.start(
                "class curves", lambda: (class_curves(segment), green_number_range(segment)), self._land
            )

    def _fetch_radar(self) -> None:
        session, segment = self._session, self._session.segment
        offered = radar_series(segment) if segment else []
        offer(self.series, [("Greenness", ""), *((it, it) for it in offered)], session.display.series)
        self.series.setVisible(bool(offered))
        series, selection, field = self.series.currentData(), session.selection, next(iter(session.fields), None)
        self.set_axis_titles(left=f"{series}, dB" if series else "Green number")

        def land(found: RadarCurves) -> None:
            self._radar = found
            self._draw()

        if segment and series:
            basis = segment, segment.project.revision, session.habits, series, selection.lit, field
            if basis != self._radar_read:
                self._radar_read = basis
                session.jobs.start("radar curves", lambda: RadarCurves.of(segment, series, selection, field), land)

    def _land(self, found: tuple[dict[int, Curve], tuple[float, float]]) -> None:
        self._curves, self._range = found
        self._draw()

    def _draw(self) -> None:
        segment, look, probe = self._session.segment, theme(), self._probe
        days = np.array([date.toordinal() for date in segment.dates] if segment else [], float)
        curves, of_field, lit = self._curves, probe.field.curve if probe.field else None, probe.lit
        if series := self.series.currentData():
            days, curves, of_field, lit = self._radar.days, self._radar.classes, self._radar.of_field, self._radar.lit
        key = [(f"dot {self._session.selection.dot}", look.text)] if probe.dot else []
        key += [("┅ cursor", "")] if probe.cursor else []
        reference = main_crop(segment) if segment else None
        key += [("reference", look.accent)] if reference is not None and not series else []
        classes: list[Shape] = []
        for crop in segment.project.legend if segment else ():
            if (curve := curves.get(crop.id)) and len(curve.mean) == len(days):
                key.append((crop.name, crop.colour))
                classes += curve_shapes(days, curve, crop.colour, width=1.6, fill=0.13 * (len(curves) <= _MOST_BANDS))
        if (field := probe.field) and of_field and len(of_field.mean) == len(days):
            key.insert(0, (f"field {field.field}", look.text))
            classes += curve_shapes(days, of_field, look.text, width=2.4, fill=0.22)
        if lit and len(lit.mean) == len(days):
            numbers = ", ".join(map(str, self._session.selection.clusters))
            key.insert(0, (f"cluster {numbers}" if numbers else "lasso", look.text))
            classes += curve_shapes(days, lit, look.text, width=2.4, fill=0.22)
        self._classes.set_shapes(classes)
        cursor, dot = (
            (radar_points(layers, series), [], []) if series else _green_points(readings)
            for readings, layers in ((probe.cursor, probe.cursor_layers), (probe.dot, probe.dot_layers))
        )
        self._pixel.set_shapes([*_pixel_shapes(*cursor, is_dot=False), *_pixel_shapes(*dot, is_dot=True)])
        self.set_key(key or [("Point at the imagery", "")])
        if len(days):
            shown = [value for _, value in (*dot[0], *dot[1])] + [
                it for curve in (lit, of_field) if curve for it in curve.mean.tolist()
            ]
            self._frame(
                days, reference, [*(self._radar.limits if series else self._range), *shown], is_radar=bool(series)
            )
        self.set_lit("trajectory" in self._session.attention.evidence)

    def _frame(self, days: Floats, reference: Crop | None, values: list[float], *, is_radar: bool) -> None:
        room = 1 if is_radar else 4
        low, high = float(np.nanmin(values)) - room, float(np.nanmax(values)) + room
        margin, display, look = max(4.0, 0.02 * float(days[-1] - days[0])), self._session.display, theme()
        self.set_limits((days[0] - margin, days[-1] + margin), (low, high))
        self._season.set_shapes(
            self._season_shapes(reference, low, high, with_profile=not is_radar) if reference else []
        )
        self._dates.set_shapes(
            Shape(
                [(date.toordinal(), low), (date.toordinal(), high)],
                look.accent if date == display.active else look.line,
            )
            for date in display.dates
        )

    def _season_shapes(self, crop: Crop, low: float, high: float, *, with_profile: bool) -> Iterator[Shape]:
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
        if with_profile:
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


def green_shapes(readings: list[Reading]) -> Iterator[Shape]:
    """One dot's green numbers."""
    return _pixel_shapes(*_green_points(readings), is_dot=True)


def _green_points(readings: list[Reading]) -> tuple[_Points, _Points, _Points]:
    """Those that are clear, doubtful and masked."""
    clear, doubtful, masked = _Points(), _Points(), _Points()
    for reading in readings:
        points = doubtful if reading.doubt else clear if reading.usable else masked
        points.append((float(reading.date.toordinal()), reading.green_number))
    return clear, doubtful, masked


def _sighting_in_words(reading: Reading) -> str:
    date = date_text(reading.date)
    if not reading.usable:
        return f"{date}: masked ({reading.quality.name.lower().replace('_', ' ')})"
    seen = f"{date}: green number {reading.green_number:.0f}"
    if not reading.doubt:
        return seen
    sign = "darker" if reading.doubt == "shadow" else "paler"
    return f"{seen}\nIt looks like {reading.doubt}, being {sign} than on the dates around it, so it counts for little."


def _pixel_shapes(clear: _Points, doubtful: _Points, masked: _Points, *, is_dot: bool) -> Iterator[Shape]:
    colour = theme().text
    yield Shape(masked if is_dot else [], colour, opacity=0.45, marker=4)
    yield Shape(doubtful, colour, width=1.3, opacity=0.7, marker=8 if is_dot else 6)
    yield Shape(clear, colour, width=2 if is_dot else 1.2, dashed=not is_dot)
    yield Shape(clear, colour, width=0, fill=1, marker=6 if is_dot else 4)
