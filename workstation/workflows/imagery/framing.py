"""Choosing the grid of a new segment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.geometry.antimeridian import TURN
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, is_in_degrees
from workstation.core.geometry.shapes import Shape, minus
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.formats.rasters.aligned import footprint, overlaps
from workstation.formats.scenes.scene import Source
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.map_shapes import in_pixels, polygons_as_saved

Bounds = tuple[float, float, float, float]
_MUCH_COARSER = 1.2
_MOST_OUTSIDE = 0.002
_BOX_STEPS = 8


@dataclass(frozen=True)
class Area:
    """A polygon in `crs`. Without one it is a box, in the imagery's own coordinates or else in degrees."""

    shape: Shape
    crs: str | None = None
    marks_outside: bool = True
    is_across_180: bool = False  # a box that can only be in degrees

    @classmethod
    def of(cls, bounds: Bounds | None, polygon: AnyPath | None) -> "Area | None":
        """That of the bounds or of the file of polygons, whichever is given."""
        check_one_cut(bounds, polygon)
        if polygon:
            return cls.from_file(Path(polygon))
        return cls.within(bounds) if bounds else None

    @classmethod
    def within(cls, bounds: Bounds) -> "Area":
        """The box of west, south, east and north. In degrees, one across the 180th meridian has west above east."""
        west, south, east, north = bounds
        # Exchanged by mistake, west and east would hold most of the world.
        if _could_be_degrees(bounds) and TURN / 2 < west - east < TURN and south < north:
            return cls(shapely.box(west, south, east + TURN, north), is_across_180=True)
        if not (west < east and south < north and np.isfinite(bounds).all()):
            cause = f"The bounds {west} {south} {east} {north} hold no area."
            raise InputError(cause, "Give west, south, east, north.")
        return cls(shapely.box(*bounds))

    @classmethod
    def from_file(cls, path: Path) -> "Area":
        """All the file's polygons together."""
        polygons, crs = polygons_as_saved(path)
        return cls(shapely.union_all(polygons), crs)

    def window_on(self, grid: Grid, extent: Window) -> Window:
        """The part of `extent`, a window of `grid`, that holds the area; empty if there is none."""
        extent = _past_the_seam(extent, grid)
        if self.crs:
            return _window_around(self.shape, self.crs, grid).within(extent)
        window = Window(0, 0, 0, 0)
        if not self.is_across_180:
            window = _box_window(self.shape, grid.crs, grid).within(extent)
        if window.is_empty and grid.crs and (self.is_across_180 or _could_be_degrees(self.shape.bounds)):
            window = _box_window(self.shape, LONGITUDE_LATITUDE, grid).within(extent)
        return window

    def outside_on(self, grid: Grid) -> Shape | None:
        """What a polygon leaves of the grid, in pixels, unless that is next to nothing."""
        whole = shapely.box(0, 0, grid.width, grid.height)
        outside = minus(whole, in_pixels(self.shape, self.crs, grid)) if self.crs and self.marks_outside else None
        return outside if outside and outside.area > _MOST_OUTSIDE * whole.area else None


def frame(sources: Sequence[Source], area: Area | None = None) -> Grid:
    """The pixels of the first of the finest scenes that shows `area`, as far as all its date's scenes reach."""
    dated = {scene.grid: source for source in reversed(sources) for scene in source.scenes}
    grids = list(dict.fromkeys(scene.grid for source in sources for scene in source.scenes))
    showing = [grid for grid in grids if area is None or not area.window_on(grid, grid.whole).is_empty]
    if not showing:
        xs, ys = grids[0].to_map(*grids[0].outline())
        edges = " ".join(f"{edge:.10g}" for edge in (xs.min(), ys.min(), xs.max(), ys.max()))
        name = sources[0].rasters[0].path.name
        if area and area.crs:
            raise InputError(f"The polygon misses {name}.", "Check that both are georeferenced, and of one place.")
        raise InputError(f"The bounds miss {name}.", f"Give degrees, or coordinates within {edges}.")
    sizes = [math.prod(grid.metres_per_pixel or (math.inf,)) for grid in showing]
    grid = next(grid for grid, size in zip(showing, sizes, strict=True) if not size > _MUCH_COARSER * min(sizes))
    extent = _reach(grid, grids if area else [scene.grid for scene in dated[grid].scenes])
    return grid.cut(area.window_on(grid, extent) if area else extent)


def with_pixel_size(grid: Grid, pixel_size: float | None) -> Grid:
    if pixel_size is not None and not 0 < pixel_size < 100_000:
        raise InputError(f"A pixel cannot be {pixel_size} metres wide.", "Give its size in metres, such as 30.")
    if grid.crs is None and pixel_size is None:
        notify(
            "The imagery has no coordinate system and no stated pixel size, so estimates are proportions only. "
            "For hectares, give its pixel size.",
            [Option.PIXEL_SIZE],
        )
    elif grid.crs and pixel_size is not None:
        notify("The imagery is georeferenced, so areas come from that and not from the stated pixel size.")
    return grid if grid.crs else replace(grid, pixel_size=pixel_size)


def say_that_the_grid_is_kept(segment_name: str) -> None:
    notify(f"The segment {segment_name} keeps its grid; bounds apply to new segments only.")


def check_one_cut(bounds: Bounds | None, polygon: AnyPath | None) -> None:
    if bounds and polygon:
        raise InputError("Both bounds and a polygon are given.", "Cut the segment by one of them.")


def enclosing(windows: Sequence[Window]) -> Window:
    """The smallest window that holds all these."""
    edges = np.array([(window.top, window.left, window.bottom, window.right) for window in windows])
    return Window.spanning(*edges[:, :2].min(axis=0).tolist(), *edges[:, 2:].max(axis=0).tolist())


def _could_be_degrees(bounds: Bounds) -> bool:
    west, south, east, north = bounds
    return max(abs(west), abs(east)) <= TURN and max(abs(south), abs(north)) <= 90


def _window_around(shape: Shape, crs: str | None, grid: Grid) -> Window:
    placed = in_pixels(shape, crs, grid) if grid.crs else shapely.Polygon()
    left, top, right, bottom = (0, 0, 0, 0) if placed.is_empty else placed.bounds
    return Window.spanning(top, left, bottom, right)


def _box_window(box: Shape, crs: str | None, grid: Grid) -> Window:
    west, south, east, north = box.bounds
    if is_in_degrees(grid.crs):
        # With corners alone, a box around most of the world would pass for a narrow one across the meridian.
        return _window_around(box.segmentize((east - west + north - south) / _BOX_STEPS), crs, grid)
    return footprint(Grid(1, 1, (east - west, 0, west, 0, south - north, north), crs), grid)


def _past_the_seam(extent: Window, grid: Grid) -> Window:
    """Imagery that goes right around the world carries on past its left and right edges."""
    if not (is_in_degrees(grid.crs) and (extent.width + 0.5) * abs(grid.transform.a) >= TURN):
        return extent
    return replace(extent, left=extent.left - extent.width // 2, width=2 * extent.width)


def _reach(grid: Grid, others: Sequence[Grid]) -> Window:
    """The window of `grid` that also holds all those of `others` that adjoin it, or adjoin one that does."""
    extent = grid.whole
    waiting = [other for other in others if other.has_coordinates and grid.has_coordinates]
    while near := [other for other in waiting if overlaps(other, grid.cut(extent.grown(1)))]:
        waiting = [other for other in waiting if other not in near]
        extent = enclosing([extent, *(footprint(other, grid) for other in near)])
    return extent
