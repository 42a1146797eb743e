"""Fields as paths: thousands at once, drawn one time a frame for all the views."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
import shapely
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPoint, QPointF, QSize, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen, QPixmap, QTransform

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import Shape
from workstation.core.legend import Legend
from workstation.gui.camera import Camera
from workstation.gui.views.decorations import HALO, INK
from workstation.workflows.project.records import Designation, Field

DRAFT = QColor("#ffe94d")
_MARGIN = 100
_UNCLASSED = "#cfe8ff"
_MOST_FINE_EDGES = 800
_FEW_EDGES = 100
_MOST_SHADOWED_EDGES = 5000
_HATCHES = {Designation.DO: Qt.BrushStyle.BDiagPattern, Designation.DU: Qt.BrushStyle.DiagCrossPattern}


@dataclass(frozen=True, eq=False)
class Outlines:
    """All the vertices (vertices, 2) of some shapes, whether each `joins` the next, and the shape that `owns` it."""

    points: Floats
    joins: Booleans
    owners: Integers
    bounds: Floats

    @classmethod
    def of(cls, shapes: Sequence[Shape]) -> "Outlines":
        drawn = np.array(shapes, object)
        borders = np.where(shapely.get_dimensions(drawn) == 2, shapely.boundary(drawn), drawn)
        lines, owners = shapely.get_parts(borders, return_index=True)
        points, line = shapely.get_coordinates(lines, return_index=True)
        return cls(points, np.diff(line, append=-1) == 0, owners[line], shapely.bounds(drawn).reshape(-1, 4))

    def _within(self, window: Window) -> Booleans:
        left, top, right, bottom = self.bounds.T
        reaches = (right >= window.left) & (left <= window.right) & (bottom >= window.top) & (top <= window.bottom)
        return np.asarray(reaches[self.owners])

    def path(self, transform: QTransform, window: Window | None = None) -> QPainterPath:
        """On the screen; with `window`, only the shapes that reach into it."""
        chosen = slice(None) if window is None else self._within(window)
        xs, ys = on_screen(self.points[chosen], transform).T
        path: QPainterPath = pg.arrayToQPath(xs, ys, connect=self.joins[chosen], finiteCheck=False)
        return path


def on_screen(points: ArrayLike, transform: QTransform) -> Floats:
    scale = transform.m11(), transform.m22()
    shift = transform.dx(), transform.dy()
    return np.asarray(np.reshape(points, (-1, 2)) * scale + shift)


def stroke(
    painter: QPainter, path: QPainterPath, colour: QColor, width: float = 1.6, *, dashed: bool = False, crowd: int = 0
) -> None:
    """A line that shows on any imagery. Wide lines are slow, so among a `crowd` of vertices it is a hairline."""
    is_fine = max(crowd, path.elementCount()) * width <= _MOST_FINE_EDGES
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_fine)
    if is_fine:
        painter.strokePath(path, QPen(HALO, width + 1.5, join=Qt.PenJoinStyle.BevelJoin))
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    painter.strokePath(path, QPen(colour, width if is_fine else 0, style, join=Qt.PenJoinStyle.BevelJoin))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _stroke_finely(painter: QPainter, path: QPainterPath, colour: QColor, *, dashed: bool) -> None:
    """A hairline with a shadow, which takes a tenth of the time of a wide line."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.strokePath(path.translated(1, 1), QPen(HALO, 0))
    painter.strokePath(path, QPen(colour, 0, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))


@dataclass(frozen=True)
class _Style:
    colour: str
    hatch: Qt.BrushStyle | None = None
    dashed: bool = False


@dataclass(frozen=True)
class _Drawn:
    """The fields as seen with the segment's corner at `origin`. `state` holds the zoom and the view's size."""

    state: object
    origin: QPointF
    margin: int
    picture: QPixmap


class FieldLayer:
    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._shown: object = None
        self._groups: dict[_Style, Outlines] = {}
        self._selected = Outlines.of([])
        self._drawn: _Drawn | None = None

    def show(self, fields: Sequence[Field], legend: Legend, selected: Sequence[Field]) -> None:
        if (fields, legend) != self._shown:
            self._shown = fields, legend
            grouped = defaultdict(list)
            # Neighbours share their borders, and there a class's colour should lie on top.
            for field in sorted(fields, key=lambda field: field.class_id is not None):
                crop = legend.get(field.class_id)
                style = _Style(crop.colour if crop else _UNCLASSED, _HATCHES.get(field.designation), field.proposed)
                grouped[style].append(field.shape)
            self._groups = {style: Outlines.of(shapes) for style, shapes in grouped.items()}
        self._selected = Outlines.of([field.shape for field in selected])
        self._drawn = None

    def paint(self, painter: QPainter, size: QSize, density: float) -> None:
        """Once a pan has begun, the picture reaches past the view, so that the pan only has to shift it."""
        if not self._groups:
            return
        transform = self._camera.transform
        state = transform.m11(), transform.m22(), size, density
        origin = QPointF(transform.dx(), transform.dy())
        drawn = self._drawn
        if drawn is None or drawn.state != state:
            drawn = _Drawn(state, origin, 0, self._render(size, density, 0))
        elif (origin - drawn.origin).manhattanLength() > drawn.margin:
            drawn = _Drawn(state, origin, _MARGIN, self._render(size, density, _MARGIN))
        self._drawn = drawn
        painter.drawPixmap((origin - drawn.origin).toPoint() - QPoint(drawn.margin, drawn.margin), drawn.picture)

    def _render(self, size: QSize, density: float, margin: int) -> QPixmap:
        picture = QPixmap((size + 2 * QSize(margin, margin)) * density)
        picture.setDevicePixelRatio(density)
        picture.fill(Qt.GlobalColor.transparent)
        transform = self._camera.transform * QTransform.fromTranslate(margin, margin)
        visible = self._camera.visible.grown(math.ceil(margin / self._camera.zoom))
        paths = {style: outlines.path(transform, visible) for style, outlines in self._groups.items()}
        crowd = sum(path.elementCount() for path in paths.values())
        with QPainter(picture) as painter:
            for style, path in paths.items():
                if style.hatch:
                    painter.fillPath(path, QBrush(QColor(255, 255, 255, 150), style.hatch))
                if _FEW_EDGES < crowd <= _MOST_SHADOWED_EDGES:
                    _stroke_finely(painter, path, QColor(style.colour), dashed=style.dashed)
                else:
                    stroke(painter, path, QColor(style.colour), dashed=style.dashed, crowd=crowd)
            stroke(painter, self._selected.path(transform, visible), INK, 2.6)
        return picture
