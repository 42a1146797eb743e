"""Reading a segment's pixels as whole seasons, in their surroundings."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification.composites import Compositor
from workstation.core.classification.context import REACH
from workstation.core.classification.season import SeasonContext
from workstation.core.geometry import Window
from workstation.core.parallel import in_parallel, loading_beside, one_thread_for_algebra, tracked_in_parallel
from workstation.core.signature import Channel
from workstation.store.layout import TILE
from workstation.store.rasters import Points
from workstation.workflows.imagery.kept import is_worth_keeping, kept
from workstation.workflows.project.channels import season_channels
from workstation.workflows.project.derived import Recorded, derived
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_SAMPLE_PIXELS = 8_000
_PATCH_REACH = 48
_PIXELS_AT_ONCE = 1024
_SIDE = 2 * REACH + 1
_MOST_HELD_VALUES = 256 << 20
_MOST_READ_VALUES = 24 << 20


def features_at(
    segment: Segment, points: Points, season: SeasonContext | None = None, *, as_halves: bool = False
) -> Floats:
    """The scaled description (points, features) of pixels, by every date and layer and by their surroundings.

    `points` are arrays of rows and columns. The features are those of `season`, by default `season_of(segment)`.
    They are float32, or float16 `as_halves`.
    """
    season = season or season_of(segment)
    if not len(points[0]):
        return _features(segment, points, season, as_halves)
    arguments = *points, *season.arrays.values()
    kind = "features in halves" if as_halves else "features"
    return kept(
        segment, season.channels, kind, arguments, lambda: {"features": _features(segment, points, season, as_halves)}
    )["features"]


def describe_ahead(segment: Segment, places: Integers, season: SeasonContext) -> None:
    """Keep the features at `places` (2, points) for a later command, which then need not read the season."""
    if is_worth_keeping(segment, season.channels):
        features_at(segment, (places[0], places[1]), season)


def _features(segment: Segment, points: Points, season: SeasonContext, as_halves: bool) -> Floats:
    rows, cols = points
    found = np.empty(
        (len(rows), len(season.axes) + season.surrounding_features), np.float16 if as_halves else np.float32
    )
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
            found[own[part]] = season.features(summaries[:, part], as_halves=as_halves)

    with one_thread_for_algebra():
        list(tracked_in_parallel(fill, groups, "Reading the surroundings"))
    return found


def season_of(
    segment: Segment, dates: Sequence[datetime.date] = (), features: str | None = None, layers: str | None = None
) -> SeasonContext:
    """How the segment's pixels are described: by default from every date's bands, and the layers as each is set."""
    return _season(segment, season_channels(segment, tuple(dates), features or "bands", layers))


@derived(keep=4)
def _season(segment: Segment, channels: tuple[Channel, ...]) -> SeasonContext:
    whole = segment.grid.whole
    centre = Window(whole.height // 2, whole.width // 2, 0, 0)
    tile = Window(centre.top // TILE * TILE, centre.left // TILE * TILE, TILE, TILE)
    middle = centre.grown(_PATCH_REACH).within(tile).within(whole)

    def learn() -> dict[str, Floats]:
        with one_thread_for_algebra():
            scene, patch = in_parallel(partial(segment.pixels, channels), [whole.thinned(_SAMPLE_PIXELS), middle])
            return SeasonContext.of(channels, scene, patch).arrays

    return SeasonContext.from_arrays(channels, kept(segment, channels, "season", (), learn))


def padding(inner: Window, outer: Window) -> tuple[tuple[int, int], tuple[int, int]]:
    """The rows above and below, and the columns to the left and right, that `outer` has beyond `inner`."""
    return (inner.top - outer.top, outer.bottom - inner.bottom), (inner.left - outer.left, outer.right - inner.right)


class CompositeReader:
    """Reads a segment's composites. Where all of them fit into memory, the dates are read only once."""

    def __init__(self, segment: Segment, compositor: Compositor) -> None:
        self.whole = segment.grid.whole
        self._segment = segment
        self._compositor = compositor
        self.holds_all = self.whole.height * self.whole.width * len(compositor.composites) <= _MOST_HELD_VALUES
        self._held = (
            Recorded.of(lambda: _held_composites(segment.project, segment, compositor)) if self.holds_all else None
        )

    def within(self, window: Window, margin: int = 0) -> Floats:
        """The composites (rows, cols, composites) of a window inside the segment, with a `margin` all round.

        Past the segment's edge, its last pixels repeat.
        """
        wide = window.grown(margin)
        read = wide.within(self.whole)
        # Asking whether they are current also notes what they rest on, for whoever is recording.
        if self._held is not None and self._held.is_current:
            planes = self._held.value[:, *read.slices]
        else:
            planes = _composed(self._segment, self._compositor, read)
        if read != wide:
            planes = np.pad(planes, ((0, 0), *padding(read, wide)), "edge")
        return np.moveaxis(planes, 0, -1)

    def at(self, rows: Integers, cols: Integers) -> Floats:
        """The composites (..., composites) at `rows` and `cols`. Past the segment's edge, its last pixels repeat."""
        rows, cols = np.broadcast_arrays(rows.clip(0, self.whole.height - 1), cols.clip(0, self.whole.width - 1))
        if self._held is not None:
            return np.moveaxis(self._held.value[:, rows, cols], 0, -1)
        pixels = self._segment.pixels(self._compositor.channels, (rows.ravel(), cols.ravel()))
        return self._compositor.compose(pixels, as_halves=True).reshape(*rows.shape, -1)


@derived()
def _held_composites(_: Project, segment: Segment, compositor: Compositor) -> Floats:
    """The project keeps them, and so only for one segment at a time."""

    def compose() -> dict[str, Floats]:
        return {"composites": _composed(segment, compositor, segment.grid.whole, "Reading the season")}

    # Whoever wants the composites needs the compiled loops next, and loading those takes as long as reading the cache.
    with loading_beside("numba"):
        return kept(segment, compositor.channels, "composites", [compositor.cover], compose)["composites"]


def _composed(segment: Segment, compositor: Compositor, window: Window, title: str | None = None) -> Floats:
    """The composites (composites, rows, cols), in half precision.

    With a `title` the work is long, and is shared among the cores tile by tile. Otherwise it is read in few parts.
    """
    parts = window.blocks(TILE) if title else [window]
    height = max(_MOST_READ_VALUES // (parts[0].width * len(compositor.channels)), 1)
    pieces = [
        replace(part, top=top, height=height).within(part)
        for part in parts
        for top in range(part.top, part.bottom, height)
    ]
    found = np.empty((len(compositor.composites), *window.shape), np.float16)

    def fill(piece: Window) -> None:
        composites = compositor.compose(segment.pixels(compositor.channels, piece), as_halves=True)
        found[:, *piece.relative_to(window).slices] = np.moveaxis(composites, -1, 0)

    with one_thread_for_algebra():
        list(tracked_in_parallel(fill, pieces, title) if title else in_parallel(fill, pieces))
    return found


def _summaries_together(reader: CompositeReader, season: SeasonContext, rows: Integers, cols: Integers) -> Floats:
    """The summaries (values, pixels) of pixels near enough to each other for one read.

    Where they are few, their squares are laid side by side.
    """
    window = Window.spanning(rows.min(), cols.min(), rows.max() + 1, cols.max() + 1)
    if len(rows) * _SIDE**2 < window.height * window.width:
        offsets = np.arange(-REACH, REACH + 1)
        squares = reader.at(offsets[:, None] + rows.repeat(_SIDE), (cols[:, None] + offsets).ravel())
        summaries, _ = next(season.strips(squares))
        return summaries[:, 0, ::_SIDE]
    found = np.empty((len(season.compositor.composites) + season.surrounding_features, len(rows)), np.float32)
    top = window.top
    for summaries, seen in season.strips(reader.within(window, REACH)):
        own = np.flatnonzero((rows >= top) & (rows < top + len(seen)))
        found[:, own] = summaries[:, rows[own] - top, cols[own] - window.left]
        top += len(seen)
    return found
