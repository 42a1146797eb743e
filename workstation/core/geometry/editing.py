"""Edits of fields. Each leaves valid outlines that do not overlap, or raises an `InputError` and changes nothing."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import shapely
import shapely.affinity
import shapely.ops

from workstation.core.arrays import Booleans, Floats
from workstation.core.errors import InputError
from workstation.core.geometry.coverage import (
    COINCIDENT,
    Changes,
    Coverage,
    grown,
    overlap,
    with_gaps_closed,
    without_slivers,
)
from workstation.core.geometry.shapes import NOTHING, Point, Shape, minus, parts, together, united

LEAST_AREA = 0.25
_WIDEST_MERGED_GAP = 2.5


def add(coverage: Coverage, field: int, shape: Shape) -> Changes:
    changes = coverage.fit(field, without_slivers(shape))
    if changes[field].area < LEAST_AREA:
        raise InputError(
            "Nothing would be left of that field.", "Draw it larger, inside the image and clear of others."
        )
    return changes


def move(coverage: Coverage, field: int, by: Point) -> Changes:
    return add(coverage, field, shapely.affinity.translate(coverage[field], *by))


def sharing(coverage: Coverage, point: Point) -> Changes:
    """The fields whose outlines pass through `point`, each with a vertex there."""
    spot = shapely.Point(point)
    return {
        field: shapely.snap(shape, spot, COINCIDENT)
        for field, shape in coverage.near(spot).items()
        if shape.boundary.dwithin(spot, COINCIDENT)
    }


def dragged(shape: Shape, vertex: Point, to: Point) -> Shape:
    """`shape` with one vertex moved, valid or not."""
    return shapely.transform(shape, lambda points: np.where(_is_at(points, vertex)[:, None], to, points))


def move_vertex(coverage: Coverage, vertex: Point, to: Point, only: int | None = None) -> Changes:
    """Move a vertex of every field that has it, or `only` of one. A point on an edge first becomes a vertex."""
    shapes = {field: shape for field, shape in sharing(coverage, vertex).items() if only in (None, field)}
    return _reshape(coverage, {field: _without_repeats(dragged(shape, vertex, to)) for field, shape in shapes.items()})


def insert_vertex(coverage: Coverage, point: Point) -> Changes:
    return _reshape(coverage, sharing(coverage, point))


def delete_vertex(coverage: Coverage, vertex: Point) -> Changes:
    """A hole, or one of several parts, that would be left with two vertices goes altogether."""

    def thinned(polygon: shapely.Polygon) -> shapely.Polygon:
        rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon))
        shell, *holes = (ring[~_is_at(ring, vertex)] for ring in rings)
        return shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 3]) if len(shell) >= 3 else NOTHING

    def remains_of(shape: Shape) -> Shape:
        return together(part for part in map(thinned, parts(shape)) if not part.is_empty)

    return _reshape(coverage, {field: remains_of(shape) for field, shape in sharing(coverage, vertex).items()})


def split(
    coverage: Coverage, line: Sequence[Point], new_ids: Iterator[int], only: Collection[int] = ()
) -> tuple[Changes, dict[int, int]]:
    """Cut the fields that `line` runs across, or `only` those. Also gives the field that each new one came from.

    The largest piece keeps the id.
    """
    blade = _overshooting(line)
    changes = Changes()
    parents = {}
    for field, shape in coverage.near(blade).items():
        shape = changes.get(field, shape)
        pieces = sorted(parts(shapely.ops.split(shape, blade)), key=lambda piece: -piece.area)
        pieces = [piece for piece in pieces if piece.area >= LEAST_AREA]
        if (not only or field in only) and len(pieces) > len(parts(shape)):
            changes[field] = NOTHING
            for index, piece in enumerate(pieces):
                piece_id = next(new_ids) if index else field
                parents[piece_id] = field
                changes = coverage.fit(piece_id, piece, changes, close_gaps=False)
    if not parents:
        raise InputError("The line cuts no field in two.", "Draw it from one side of a field right to the other.")
    return changes, parents


def merge(coverage: Coverage, fields: Sequence[int]) -> Changes:
    """Join fields under the first one's id, across any track between them."""
    if len(fields) < 2:
        raise InputError("Merging takes two or more fields.", "Choose the others as well.")
    joined = coverage[fields[0]]
    for field in fields[1:]:
        joined = united([with_gaps_closed(joined, coverage[field], _WIDEST_MERGED_GAP), coverage[field]])
    # Cracks a hair wide may be left where the two met.
    joined = grown(grown(joined, 10 * COINCIDENT), -10 * COINCIDENT)
    return coverage.fit(fields[0], joined.simplify(100 * COINCIDENT), dict.fromkeys(fields, NOTHING), close_gaps=False)


def cut_out(coverage: Coverage, shape: Shape, only: Collection[int] = ()) -> Changes:
    """Take `shape` out of the fields under it, or `only` out of those: a hole, or a bite."""
    changes = Changes()
    for field, outline in coverage.near(shape).items():
        if (not only or field in only) and overlap(outline, shape):
            rest = without_slivers(minus(changes.get(field, outline), shape))
            changes = coverage.fit(field, rest, changes, close_gaps=False)
    return changes


def _reshape(coverage: Coverage, shapes: Changes) -> Changes:
    if not shapes:
        raise InputError("No field has a vertex there.", "Pick a point on a field's outline.")
    if not all(shape.is_valid and shape.area >= LEAST_AREA for shape in shapes.values()):
        raise InputError("That would make an outline cross itself or vanish.", "Move it less far, or delete the field.")
    changes = dict.fromkeys(shapes, NOTHING) | Changes()
    for field, shape in shapes.items():
        changes = coverage.fit(field, shape, changes, close_gaps=False)
    if any(changes[field].area < LEAST_AREA for field in shapes):
        raise InputError("That would leave nothing of a field.", "Move it less far, or delete the field.")
    return changes


def _is_at(points: Floats, point: Point) -> Booleans:
    return np.asarray(np.abs(points - point).max(axis=1) <= COINCIDENT)


def _without_repeats(shape: Shape) -> Shape:
    return shapely.remove_repeated_points(shape) if shape.is_valid else shape


def _overshooting(line: Sequence[Point]) -> shapely.LineString:
    """A line snapped to an edge may stop a hair short of it."""
    points = np.array([point for index, point in enumerate(line) if index == 0 or point != line[index - 1]], float)
    if len(points) < 2:
        raise InputError("A line needs two points.", "Give one on each side of the field.")
    for end, inner in ((0, 1), (-1, -2)):
        direction = points[end] - points[inner]
        points[end] += direction * (1000 * COINCIDENT / np.linalg.norm(direction))
    return shapely.LineString(points)
