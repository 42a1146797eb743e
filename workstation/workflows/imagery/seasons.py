"""Reading a segment's pixels as whole seasons, in their surroundings."""

import datetime
from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.composites import Compositor
from workstation.core.classification.context import REACH
from workstation.core.classification.season import Season
from workstation.core.geometry import Window
from workstation.core.parallel import in_parallel, one_thread_for_algebra
from workstation.core.progress import tracked
from workstation.core.signature import Channel
from workstation.store.geotiff import TILE
from workstation.store.rasters import Points
from workstation.workflows.project.channels import season_channels
from workstation.workflows.project.derived import Recorded, derived
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_SAMPLE_PIXELS = 8_000
_PATCH_REACH = 48
_PIXELS_AT_ONCE = 512
_SIDE = 2 * REACH + 1
_MOST_HELD_VALUES = 128 << 20
_MOST_READ_VALUES = 24 << 20


def features_at(
    segment: Segment, points: Points, season: Season | None = None, dtype: DTypeLike = np.float32
) -> Floats:
    """The scaled description (points, features) of pixels, by every date and layer and by their surroundings.

    `points` are arrays of rows and columns. The features are those of `season`, by default `season_of(segment)`.
    """
    season = season or season_of(segment)
    rows, cols = points
    found = np.empty((len(rows), len(season.axes) + season.surrounding_features), dtype)
    if not len(rows):
        return found
    tiles = rows // TILE * segment.grid.width + cols // TILE
    order = np.argsort(tiles, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1)
    reader = CompositeReader(segment, season.compositor)

    def fill(own: Integers) -> None:
        summaries = _summaries_together(reader, season, rows[own], cols[own])
        for start in range(0, len(own), _PIXELS_AT_ONCE):
            part = slice(start, start + _PIXELS_AT_ONCE)
            found[own[part]] = season.features(summaries[part])

    with one_thread_for_algebra():
        for _ in zip(tracked(groups, "Reading the surroundings"), in_parallel(fill, groups), strict=True):
            pass
    return found


def season_of(
    segment: Segment, dates: Sequence[datetime.date] = (), features: str | None = None, layers: str | None = None
) -> Season:
    """How the segment's pixels are described: by default from every date's bands, and the layers as each is set."""
    return _season(segment, season_channels(segment, tuple(dates), features or "bands", layers))


@derived(keep=4)
def _season(segment: Segment, channels: tuple[Channel, ...]) -> Season:
    whole = segment.grid.whole
    centre = Window(whole.height // 2, whole.width // 2, 0, 0)
    tile = Window(centre.top // TILE * TILE, centre.left // TILE * TILE, TILE, TILE)
    middle = centre.grown(_PATCH_REACH).within(tile).within(whole)
    with one_thread_for_algebra():
        scene = segment.pixels(channels, whole.thinned(_SAMPLE_PIXELS))
        return Season.of(channels, scene, segment.pixels(channels, middle))


class CompositeReader:
    """Reads a segment's composites. Where all of them fit into memory, the dates are read only once."""

    def __init__(self, segment: Segment, compositor: Compositor) -> None:
        self.whole = segment.grid.whole
        self._segment = segment
        self._compositor = compositor
        fits = self.whole.height * self.whole.width * len(compositor.composites) <= _MOST_HELD_VALUES
        self._held = Recorded.of(lambda: _held_composites(segment.project, segment, compositor)) if fits else None

    def within(self, window: Window) -> Floats:
        """The composites (rows, cols, composites) of a window inside the segment."""
        # Asking whether they are current also notes what they rest on, for whoever is recording.
        if self._held is not None and self._held.is_current:
            return np.moveaxis(self._held.value[:, *window.slices], 0, -1)
        return np.moveaxis(_composed(self._segment, self._compositor, window), 0, -1)

    def at(self, rows: Integers, cols: Integers) -> Floats:
        """The composites (..., composites) at `rows` and `cols`. Past the segment's edge, its last pixels repeat."""
        rows, cols = np.broadcast_arrays(rows.clip(0, self.whole.height - 1), cols.clip(0, self.whole.width - 1))
        if self._held is not None:
            return np.moveaxis(self._held.value[:, rows, cols], 0, -1)
        pixels = self._segment.pixels(self._compositor.channels, (rows.ravel(), cols.ravel()))
        return self._compositor.compose(pixels).astype(np.float16).reshape(*rows.shape, -1)


@derived()
def _held_composites(_: Project, segment: Segment, compositor: Compositor) -> Floats:
    """The project keeps them, and so only for one segment at a time."""
    return _composed(segment, compositor, segment.grid.whole, "Reading the season")


def _composed(segment: Segment, compositor: Compositor, window: Window, title: str | None = None) -> Floats:
    """The composites (composites, rows, cols), in half precision. Each stored tile is unpacked as seldom as may be."""
    height = TILE
    while height > 1 and height * TILE * len(compositor.channels) > _MOST_READ_VALUES:
        height //= 2
    pieces = [
        Window(top, left, height, TILE).within(window)
        for left in range(window.left // TILE * TILE, window.right, TILE)
        for top in range(window.top // height * height, window.bottom, height)
    ]
    found = np.empty((len(compositor.composites), *window.shape), np.float16)

    def fill(piece: Window) -> None:
        composites = compositor.compose(segment.pixels(compositor.channels, piece))
        found[:, *piece.relative_to(window).slices] = np.moveaxis(composites, -1, 0)

    with one_thread_for_algebra():
        for _ in zip(tracked(pieces, title) if title else pieces, in_parallel(fill, pieces), strict=True):
            pass
    return found


def _summaries_together(reader: CompositeReader, season: Season, rows: Integers, cols: Integers) -> Floats:
    """Of pixels near enough to each other for one read. Where they are few, their squares are laid side by side."""
    window = Window.spanning(rows.min(), cols.min(), rows.max() + 1, cols.max() + 1)
    if len(rows) * _SIDE**2 < window.height * window.width:
        offsets = np.arange(-REACH, REACH + 1)
        squares = reader.at(offsets[:, None] + rows.repeat(_SIDE), (cols[:, None] + offsets).ravel())
        return season.in_surroundings(squares)[0, ::_SIDE]
    wide = window.grown(REACH)
    read = wide.within(reader.whole)
    missing = (read.top - wide.top, wide.bottom - read.bottom), (read.left - wide.left, wide.right - read.right)
    planes = np.pad(np.moveaxis(reader.within(read), -1, 0), ((0, 0), *missing), "edge")
    return season.in_surroundings(np.moveaxis(planes, 0, -1))[rows - window.top, cols - window.left]
