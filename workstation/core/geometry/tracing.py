"""From numbered regions of pixels to tidy polygons. A border is drawn once, so neighbours share it exactly."""

from collections import defaultdict

import numpy as np
import shapely

from workstation.core.arrays import Floats, Integers
from workstation.core.geometry.edges import Edges
from workstation.core.geometry.region_graph import components
from workstation.core.geometry.tidying import meeting_point, tidy

SPECK_PIXELS = 8  # a hole or a gap of up to this size is not worth drawing
_SLIVER_AREA = 2.0  # pixels: a smaller face goes to the neighbour along its longest border
_PRECISION = 1 / 1024  # pixels: rounding lets lines that all but coincide do so exactly
_SHORTEST_BORDER = 2  # cracks: the two ends of a border this short are one junction


def outlines(labels: Integers, edges: Edges, top: int = 0, left: int = 0) -> list[shapely.Polygon]:
    """A valid polygon for each region of `labels` (rows, cols), in which 0 is no region. None overlaps another.

    `labels` covers the image of `edges` from the pixel (`top`, `left`) on, and the polygons are in that image's pixel
    coordinates. A region of only a few pixels may vanish.
    """
    return list(outlines_by_label(labels, edges, top, left).values())


def outlines_by_label(labels: Integers, edges: Edges, top: int = 0, left: int = 0) -> dict[int, shapely.Polygon]:
    """The same `outlines`, each under the label of its region."""
    origin, size = np.array([left, top]), np.array(edges.size)
    chains = [shapely.get_coordinates(border) + origin for border in _borders(labels)]
    lines = []
    for vertices in _drawn(chains, edges):
        # What comes within half a pixel of the image's border belongs on it.
        inside = np.where(vertices < 0.5, 0, np.where(vertices > size - 0.5, size, vertices))
        lines.append(shapely.LineString(inside))
    # Redrawn borders may cross. Cutting them where they do, and asking whose each face is, keeps the result valid.
    noded = shapely.get_parts(shapely.union_all(lines, grid_size=_PRECISION))
    faces = shapely.get_parts(shapely.polygonize(noded))
    owners = np.array([_commonest_label(face, labels, origin) for face in faces], int)
    tree = shapely.STRtree(faces)
    for index in np.flatnonzero(shapely.area(faces) < _SLIVER_AREA):
        near = tree.query(faces[index])
        shared = shapely.length(shapely.intersection(faces[index].boundary, faces[near])) * (near != index)
        owners[index] = owners[near[shared.argmax()]] if shared.any() else 0
    wholes = {int(label): shapely.union_all(faces[owners == label]) for label in np.unique(owners[owners > 0])}
    return {label: max(shapely.get_parts(whole), key=shapely.area) for label, whole in wholes.items()}


def _borders(labels: Integers) -> list[shapely.LineString]:
    """The staircases between regions, from junction to junction, with a vertex at every pixel corner."""
    padded = np.pad(labels, 1)
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])[:, None, ::-1] + np.array([(0, 0), (0, 1)])
    level = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])[:, None, ::-1] + np.array([(0, 0), (1, 0)])
    cracks = shapely.multilinestrings(np.vstack([upright, level]))
    return list(shapely.get_parts(shapely.line_merge(cracks)))


def _drawn(chains: list[Floats], edges: Edges) -> list[Floats]:
    """Tidy each chain of pixel corners, and join again the ends that met."""
    tips = np.array([chain[[0, -1]] for chain in chains])
    corners, ends = np.unique(tips.reshape(-1, 2), axis=0, return_inverse=True)
    ends = ends.reshape(-1, 2)
    is_ring = (ends[:, 0] == ends[:, 1]) & (np.bincount(ends.ravel())[ends[:, 0]] == 2)
    is_short = np.array([len(chain) - 1 <= _SHORTEST_BORDER for chain in chains])
    junctions = components(len(corners), ends[is_short].T)[ends]

    cracks = [(chain[:-1] + chain[1:]) / 2 for chain in chains]
    sharpened = np.split(edges.sharpen(np.vstack(cracks)), np.cumsum([len(chain) for chain in cracks]))
    drawn = []
    meeting: defaultdict[int, list[Floats]] = defaultdict(list)
    for index in np.flatnonzero(~is_short):
        vertices = tidy(sharpened[index], closed=is_ring[index])
        drawn.append(vertices)
        if not is_ring[index]:
            meeting[junctions[index, 0]].append(vertices[:2])
            meeting[junctions[index, 1]].append(vertices[:-3:-1])
    for loose_ends in meeting.values():
        point = meeting_point(np.array(loose_ends))
        for view in loose_ends:
            view[0] = point
    return drawn


def _commonest_label(face: shapely.Polygon, labels: Integers, origin: Integers) -> int:
    """The label of most of the pixels in `face` or, if it holds no pixel's centre, of the pixel under it."""
    size = np.array(labels.shape[::-1])
    (left, top), (right, bottom) = (np.reshape(face.bounds, (2, 2)) - origin).astype(int).clip(0, size - 1)
    rows, cols = np.ogrid[top : bottom + 1, left : right + 1]
    within = labels[rows, cols][shapely.contains_xy(face, cols + origin[0] + 0.5, rows + origin[1] + 0.5)]
    return int(np.bincount(within).argmax() if within.size else labels[(top + bottom) // 2, (left + right) // 2])
