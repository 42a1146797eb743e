"""Clusters in two channels, with a pixel's path through the dates."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QShowEvent
from PyQt6.QtWidgets import QApplication, QMenu
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent

from workstation.core.arrays import Floats
from workstation.core.signature import Channel, ellipse
from workstation.core.words import day_and_month
from workstation.gui.session import Session
from workstation.gui.state import CAP_AXES, MOST_SHOWN, Axis
from workstation.gui.theme import theme
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.plot import Plot, add_choices
from workstation.gui.views.probe import Probe
from workstation.gui.views.shapes import Shape
from workstation.workflows.clusters.doubts import worth_a_look
from workstation.workflows.clusters.evidence import Lasso, measured_in
from workstation.workflows.clusters.labeling import describe_clusters
from workstation.workflows.clusters.state import cluster_colour, latest_clusters
from workstation.workflows.imagery.evidence import Reading, cap_extent, extent_of, scatter
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

_ABOUT = (
    "Each ellipse is a cluster, one standard deviation around its mean, in the colour of its label.\n"
    "In the Clusters step, all are faded but those selected, or else the first few that are worth a look.\n"
    "The grey cloud is all pixels. The line is the pixel's path through the dates, ringed on the active one.\n"
    "Click an ellipse, or drag a lasso, to light up pixels. The menu chooses the channels. "
    "A count is 0.004 of reflectance."
)
FADED = 0.35
MOST_IN_QUESTION = 5
_MOST_BINS = 90
_PICK_REACH = 25
_LABEL_RISE = 0.04


@dataclass(frozen=True, eq=False)
class _Contents:
    """`extent` is (low, high) by channel. `doubtful` are the first few clusters that are worth a look."""

    channels: tuple[Channel, Channel]
    is_cap: bool
    extent: Floats
    density: Floats
    outlines: dict[int, Floats]
    colours: dict[int, str]
    shares: dict[int, float]
    doubtful: list[int]


@derived(keep=16)
def _measured(
    segment: Segment, channels: tuple[Channel, Channel], is_cap: bool
) -> tuple[Floats, Floats, dict[int, Floats]]:
    """The plot's limits, the density of the pixels within them, and each cluster's ellipse."""
    pixels = scatter(segment, channels)
    extent = cap_extent(segment) if is_cap else extent_of(pixels)
    bins = min(_MOST_BINS, math.isqrt(len(pixels)) // 2 + 8)
    counts, _ = np.histogramdd(pixels[np.isfinite(pixels).all(axis=1)], bins, extent.T.tolist())
    clusters = latest_clusters(segment)
    found = measured_in(clusters, channels) if clusters else {}
    return extent, np.log1p(counts), {number: ellipse(signature, vertices=25) for number, signature in found.items()}


def _scene(segment: Segment, axes: tuple[Axis, Axis], date: datetime.date) -> _Contents:
    clusters = latest_clusters(segment)
    if segment.missing([axis.on(date) for axis in axes]):
        axes = CAP_AXES
    channels = axes[0].on(date), axes[1].on(date)
    measured = _measured(segment, channels, axes == CAP_AXES)
    legend = segment.project.legend
    described = describe_clusters(clusters) if clusters else []
    colours = {cluster.id: cluster_colour(cluster.id) for cluster in described}
    # Clusters take their labels from everyone's dots, which an analyst working alone must not see.
    if segment.project.sees_others:
        colours |= {cluster.id: legend.named(cluster.label).colour for cluster in described if cluster.label}
    total = sum(cluster.pixels for cluster in described)
    shares = {cluster.id: cluster.pixels / total for cluster in described}
    return _Contents(channels, axes == CAP_AXES, *measured, colours, shares, worth_a_look(described)[:MOST_IN_QUESTION])


class _LassoBox(pg.ViewBox):
    """Reports a drag's path so far, and whether it has ended."""

    def __init__(self, plot: "EllipsePlot") -> None:
        super().__init__(enableMenu=False)
        self._plot = plot
        self._path = list[tuple[float, float]]()

    def mouseDragEvent(self, event: MouseDragEvent, axis: int | None = None) -> None:
        event.accept()
        if axis is not None:  # An axis passes on a drag that starts on it.
            return
        places = [event.buttonDownScenePos(), event.scenePos()] if event.isStart() else [event.scenePos()]
        earlier = [] if event.isStart() else self._path
        self._path = earlier + [(point.x(), point.y()) for point in map(self.mapSceneToView, places)]
        self._plot.draw_lasso(self._path, finished=event.isFinish())


class EllipsePlot(Plot):
    def __init__(self, session: Session, probe: Probe) -> None:
        super().__init__("Clusters", _ABOUT, "Greenness", "Brightness (counts)", _LassoBox(self))
        self._session = session
        self._probe = probe
        self._scene: _Contents | None = None
        self._density = pg.ImageItem(axisOrder="col-major")
        self.box.addItem(self._density, ignoreBounds=True)
        self._ellipses, self._path, self._lasso = (self.add_layer() for _ in range(3))
        session.segment_changed.connect(lambda: self._land(None))
        session.data_changed.connect(partial(self._fetch, background=True))
        session.display_changed.connect(self._fetch)
        session.selection_changed.connect(self._draw_ellipses)
        session.step_changed.connect(self._draw_ellipses)
        session.attention_changed.connect(lambda: self.set_lit("ellipses" in session.attention.evidence))
        probe.changed.connect(self._draw_path)
        self.restyled.connect(lambda: self._land(self._scene))
        self.clicked.connect(self._pick)

    def showEvent(self, _: QShowEvent | None) -> None:
        self._fetch()

    def fill_menu(self, menu: QMenu) -> None:
        segment = self._session.segment
        if segment:
            for side, title in enumerate(("Across", "Up")):
                branch = QMenu(title, menu)
                self._offer_axes(branch, segment, side)
                menu.addMenu(branch)
        super().fill_menu(menu)

    def draw_lasso(self, path: list[tuple[float, float]], *, finished: bool) -> None:
        self._lasso.set_shapes([Shape([*path, path[0]], theme().accent, width=1.6, dashed=True, fill=0.12)])
        if finished and self._scene:
            self._session.select(clusters=(), lasso=Lasso(self._scene.channels, tuple(path)) if len(path) > 2 else None)

    def _offer_axes(self, menu: QMenu, segment: Segment, side: int) -> None:
        display = self._session.display
        axis = display.axes[side]
        bands = {band.capitalize(): replace(axis, band=band) for band in [*segment.cap.axes, *segment.bands]}
        dates = {"On the active date": replace(axis, date=None)}
        for date in sorted({*display.dates, *filter(None, [axis.date])}):
            dates[f"On {date_text(date)}"] = replace(axis, date=date)
        for options in (bands, dates):
            add_choices(menu, options, axis, partial(self._set_axis, side))

    def _set_axis(self, side: int, axis: Axis) -> None:
        across, up = self._session.display.axes
        self._session.show(axes=(across, axis) if side else (axis, up))

    def _fetch(self, *, background: bool = False) -> None:
        segment = self._session.segment
        display = self._session.display
        if segment and display.active and self.isVisible():
            work = partial(_scene, segment, display.axes, display.active)
            self._session.jobs.start("ellipses", work, self._land, background=background)

    def _land(self, scene: _Contents | None) -> None:
        self._scene = scene
        self._density.setVisible(scene is not None)
        if scene:
            (left, bottom), (right, top) = scene.extent.tolist()
            shades = np.column_stack([np.full((256, 3), QColor(theme().muted).value()), np.linspace(0, 150, 256)])
            self._density.setImage(scene.density, levels=(0, max(scene.density.max(), 1)), lut=shades.astype(np.uint8))
            self._density.setRect(QRectF(left, bottom, right - left, top - bottom))
            self.set_limits((left, right), (bottom, top))
            self._name(scene)
        self._draw_ellipses()
        self._draw_path()

    def _name(self, scene: _Contents) -> None:
        across, up = scene.channels
        subject = "Clusters" if scene.outlines else "Pixels"
        if across.date == up.date:
            self.title.setText(f"{subject} on {date_text(across.date)}")
            self.set_axis_titles(bottom=f"{across.band.capitalize()} (counts)", left=f"{up.band.capitalize()} (counts)")
        else:
            self.title.setText(subject)
            self.set_axis_titles(
                bottom=f"{across.band.capitalize()}, {day_and_month(across.date)} (counts)",
                left=f"{up.band.capitalize()}, {day_and_month(up.date)}",
            )

    def _draw_ellipses(self) -> None:
        scene = self._scene
        selection = self._session.selection
        self._lasso.set_shapes([])
        if scene is None:
            self._ellipses.set_shapes([])
            return
        chosen = [number for number in selection.clusters if number in scene.outlines]
        doubtful = [number for number in scene.doubtful if number in scene.outlines]
        in_question = chosen or (doubtful if self._session.step == "clusters" else [])
        self._density.setOpacity(0.5 if in_question else 1)
        shapes = [
            Shape(outline, scene.colours[number], opacity=FADED if in_question else 0.9)
            for number, outline in scene.outlines.items()
        ]
        shapes += [Shape(scene.outlines[number], scene.colours[number], width=2.5, fill=0.5) for number in in_question]
        for number in in_question:
            outline = scene.outlines[number]
            # Above the ellipse, which the text would hide.
            place = outline[:-1, 0].mean(), outline[:, 1].max() + _LABEL_RISE * np.ptp(scene.extent[:, 1])
            shapes.append(Shape([place], theme().text, text=f"{number}: {scene.shares[number]:.0%}", sparse=True))
        self._ellipses.set_shapes(shapes)
        self.set_key([(f"cluster {number}", scene.colours[number]) for number in chosen])
        if selection.lasso and selection.lasso.channels == scene.channels:
            self.draw_lasso(list(selection.lasso.outline), finished=False)

    def _draw_path(self) -> None:
        probe = self._probe
        on_cap = self._scene is not None and self._scene.is_cap
        self._path.set_shapes(
            [
                *(self._field_shapes() if on_cap else ()),
                *self._walk(probe.cursor, is_dot=False),
                *self._walk(probe.dot, is_dot=True),
            ]
        )

    def _field_shapes(self) -> Iterator[Shape]:
        """The selected field's ellipse on each date on show, bold on the active one."""
        field = self._probe.field
        display = self._session.display
        colour = theme().text
        shown = {date: field.signatures[date] for date in display.dates if date in field.signatures} if field else {}
        yield Shape([signature.mean for signature in shown.values()], colour)
        for date, signature in shown.items():
            is_active = date == display.active
            yield Shape(ellipse(signature), colour, width=2.2 if is_active else 1, fill=0.3 if is_active else 0)

    def _walk(self, readings: list[Reading], *, is_dot: bool) -> Iterator[Shape]:
        """Among dozens of dates, only those on show, or the path would be a tangle."""
        display = self._session.display
        colour = theme().text if is_dot else theme().muted
        clear = {reading.date: reading.counts for reading in readings if reading.usable}
        places = {
            date: [clear.get(axis.date or date, {}).get(axis.band, math.nan) for axis in display.axes]
            for date in clear
            if len(readings) <= MOST_SHOWN or date in display.dates
        }
        points = list(places.values())
        yield Shape(points, colour, width=1.4, dashed=not is_dot)
        yield Shape(points[:1], colour, width=1.4, marker=6)
        yield Shape(points[1:], colour, width=0, fill=1, marker=5)
        yield Shape([place for date, place in places.items() if date == display.active], colour, width=1.6, marker=12)

    def _pick(self, point: QPointF) -> None:
        units = np.array(self.box.viewPixelSize())
        outlines = self._scene.outlines if self._scene else {}
        gaps = {
            number: float(np.hypot(*((outline[:-1].mean(axis=0) - (point.x(), point.y())) / units)))
            for number, outline in outlines.items()
        }
        nearest = min((number for number in gaps if gaps[number] <= _PICK_REACH), key=gaps.__getitem__, default=None)
        self._session.pick_cluster(nearest, adding=QApplication.keyboardModifiers() != Qt.KeyboardModifier.NoModifier)
