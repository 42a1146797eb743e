"""The one-click field: the region around a pixel that looks most like a field, its alternatives, and corrections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import cast

import numpy as np
import scipy
import shapely

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.geometry.edge_features import Contrasts
from workstation.core.geometry.edges import Edges
from workstation.core.geometry.network import FieldModel, logistic
from workstation.core.geometry.region_graph import Graph, basins_of
from workstation.core.geometry.regions import Regions
from workstation.core.geometry.shapes import Point, Shape, pixels_within, window_around
from workstation.core.geometry.tracing import SPECK_PIXELS, outlines
from workstation.core.geometry.window import Window
from workstation.core.parallel import one_thread_for_algebra
from workstation.core.progress import tracked

_LEAST_FIT = 0.02
_SCALE_PULL = 0.04  # a region's worth falls by exp(-this * squared logarithm of its size over the usual size)
_TOLERANCE_GAIN = 0.8
_SCENE_COUNTS_AS = 5  # drawn fields
_LEAST_GROWTH = 1.2  # from one alternative to the next
_LEAST_SHARE_OF_WORTH = 0.2
_PART_TOLERANCE = 0.6  # what an outline lacks, or has too much, is mostly smaller than a field
_MOST_OVERLAP = 0.2  # of a field, that a part to add may hold
_MOST_TAKEN = 0.7  # of a field, that a part to take away may hold
_GRAZE = 1.0  # pixels
_BRIDGED = 1  # pixels on each side: a track this narrow between a field and an added part joins them


@dataclass(frozen=True)
class Preference:
    """Which of the nested regions to prefer."""

    tolerance: float = 1.0  # more prefers larger ones
    drawn_size: float = 1.0  # the usual size, in pixels, of the fields that the analyst has drawn or accepted
    drawn_count: int = 0

    @classmethod
    def of(cls, sizes: Sequence[float], tolerance: float = 1.0) -> "Preference":
        return cls(tolerance, float(np.median(sizes)), len(sizes)) if len(sizes) else cls(tolerance)


@dataclass(frozen=True)
class Choice:
    """An outline, and how many steps it is from the likeliest of its alternatives: above 0 it is a larger region."""

    outline: shapely.Polygon
    step: int


NO_PREFERENCE = Preference()


class FieldGrower:
    """Finds fields in a `season` (dates, bands, rows, cols) in counts, which is NaN where it is not clear.

    The work is done once, here, and any number of threads may then ask for outlines. These are valid polygons, whose x
    is the column and whose y is the row, from the image's top-left corner.
    """

    def __init__(self, season: Floats, model: FieldModel) -> None:
        with one_thread_for_algebra():
            stages = tracked(range(4), "Finding edges")
            next(stages)
            contrasts = Contrasts.of(season)
            self.seen = contrasts.seen
            self.edges = Edges.of(season.reshape(-1, *self.seen.shape))
            next(stages)
            odds = contrasts.edge_odds(model.edge)
            self.edge_strength: Floats = np.where(self.seen, logistic(odds), np.nan)
            next(stages)
            basins = basins_of(odds, self.seen)
            graph = Graph.of(contrasts, odds, basins)
            next(stages)
            self.regions = Regions.of(graph, basins, model.border)
            self.fits = model.fit(self.regions.features).clip(_LEAST_FIT, 1)
        self._starts = self.regions.starts()
        self._places = self._starts[basins].astype(np.int32)
        self._boxes = self.regions.boxes()
        self._scene_size = self._usual_size()
        self.partition = lru_cache(2)(self._partition)

    def grow(self, row: int, col: int, preference: Preference = NO_PREFERENCE, step: int = 0) -> Choice | None:
        """The field that holds a pixel's centre, or the alternative `step` steps from it. None without data."""
        if not self._shows(row, col):
            return None
        node, step = self._chosen(self.regions.around(row, col), preference, step)
        window = self._window(node)
        outline = self._traced(self._mask(node, window), window)
        return Choice(_reaching(outline, shapely.Point(col + 0.5, row + 0.5)), step)

    def add(
        self, field: Shape, stroke: Sequence[Point], preference: Preference = NO_PREFERENCE, step: int = 0
    ) -> Choice | None:
        """The `field` with the parts under a `stroke`, or a single point, added. None if they do not touch it."""
        found = self._parts(field, stroke, preference, step, are_inside=False)
        if found is None:
            return None
        whole, part, window, step = found
        near_both = _dilated(whole) & _dilated(part)
        joined = whole | part | near_both & scipy.ndimage.binary_closing(whole | part, np.ones((3, 3), bool), _BRIDGED)
        pieces, _ = scipy.ndimage.label(joined)
        piece = pieces == np.bincount(pieces[whole]).argmax()
        return Choice(self._traced(piece, window), step) if (piece & part & ~whole).any() else None

    def take_away(
        self, field: Shape, stroke: Sequence[Point], preference: Preference = NO_PREFERENCE, step: int = 0
    ) -> Choice | None:
        """The largest piece of `field` that is left without the parts under a `stroke`. None if nothing is left."""
        found = self._parts(field, stroke, preference, step, are_inside=True)
        if found is None:
            return None
        whole, part, window, step = found
        # The outline strays a little from its pixels, which would leave a thread around the part.
        rest = whole & ~part
        rest &= ~_dilated(part) | scipy.ndimage.binary_opening(rest, np.ones((2, 2), bool))
        pieces, count = scipy.ndimage.label(rest)
        if not count:
            return None
        return Choice(self._traced(pieces == np.bincount(pieces[rest]).argmax(), window), step)

    def _partition(self, preference: Preference) -> tuple[Floats, Integers]:
        """Each node's worth as a field (nodes,), and the node (basins,) that each basin is in when all are chosen."""
        trust = preference.drawn_count / (preference.drawn_count + _SCENE_COUNTS_AS)
        usual = preference.drawn_size**trust * self._scene_size ** (1 - trust)
        excess = np.log(self.regions.sizes / usual, dtype=np.float32)
        gain = _TOLERANCE_GAIN * math.log(preference.tolerance)
        worths = self.fits * np.exp(gain * excess - _SCALE_PULL * excess**2)
        return worths, self.regions.best_partition(worths * self.regions.sizes)

    def _usual_size(self) -> float:
        """The size of the field that an ordinary pixel is in, of those that look most like fields."""
        sizes = self.regions.sizes
        owners = self.regions.best_partition(self.fits * sizes)
        nodes = np.flatnonzero(np.bincount(owners[self.regions.basins[self.seen]]))
        if not len(nodes):
            return 1.0
        # No single region, such as the sea, may outweigh the rest.
        weights = np.minimum(sizes[nodes], self.seen.sum() / 50) * self.fits[nodes] ** 2
        return float(np.quantile(sizes[nodes], 0.5, weights=weights, method="inverted_cdf"))

    def _chosen(self, nested: Integers, preference: Preference, step: int) -> tuple[int, int]:
        """The node that is `step` alternatives from the best of `nested` ones, and the step that could be taken."""
        worths, owners = self.partition(preference)
        best = owners[nested[0]] if owners[nested[0]] in nested else nested[worths[nested].argmax()]
        sizes = self.regions.sizes
        if step == 0:
            return int(best), 0
        kept = [best]
        for node in nested[np.argsort(-worths[nested])]:
            is_new = (np.abs(np.log(sizes[kept] / sizes[node])) >= np.log(_LEAST_GROWTH)).all()
            # However unlikely they are, the wheel has something to offer in both directions.
            is_first = not ((sizes[kept] - sizes[best]) * (sizes[node] - sizes[best]) > 0).any()
            if is_new and (is_first or worths[node] >= _LEAST_SHARE_OF_WORTH * worths[best]):
                kept.append(node)
        kept.sort()
        index = min(max(kept.index(best) + step, 0), len(kept) - 1)
        return kept[index], index - kept.index(best)

    def _parts(
        self, field: Shape, stroke: Sequence[Point], preference: Preference, step: int, *, are_inside: bool
    ) -> tuple[Booleans, Booleans, Window, int] | None:
        """The pixels of `field`, and of the parts under a `stroke`, in one window, and the step that could be taken."""
        around = window_around(field).within(Window(0, 0, *self.seen.shape))
        inside = np.zeros(around.shape, bool)
        inside.put(pixels_within(np.array([field]), around)[1], True)
        if not inside.any():
            return None
        places = np.sort(self._places[around.slices][inside])
        most_shared = (_MOST_TAKEN if are_inside else _MOST_OVERLAP) * len(places)
        preference = replace(preference, tolerance=_PART_TOLERANCE * preference.tolerance)
        steps: dict[int, int] = {}
        for row, col in _pixels_under(stroke, field, are_inside=are_inside):
            nested = self.regions.around(row, col) if self._shows(row, col) else None
            if nested is None or not steps.keys().isdisjoint(nested.tolist()):
                continue
            starts = self._starts[nested]
            shared = np.searchsorted(places, starts + self.regions.sizes[nested]) - np.searchsorted(places, starts)
            if shared[0] <= most_shared:
                node, taken = self._chosen(nested[shared <= most_shared], preference, step)
                steps[node] = taken
        if not steps:
            return None
        boxes = np.vstack([self._boxes[list(steps)], [around.top, around.left, around.bottom, around.right]])
        window = Window.spanning(*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        whole = np.zeros(window.shape, bool)
        whole[around.relative_to(window).slices] = inside
        part = np.zeros(window.shape, bool)
        for node in steps:
            own = self._window(node)
            part[own.relative_to(window).slices] |= self._mask(node, own)
        return whole, part, window, max(steps.values(), key=abs)

    def _shows(self, row: int, col: int) -> bool:
        return 0 <= row < self.seen.shape[0] and 0 <= col < self.seen.shape[1] and bool(self.seen[row, col])

    def _window(self, node: int) -> Window:
        return Window.spanning(*self._boxes[node].tolist())

    def _mask(self, node: int, window: Window) -> Booleans:
        places = self._places[window.slices] - self._starts[node]
        return np.asarray((places >= 0) & (places < self.regions.sizes[node]))

    def _traced(self, region: Booleans, window: Window) -> shapely.Polygon:
        fields = outlines(_without_specks(region).astype(np.uint8), self.edges, window.top, window.left)
        if fields:
            return fields[0]
        rows, cols = np.nonzero(region)  # too few pixels to have a shape
        top = window.top + int(rows.min())
        left = window.left + int(cols.min())
        return shapely.box(left, top, left + int(np.ptp(cols)) + 1, top + int(np.ptp(rows)) + 1)


def _pixels_under(stroke: Sequence[Point], field: Shape, *, are_inside: bool) -> list[tuple[int, int]]:
    """The rows and columns along a `stroke` that lie inside the `field`, or else outside. A click always counts."""
    points = np.array(stroke)
    if len(set(stroke)) > 1:
        points = shapely.get_coordinates(shapely.segmentize(shapely.LineString(stroke), 1))
        # Where a stroke crosses the outline, it grazes parts that it does not mean.
        points = points[shapely.contains_xy(field.buffer(-_GRAZE if are_inside else _GRAZE), points) == are_inside]
    return list(dict.fromkeys((row, col) for col, row in np.floor(points).astype(int).tolist()))


def _dilated(region: Booleans) -> Booleans:
    return np.asarray(scipy.ndimage.binary_dilation(region, np.ones((3, 3), bool), 2 * _BRIDGED))


def _without_specks(region: Booleans) -> Booleans:
    """The region with its small holes filled, and its notches that are one pixel wide."""
    padded = np.pad(region, 1)
    padded[1:-1, 1:-1] |= padded[:-2, 1:-1] & padded[2:, 1:-1] | padded[1:-1, :-2] & padded[1:-1, 2:]
    gaps, _ = scipy.ndimage.label(~padded)
    filled: Booleans = np.bincount(gaps.ravel()) <= SPECK_PIXELS
    filled[0] = True  # the region itself
    filled[gaps[0, 0]] = False  # the ground around it
    return filled[gaps[1:-1, 1:-1]]


def _reaching(field: shapely.Polygon, seed: shapely.Point) -> shapely.Polygon:
    """The field, with a spur out to the seed if tidying has cut that off."""
    if field.contains(seed):
        return field
    shore = field.intersection(seed.buffer(field.distance(seed) + 1, quad_segs=2))
    spur = shore.union(seed.buffer(0.25, cap_style="square")).convex_hull
    return cast(shapely.Polygon, max(shapely.get_parts(field.union(spur)), key=shapely.area))
