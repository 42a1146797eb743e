"""Clusters in brightness and greenness, with a pixel's path through the dates."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor

from workstation.core.arrays import Floats
from workstation.core.signature import ellipse
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.image_view import date_text
from workstation.gui.views.plot import Plot, Shape
from workstation.gui.views.probe import Probe
from workstation.workflows import results
from workstation.workflows.clusters import cluster_colour, clusters_of
from workstation.workflows.evidence import Reading, cap_channels, cap_extent, cluster_ellipses, scatter
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment

_ABOUT = (
    "Each ellipse is a cluster on the active date, one standard deviation around its mean, in the colour of its label. "
    "The grey cloud is all pixels. The line is the pixel's path through the dates, ringed on the active one.\n"
    "Click an ellipse to light up its pixels."
)
_MOST_BINS = 90
_PICK_REACH = 25


@dataclass(frozen=True, eq=False)
class _Scene:
    """`extent` is (low, high) by (brightness, greenness)."""

    date: datetime.date
    extent: Floats
    density: Floats
    outlines: dict[int, Floats]
    colours: dict[int, str]


def _scene(segment: Segment, date: datetime.date) -> _Scene:
    clustering, channels = results.latest(segment, Kind.CLUSTERS), cap_channels(date)

    def measure() -> tuple[Floats, dict[int, Floats]]:
        pixels = scatter(segment, channels)
        bins = min(_MOST_BINS, math.isqrt(len(pixels)) // 2 + 8)
        counts, _ = np.histogramdd(pixels[np.isfinite(pixels).all(axis=1)], bins, cap_extent(segment).T.tolist())
        found = cluster_ellipses(segment, clustering, channels) if clustering else {}
        return np.log1p(counts), {number: ellipse(signature, vertices=25) for number, signature in found.items()}

    density, outlines = segment.derived(("ellipses", date), measure, version=clustering and clustering.id)
    legend, clusters = segment.project.legend, clusters_of(segment, clustering) if clustering else []
    # Clusters take their labels from everyone's dots, which an analyst working alone must not see.
    colours = {
        it.id: legend.named(it.label).colour if it.label and segment.project.sees_others else cluster_colour(it.id)
        for it in clusters
    }
    return _Scene(date, cap_extent(segment), density, outlines, colours)


class EllipsePlot(Plot):
    def __init__(self, session: Session, probe: Probe) -> None:
        super().__init__("Clusters", _ABOUT, "Greenness", "Brightness (counts)")
        self._session, self._probe = session, probe
        self._scene: _Scene | None = None
        self._density = pg.ImageItem(axisOrder="col-major")
        self.box.addItem(self._density, ignoreBounds=True)
        self._ellipses, self._path = self.add_layer(), self.add_layer()
        session.segment_changed.connect(lambda: self._land(None))
        session.data_changed.connect(self._fetch)
        session.display_changed.connect(self._fetch)
        session.selection_changed.connect(self._draw_ellipses)
        session.attention_changed.connect(lambda: self.set_lit("ellipses" in session.attention.evidence))
        probe.changed.connect(self._draw_path)
        self.restyled.connect(lambda: self._land(self._scene))
        self.clicked.connect(self._pick)

    def _fetch(self) -> None:
        segment, date = self._session.segment, self._session.display.active
        if segment and date:
            self._session.jobs.start("ellipses", lambda: _scene(segment, date), self._land)

    def _land(self, scene: _Scene | None) -> None:
        self._scene = scene
        self._density.setVisible(scene is not None)
        if scene:
            (left, bottom), (right, top) = scene.extent.tolist()
            shades = np.column_stack([np.full((256, 3), QColor(theme().muted).value()), np.linspace(0, 150, 256)])
            self._density.setImage(scene.density, levels=(0, max(scene.density.max(), 1)), lut=shades.astype(np.uint8))
            self._density.setRect(QRectF(left, bottom, right - left, top - bottom))
            self.set_limits((left, right), (bottom, top))
            self.title.setText(f"{'Clusters' if scene.outlines else 'Pixels'} on {date_text(scene.date)}")
        self._draw_ellipses()
        self._draw_path()

    def _draw_ellipses(self) -> None:
        scene, chosen = self._scene, self._session.selection.cluster
        shapes = []
        if scene:
            opacity = 0.9 if chosen is None else 0.35
            shapes = [
                Shape(outline, scene.colours[number], opacity=opacity) for number, outline in scene.outlines.items()
            ]
            if chosen in scene.outlines:
                shapes.append(Shape(scene.outlines[chosen], scene.colours[chosen], width=2.5, fill=0.4))
        self._ellipses.set_shapes(shapes)
        self.set_key([(f"cluster {chosen}", scene.colours[chosen])] if scene and chosen in scene.colours else [])

    def _draw_path(self) -> None:
        probe = self._probe
        self._path.set_shapes(
            [*self._field_shapes(), *self._walk(probe.cursor, is_dot=False), *self._walk(probe.dot, is_dot=True)]
        )

    def _field_shapes(self) -> Iterator[Shape]:
        """The selected field's ellipse on each date on show, bold on the active one."""
        field, display, colour = self._probe.field, self._session.display, theme().text
        shown = {date: field.signatures[date] for date in display.dates if date in field.signatures} if field else {}
        yield Shape([signature.mean for signature in shown.values()], colour)
        for date, signature in shown.items():
            yield Shape(
                ellipse(signature), colour, 2.2 if date == display.active else 1, fill=0.3 * (date == display.active)
            )

    def _walk(self, readings: list[Reading], *, is_dot: bool) -> Iterator[Shape]:
        """Among dozens of dates, only those on show, or the path would be a tangle."""
        display, colour = self._session.display, theme().text if is_dot else theme().muted
        kept = [it for it in readings if it.usable and (len(readings) <= 8 or it.date in display.dates)]
        points = [(it.brightness, it.greenness) for it in kept]
        yield Shape(points, colour, width=1.4, dashed=not is_dot)
        yield Shape(points[:1], colour, width=1.4, marker=6)
        yield Shape(points[1:], colour, width=0, fill=1, marker=5)
        yield Shape(
            [(it.brightness, it.greenness) for it in kept if it.date == display.active], colour, width=1.6, marker=12
        )

    def _pick(self, point: QPointF) -> None:
        if self._scene and self._scene.outlines:
            units = np.array(self.box.viewPixelSize())
            gaps = {
                number: float(np.hypot(*((outline[:-1].mean(axis=0) - (point.x(), point.y())) / units)))
                for number, outline in self._scene.outlines.items()
            }
            nearest = min(gaps, key=gaps.__getitem__)
            again = nearest == self._session.selection.cluster
            self._session.select(cluster=None if again or gaps[nearest] > _PICK_REACH else nearest)
