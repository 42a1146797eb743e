"""Drawing a point to the vertex, edge or pixel corner near it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.geometry.coverage import COINCIDENT
from workstation.core.geometry.shapes import Point, Shape, parts

_CORNER_REACH = 0.25


@dataclass(frozen=True)
class Snap:
    point: Point
    to: Literal["vertex", "edge", "corner"] | None = None


def snap(
    point: Point, shapes: list[Shape], reach: float, *, corners: bool = False, avoiding: Point | None = None
) -> Snap:
    """The nearest vertex of `shapes` within `reach`, else their nearest edge, else a pixel corner.

    The vertex being dragged is the one for `avoiding`, with the edges that end in it.
    """
    edges = _edges(shapes)
    if avoiding is not None:
        edges = edges[np.abs(edges - avoiding).max(axis=2).min(axis=1) > COINCIDENT]
    starts = edges[:, 0]
    spans = edges[:, 1] - edges[:, 0]
    ways = ((point - starts) * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-30)
    vertex = _nearest(point, edges.reshape(-1, 2), reach)
    if vertex:
        return Snap(vertex, "vertex")
    on_edge = _nearest(point, starts + ways.clip(0, 1)[:, None] * spans, reach)
    if on_edge:
        return Snap(on_edge, "edge")
    corner = float(round(point[0])), float(round(point[1]))
    return Snap(corner, "corner") if corners and math.dist(point, corner) <= min(reach, _CORNER_REACH) else Snap(point)


def _edges(shapes: list[Shape]) -> Floats:
    """Every edge (edges, 2 ends, 2)."""
    rings = shapely.get_rings(np.array([part for shape in shapes for part in parts(shape)], object))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])


def _nearest(point: Point, candidates: Floats, reach: float) -> Point | None:
    distances = np.hypot(*(candidates - point).T)
    if not len(distances) or distances.min() > reach:
        return None
    x, y = candidates[distances.argmin()].tolist()
    return x, y
