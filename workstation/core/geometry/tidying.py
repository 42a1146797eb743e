"""Redrawing a ragged chain of points as a few straight lines and circular arcs."""

import itertools

import numpy as np
import shapely

from workstation.core.arrays import Floats, Integers

# A line must save this much squared distance, in square pixels, to be worth its vertex. An arc must save more.
_LINE_PRICE = 2.5
_ARC_PRICE = 5.0
_SMALL_RING = 60  # points: a smaller ring buys its lines cheaper, or it would become a triangle
# Only what could be the rim of a pivot is drawn as an arc.
_LEAST_RADIUS = 6.0
_LEAST_POINTS_A_RADIUS = 1.8  # about a quarter of a turn
_ROUGHEST_ARC = 0.4  # root mean square, in pixels
_ARC_STEP = np.radians(15)
_MOST_BENDS_A_PIECE = 128
_FARTHEST_CORNER = 2.0


def tidy(points: Floats, *, closed: bool) -> Floats:
    """The vertices (m, 2) that draw a chain of `points` (n, 2), which lie about a pixel apart.

    Each piece is a least-squares fit, so it gives as much area as it takes. A closed chain ends on its first vertex.
    """
    centre = points.mean(axis=0)
    points = points - centre
    # Most borders are straight, and no second line could save its price on them.
    if not closed and np.linalg.eigvalsh(points.T @ points)[0] < _LINE_PRICE:
        return np.asarray(_line(points) + centre)
    if closed:  # start at what is most likely a corner
        points = np.roll(points, -int(np.hypot(*points.T).argmax()), axis=0)
    pieces = _best_pieces(points, _LINE_PRICE * (min(1, len(points) / _SMALL_RING) if closed else 1))
    for before, after in itertools.pairwise(pieces + pieces[:1] if closed else pieces):
        before[-1] = after[0] = meeting_point(np.array([before[[-1, -2]], after[:2]]))
    vertices: Floats = np.vstack([pieces[0][:1], *(piece[1:] for piece in pieces)]) + centre
    return vertices


def meeting_point(ends: Floats) -> Floats:
    """Where lines meet. `ends` (lines, 2, 2) holds the loose end of each, then another point on it."""
    middle = ends[:, 0].mean(axis=0)
    normals = (ends[:, 1] - ends[:, 0])[:, ::-1] * (1, -1)
    normals /= np.hypot(*normals.T).clip(1e-9)[:, None]
    offsets = (normals * (ends[:, 0] - middle)).sum(axis=1)
    # Lines that are nearly parallel cross far away, so a slight pull holds the point near their ends.
    shift = np.linalg.solve(normals.T @ normals + 0.02 * np.eye(2), normals.T @ offsets)
    point: Floats = middle + shift / max(1, np.hypot(*shift) / _FARTHEST_CORNER)
    return point


def _best_pieces(points: Floats, line_price: float) -> list[Floats]:
    """The run of lines and arcs, each as its vertices, with the least error plus price: by dynamic programming."""
    cuts = _possible_cuts(points)
    terms = np.column_stack([np.ones(len(points)), points, (points**2).sum(axis=1)])
    moments = np.insert(np.cumsum(terms[:, :, None] * terms[:, None], axis=0), 0, 0, axis=0)[cuts]
    reach = min(len(cuts) - 1, _MOST_BENDS_A_PIECE)
    starts = (np.arange(len(cuts) - 1)[:, None] - np.arange(reach)).clip(0)
    line_errors, arc_errors, centres = _fit(moments[1:, None] - moments[starts])
    costs = np.minimum(line_errors + line_price, arc_errors + _ARC_PRICE)

    least, choices = np.zeros(len(cuts)), []
    for last, (options, prices) in enumerate(zip(starts, costs, strict=True)):
        totals = least[options] + prices
        choices.append(totals.argmin())
        least[last + 1] = totals[choices[-1]]

    pieces, end = [], len(cuts) - 1
    while end:
        chosen = end - 1, choices[end - 1]
        run = points[cuts[starts[chosen]] : cuts[end]]
        is_arc = costs[chosen] < line_errors[chosen] + line_price
        pieces.append(_arc(run, centres[chosen]) if is_arc else _line(run))
        end = starts[chosen]
    return pieces[::-1]


def _possible_cuts(points: Floats) -> Integers:
    """The indices at which a piece may start or stop: the chain's ends, and either side of each bend."""
    if len(points) < 3:
        return np.array([0, len(points)])
    numbered = shapely.linestrings(np.column_stack([points, np.arange(len(points))]))
    bends = shapely.get_coordinates(shapely.simplify(numbered, 0.35, preserve_topology=False), include_z=True)[1:-1, 2]
    return np.unique(np.concatenate([[0, len(points)], bends, bends + 1])).astype(int)


def _fit(moments: Floats) -> tuple[Floats, Floats, Floats]:
    """The squared errors (...) of the best line and the best arc through runs of points, and the arc's centre (..., 2).

    `moments` (..., 4, 4) sums the products of 1, x, y and z = x² + y². A circle is a regression of z on x and y.
    """
    (count, x, y, z), (_, xx, xy, xz), (_, _, yy, yz), (_, _, _, zz) = np.moveaxis(moments, (-2, -1), (0, 1))
    xx, xy, yy = xx - x * x / count, xy - x * y / count, yy - y * y / count
    xz, yz, zz = xz - x * z / count, yz - y * z / count, zz - z * z / count
    line_errors = (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)
    determinant = (xx * yy - xy * xy).clip(1e-9)
    a, b = (xz * yy - yz * xy) / (2 * determinant), (yz * xx - xz * xy) / (2 * determinant)
    squared_radius = ((z - 2 * (a * x + b * y)) / count + a * a + b * b).clip(1e-9)
    arc_errors = (zz - 2 * (a * xz + b * yz)) / (4 * squared_radius)
    radius = np.sqrt(squared_radius)
    plausible = (radius >= _LEAST_RADIUS) & (count >= _LEAST_POINTS_A_RADIUS * radius)
    plausible &= (arc_errors <= count * _ROUGHEST_ARC**2) & (arc_errors < line_errors / 10)
    return line_errors, np.where(plausible, arc_errors, np.inf), np.stack([a, b], axis=-1)


def _line(run: Floats) -> Floats:
    middle = run.mean(axis=0)
    direction = np.linalg.eigh((run - middle).T @ (run - middle)).eigenvectors[:, -1]
    ends: Floats = middle + np.outer((run[[0, -1]] - middle) @ direction, direction)
    return ends


def _arc(run: Floats, centre: Floats) -> Floats:
    x, y = (run - centre).T
    first, last = np.unwrap(np.arctan2(y, x))[[0, -1]]
    angles = np.linspace(first, last, max(3, round(abs(last - first) / _ARC_STEP) + 1))
    # Chords cut inside their circle, so the vertices stand a little outside it.
    radius = np.hypot(x, y).mean() * np.sqrt(_ARC_STEP / np.sin(_ARC_STEP))
    vertices: Floats = centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return vertices
