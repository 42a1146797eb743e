"""A pixel's green number, or any other series, through the season."""

import datetime
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QAction, QHelpEvent
from PyQt6.QtWidgets import QComboBox, QMenu, QToolTip

from workstation.core.arrays import Floats
from workstation.core.labeling.calendar import STAGES, day_numbers
from workstation.core.labeling.machine.facts import Crop
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.chips import POINTED, doubt_in_words
from workstation.gui.views.date_axis import DateAxis
from workstation.gui.views.date_choice import date_text, show_date
from workstation.gui.views.plot import Plot
from workstation.gui.views.probe import Probe
from workstation.gui.views.series_curves import SeriesCurves, band, curve_shapes, pixel_shapes
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.basics import choice, native_keys, offer, plain_tip
from workstation.workflows.fields.dot_seasons import DotSeason
from workstation.workflows.imagery.evidence import Curve, Reading
from workstation.workflows.imagery.trajectories import GREEN_NUMBER, Trajectory, offered_series, trajectory_of
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import main_crop

_ABOUT = (
    "The green number is tasselled-cap greenness above that of the date's bare soil, in counts of 0.004 reflectance.\n"
    "The grey band is one standard deviation around the mean of the dot's field, or else of its neighbours.\n"
    "The coloured lines are the labelled classes' means.\nHollow marks are masked "
    "dates (small), or look like cloud, haze or shadow (large). Point at one to see why.\n"
    "With a crop calendar, the numbers along the top are growth stages, and the dashed band is the crop's "
    "reference profile.\nClick a date to show it."
)
_SECOND_COLOUR = "#a04fd0"
_NARROWEST_FOR_ONE_LINE = 480
_MOST_BANDS = 6
_PICK_REACH = 10
_ROOM = 0.04
_Key = list[tuple[str, str]]
_Limits = tuple[float, float]


class TrajectoryPlot(Plot):
    """Its menu starts with the `switches` of what it shows."""

    def __init__(self, session: Session, probe: Probe, switches: list[QAction]) -> None:
        super().__init__("Trajectory", _ABOUT, "Green number", DateAxis("bottom"))
        self._session = session
        self._probe = probe
        self._switches = switches
        self.curves = SeriesCurves()
        self._fetched: tuple[object, int] | None = None
        layers = (self.add_layer() for _ in range(6))
        self._season, self._dates, self._classes, self._around, self._pixel, self._pointed = layers
        self._right_axis = self.axes["right"]
        self._right_axis.unlinkFromView()
        self._right_axis.setTextPen(_SECOND_COLOUR)
        self._right_axis.setStyle(maxTickLevel=1, tickLength=3)
        self.series = self._add_choice(1, "Green number", "What the trajectory follows (Ctrl+J)")
        self.series.activated.connect(lambda: session.show(series=self.series.currentData()))
        self.second_series = self._add_choice(
            2, "Moisture", "A second line, with its scale on the right (Ctrl+Shift+J)"
        )
        self.second_series.activated.connect(lambda: session.show(second_series=self.second_series.currentData()))
        self.title.hide()
        self.narrowest_for_one_line = _NARROWEST_FOR_ONE_LINE
        self.caption.setSpacing(6)
        session.segment_changed.connect(lambda: self._land(SeriesCurves()))
        for signal in (session.data_changed, session.display_changed, session.selection_changed):
            signal.connect(self._fetch)
        for signal in (session.display_changed, session.attention_changed, probe.changed, self.restyled):
            signal.connect(self._draw)
        session.date_pointed.connect(self._draw_pointed)
        self.canvas.scene().sigMouseMoved.connect(lambda place: session.point_at_date(self._date_at(place)))
        self.clicked.connect(self._show_date)

    def fill_menu(self, menu: QMenu) -> None:
        menu.addActions(self._switches)
        super().fill_menu(menu)

    def leaveEvent(self, _: QEvent | None) -> None:
        self._session.point_at_date(None)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent):
            date = self._date_at(self.canvas.mapToScene(self.canvas.mapFrom(self, event.pos())))
            reading = next((reading for reading in self._probe.dot if reading.date == date), None)
            if reading:
                QToolTip.showText(event.globalPos(), plain_tip(self._in_words(reading)), self)
                return True
        return super().event(event)

    def _add_choice(self, place: int, usual: str, tip: str) -> QComboBox:
        box = choice([])
        box.setFixedWidth(self.fontMetrics().horizontalAdvance(usual) + 34)
        box.setMaxVisibleItems(30)
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        box.setToolTip(plain_tip(f"{native_keys(tip)}\n\n{_ABOUT}"))
        box.setStyleSheet("QComboBox { padding: 0 4px } QAbstractItemView { min-width: 130px }")
        self.caption.insertWidget(place, box, alignment=Qt.AlignmentFlag.AlignTop)
        return box

    @property
    def _titles(self) -> dict[str, str]:
        segment = self._session.segment
        return offered_series(segment) if segment and segment.acquisitions else {}

    @property
    def _dot_trajectory(self) -> Trajectory | None:
        season = self._probe.season
        return season.trajectories[season.style.series[0]] if season else None

    def _date_at(self, place: QPointF) -> datetime.date | None:
        """The segment's date whose mark is nearest to a place in the scene, or failing that whose day is."""
        segment = self._session.segment
        if not (segment and segment.dates and self.box.sceneBoundingRect().contains(place)):
            return None
        return self._nearest_date(segment, self.box.mapSceneToView(place))

    def _nearest_date(self, segment: Segment, point: QPointF) -> datetime.date:
        dot = self._dot_trajectory
        marks = np.reshape([*dot.clear, *dot.doubtful] if dot else [], (-1, 2))
        gaps = np.hypot(*((marks - (point.x(), point.y())) / self.box.viewPixelSize()).T)
        day = marks[gaps.argmin(), 0] if gaps.min(initial=np.inf) <= _PICK_REACH else point.x()
        return min(segment.dates, key=lambda date: abs(date.toordinal() - day))

    def _in_words(self, reading: Reading) -> str:
        values = []
        for series in self._session.season_style.series:
            found = trajectory_of(series, [reading])
            for _, value in (*found.clear, *found.doubtful):
                values.append(f"{self._titles[series]} {value:.{0 if abs(value) >= 10 else 2}f}")
        return "\n".join(filter(None, [date_text(reading.date), *values, doubt_in_words(reading)]))

    def _fetch(self) -> None:
        session = self._session
        segment = session.segment
        if segment is None or not segment.acquisitions:
            return
        series = session.season_style.series
        lit = session.selection.lit
        field = next(iter(session.fields), None)
        subject = segment, segment.project.analyst, session.habits, series, lit, field
        basis = subject, segment.project.revision
        if basis != self._fetched:
            is_after_an_edit = self._fetched is not None and subject == self._fetched[0]
            self._fetched = basis
            work = partial(SeriesCurves.of, segment, series, lit, field)
            session.jobs.start("series curves", work, self._land, background=is_after_an_edit)

    def _land(self, curves: SeriesCurves) -> None:
        self.curves = curves
        if not curves.limits:
            self._fetched = None
        self._draw()

    def _draw(self) -> None:
        session = self._session
        segment = session.segment
        series = session.season_style.series
        self._offer(series)
        self.set_lit("trajectory" in session.attention.evidence)
        if segment is None or not self.curves.limits:
            for layer in (self._season, self._dates, self._classes, self._around, self._pixel, self._pointed):
                layer.set_shapes([])
            self.set_key([])
        elif tuple(self.curves.limits) == series:
            self._draw_series(segment, series)

    def _offer(self, series: tuple[str, ...]) -> None:
        options = [(title, name) for name, title in self._titles.items()]
        offer(self.series, options, series[0])
        offer(self.second_series, [("and…", None), *options])
        self.second_series.setCurrentIndex(self.second_series.findData(series[1]) if series[1:] else 0)

    def _draw_series(self, segment: Segment, series: tuple[str, ...]) -> None:
        probe = self._probe
        look = theme()
        first = series[0]
        season = probe.season if probe.season and probe.season.style.series == series else None
        dot = season.trajectories[first] if season else trajectory_of(first, [])
        marked = [curve.mean for curve in (self.curves.lit, self.curves.of_field) if curve]
        limits = _limits(self.curves.limits[first], dot, *marked)
        crop = main_crop(segment)
        self._frame(segment, crop, limits, with_profile=first == GREEN_NUMBER)
        self.set_axis_titles(left=self._titles[first])
        key = [("this dot", look.text)] if season else []
        key += self._draw_around(season, dot)
        shapes = list(pixel_shapes(trajectory_of(first, probe.cursor, probe.cursor_layers), is_dot=False))
        for name in series[1:]:
            second = season.trajectories[name] if season else trajectory_of(name, probe.cursor, probe.cursor_layers)
            shapes += self._second_shapes(second, _limits(self.curves.limits[name], second), limits)
        self.show_right_axis(len(series) > 1)
        self._pixel.set_shapes([*shapes, *pixel_shapes(dot)])
        key += [("┅ cursor", "")] if probe.cursor else []
        key += [("reference", look.accent)] if crop and first == GREEN_NUMBER else []
        key += self._draw_classes(segment, with_bands=not self._around.shapes)
        self.set_key(key or [("Point at the imagery", "")])
        self._draw_pointed()

    def _draw_around(self, season: DotSeason | None, dot: Trajectory) -> _Key:
        """The selected field and the lit pixels or, without those, the spread around the dot."""
        look = theme()
        curves = self.curves
        selection = self._session.selection
        numbers = ", ".join(map(str, selection.clusters))
        named = {f"field {number}": curves.of_field for number in selection.fields[:1]}
        named[f"cluster {numbers}" if numbers else "lasso"] = curves.lit
        shapes: list[Shape] = []
        key: _Key = []
        for name, curve in named.items():
            if curve:
                key.append((name, look.text))
                shapes += curve_shapes(curves.days, curve, look.text, width=2.4, fill=0.22)
        spread = season.spread if season and self._session.display.spread and not shapes else None
        if season and spread and len(spread.mean) == len(curves.days):
            # Weather that veils the dot veils the ground around it too.
            is_clear = np.isin(curves.days, [day for day, _ in dot.clear])
            clear = Curve(spread.mean[is_clear], spread.deviation[is_clear])
            shapes += curve_shapes(curves.days[is_clear], clear, look.text, width=0, fill=0.2)
            key.append(("its field" if season.is_in_field else "neighbours", look.disabled))
        self._around.set_shapes(shapes)
        return key

    def _draw_classes(self, segment: Segment, *, with_bands: bool) -> _Key:
        curves = self.curves.classes
        fill = 0.13 if with_bands and len(curves) <= _MOST_BANDS else 0
        shown = [crop for crop in segment.project.legend if crop.id in curves]
        self._classes.set_shapes(
            shape
            for crop in shown
            for shape in curve_shapes(self.curves.days, curves[crop.id], crop.colour, width=1.2, fill=fill)
        )
        shorten = self.fontMetrics().elidedText
        longest = max(self.width(), _NARROWEST_FOR_ONE_LINE) // 5
        return [(shorten(crop.name, Qt.TextElideMode.ElideRight, longest), crop.colour) for crop in shown]

    def _second_shapes(self, second: Trajectory, own: _Limits, first: _Limits) -> Iterator[Shape]:
        """It is drawn in the first series' units, so that its `own` limits fill the plot."""
        if list(own) != list(self._right_axis.range):
            self._right_axis.setRange(*own)
        line, clear = (np.reshape(points, (-1, 2)).astype(float) for points in (second.line, second.clear))
        for points in (line, clear):
            points[:, 1] = np.interp(points[:, 1], own, first)
        yield Shape(line, _SECOND_COLOUR, width=1.6)
        yield Shape(clear, _SECOND_COLOUR, width=0, fill=1, marker=4)

    def _draw_pointed(self) -> None:
        date = self._session.pointed_date
        if date is None:
            self._pointed.set_shapes([])
            return
        day = date.toordinal()
        dot = self._dot_trajectory
        marks = [mark for mark in ((*dot.clear, *dot.doubtful, *dot.masked) if dot else ()) if mark[0] == day]
        upright = [(day, height) for height in self.box.viewRange()[1]]
        self._pointed.set_shapes([Shape(upright, POINTED, width=1.4), Shape(marks, POINTED, width=2.5, marker=14)])

    def _frame(self, segment: Segment, crop: Crop | None, limits: _Limits, *, with_profile: bool) -> None:
        days = [segment.dates[0].toordinal(), segment.dates[-1].toordinal(), *self.curves.days.tolist()]
        margin = max(4.0, 0.02 * (max(days) - min(days)))
        display = self._session.display
        look = theme()
        self.set_limits((min(days) - margin, max(days) + margin), limits)
        self._season.set_shapes(self._season_shapes(crop, *limits, with_profile=with_profile) if crop else [])
        self._dates.set_shapes(
            Shape([(date.toordinal(), end) for end in limits], look.accent if date == display.active else look.line)
            for date in display.dates
        )

    def _season_shapes(self, crop: Crop, low: float, high: float, *, with_profile: bool) -> Iterator[Shape]:
        """Alternate shading between the stages, and the reference profile's band."""
        look = theme()
        profile = crop.profile
        reached = day_numbers(crop.calendar.stages).tolist()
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
        segment = self._session.segment
        if segment:
            show_date(self._session, self._nearest_date(segment, point))


def _limits(usual: _Limits, trajectory: Trajectory, *others: Floats) -> _Limits:
    """The `usual` limits with some room, and wider only for values that would not fit into that."""
    room = _ROOM * (usual[1] - usual[0]) or 1
    values = np.concatenate([[value for _, value in (*trajectory.clear, *trajectory.doubtful)], *others, usual])
    below, above = np.ceil(np.array([usual[0] - np.nanmin(values), np.nanmax(values) - usual[1]]) / room - 0.5)
    return float(usual[0] - room * (1 + below)), float(usual[1] + room * (1 + above))
