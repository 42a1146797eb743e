"""A set of fields that do not overlap, and how a new outline is fitted among them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import shapely

from workstation.core.geometry.shapes import NOTHING, Shape, common, minus, parts, repaired, together, united

COINCIDENT = 1e-6
"""Points this close, in pixels, are one point, and an overlap of less area than this is none."""

_WIDEST_GAP = 0.6
_WIDEST_SLIVER = 0.2

Changes = dict[int, Shape]
"""New outlines by field id. An empty one removes the field."""


class Coverage(Mapping[int, Shape]):
    """Never changed: an edit gives `Changes`, and those give a new coverage."""

    def __init__(self, shapes: Mapping[int, Shape]) -> None:
        self._shapes = dict(shapes)

    def __getitem__(self, field: int) -> Shape:
        return self._shapes[field]

    def __iter__(self) -> Iterator[int]:
        return iter(self._shapes)

    def __len__(self) -> int:
        return len(self._shapes)

    @cached_property
    def _index(self) -> tuple[list[int], shapely.STRtree]:
        return list(self._shapes), shapely.STRtree(list(self._shapes.values()))

    def near(self, shape: Shape, distance: float = COINCIDENT) -> dict[int, Shape]:
        ids, tree = self._index
        found = np.sort(tree.query(shape, predicate="dwithin", distance=distance))
        return {ids[index]: self[ids[index]] for index in found.tolist()}

    def touched(self, shapes: Sequence[Shape]) -> list[int]:
        """The indexes of those `shapes` that meet some field."""
        return list(np.unique(self._index[1].query(np.array(shapes, object), predicate="intersects")[0]).tolist())

    def at(self, x: float, y: float) -> int | None:
        return next(iter(self.near(shapely.Point(x, y))), None)

    def around(self, shape: Shape, changes: Changes, without: Collection[int] = ()) -> dict[int, Shape]:
        """The fields that could touch `shape` once `changes` are made."""
        nearby = self.near(shape, 2 * _WIDEST_GAP) | changes
        return {
            field: outline
            for field, outline in nearby.items()
            if field not in without and outline.dwithin(shape, 2 * _WIDEST_GAP)
        }

    def fit(self, field: int, shape: Shape, changes: Changes | None = None, *, close_gaps: bool = True) -> Changes:
        """Add to `changes` the outline `shape`, trimmed against its neighbours and with no sliver or narrow gap left.

        Neighbours gain a vertex wherever the outline meets them, so that the edge between them is one edge.
        """
        changes = dict(changes or {})
        shape = repaired(shape)
        neighbours = self.around(shape, changes, [field])
        if neighbours and close_gaps:
            shape = with_gaps_closed(shape, united(neighbours.values()))
            neighbours = self.around(shape, changes, [field])
        others = united(neighbours.values())
        if overlap(shape, others):
            shape = without_slivers(minus(shape, others))
        for other, outline in neighbours.items():
            shape = _noded(shape, outline)
            noded = _noded(outline, shape)
            if noded != outline:
                changes[other] = noded
        return changes | {field: shape}


def overlap(one: Shape, other: Shape) -> bool:
    return bool(one.intersects(other)) and common(one, other).area > COINCIDENT


def with_gaps_closed(shape: Shape, others: Shape, widest: float = _WIDEST_GAP) -> Shape:
    """`shape`, grown over any narrow gap between it and `others`, and a hair into them."""
    both = united([shape, others])
    closed = grown(grown(both, widest / 2), -widest / 2)
    gaps = [
        grown(gap, COINCIDENT)
        for gap in parts(common(minus(closed, grown(both, COINCIDENT / 10)), grown(shape, widest)))
        if gap.area > 100 * COINCIDENT and gap.dwithin(shape, COINCIDENT) and gap.dwithin(others, COINCIDENT)
    ]
    return repaired(united([shape, *gaps]).simplify(COINCIDENT / 10)) if gaps else shape


def without_slivers(shape: Shape) -> Shape:
    """Drop parts and spurs too thin to hold anything."""
    shape = repaired(shape)
    opened = grown(grown(shape, -_WIDEST_SLIVER / 2), _WIDEST_SLIVER / 2)
    if abs(opened.length - shape.length) > _WIDEST_SLIVER:
        shape = together(part for part in parts(common(opened, shape)) if part.area > _WIDEST_SLIVER**2)
    return repaired(shape.simplify(COINCIDENT / 20)) if not opened.is_empty else NOTHING


def grown(shape: Shape, distance: float) -> Shape:
    """A buffer that keeps corners sharp."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return repaired(shape.buffer(distance, join_style="mitre", mitre_limit=10))


def _noded(shape: Shape, other: Shape) -> Shape:
    """`shape`, with a vertex wherever one of `other` lies on its outline."""
    if shape.is_empty or other.is_empty:
        return shape
    noded = shapely.remove_repeated_points(shapely.snap(shape, other, COINCIDENT / 5))
    return noded if noded.is_valid else shape
