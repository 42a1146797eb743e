"""A segment's pixel grid: where its pixels lie, and how much ground they cover."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike

from workstation.core.arrays import Booleans, Floats
from workstation.core.geometry.antimeridian import wrapped
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, earth_centred, is_in_degrees, reproject
from workstation.core.geometry.window import Window

SQUARE_METRES_PER_HECTARE = 10_000
_AREA_NODES = 17


@dataclass(frozen=True)
class Grid:
    """A raster's pixels, and where they lie. Positions count from (0, 0), the top-left corner of the top-left pixel.

    Attributes:
        height, width: The numbers of rows and of columns.
        coefficients: The six of the affine transform from (column, row) to the map's (x, y).
        crs: The map's coordinate system, or None.
        pixel_size: In metres. The user states it, to give areas to a grid without a coordinate system.
    """

    height: int
    width: int
    coefficients: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
    crs: str | None = None
    pixel_size: float | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.height, self.width

    @property
    def transform(self) -> Affine:
        """The affine transform from (column, row) to the map's (x, y)."""
        return Affine(*self.coefficients)

    @property
    def has_coordinates(self) -> bool:
        """Whether the grid has a coordinate system, or at least a transform."""
        return self.crs is not None or not self.transform.is_identity

    @property
    def whole(self) -> Window:
        """The window of all the grid's pixels."""
        return Window(0, 0, self.height, self.width)

    @property
    def profile(self) -> dict[str, object]:
        """The grid as rasterio's keywords."""
        transform = self.transform if self.has_coordinates else None
        return {"height": self.height, "width": self.width, "crs": self.crs, "transform": transform}

    def cut(self, window: Window) -> "Grid":
        """The grid of `window`, which may reach past this one."""
        a, b, _, d, e, _ = self.coefficients
        (x,), (y,) = _apply(self.transform, [window.left], [window.top])
        height, width = window.shape
        down = window.height / max(height, 1)
        across = window.width / max(width, 1)
        coefficients = (a * across, b * down, float(x), d * across, e * down, float(y))
        return replace(self, height=height, width=width, coefficients=coefficients)

    def outline(self, points_per_side: int = 21) -> tuple[Floats, Floats]:
        """Return rows and columns along the grid's edge, `points_per_side` of them, to follow it into a projection."""
        along = np.tile(np.linspace(0, 1, points_per_side), 2)
        ends = np.repeat([0.0, 1.0], points_per_side)
        return np.concatenate([along, ends]) * self.height, np.concatenate([ends, along]) * self.width

    def contains(self, rows: ArrayLike, cols: ArrayLike) -> Booleans:
        """Return whether each position, given by `rows` and `cols`, lies on the grid."""
        rows, cols = np.asarray(rows), np.asarray(cols)
        return (rows >= 0) & (rows < self.height) & (cols >= 0) & (cols < self.width)

    def to_map(self, rows: ArrayLike, cols: ArrayLike, crs: str | None = None) -> tuple[Floats, Floats]:
        """Return the x and y of the fractional positions `rows` and `cols`, in `crs` or else in the grid's own.

        Longitudes in a stated `crs` lie from -180 to 180. The grid's own may run past that.
        """
        xs, ys = reproject(self.crs, crs or self.crs, *_apply(self.transform, cols, rows))
        return wrapped(xs) if is_in_degrees(crs) else xs, ys

    def to_pixel(self, xs: ArrayLike, ys: ArrayLike, crs: str | None = None) -> tuple[Floats, Floats]:
        """Return the fractional rows and columns of the points `xs` and `ys`, or NaN where there are none.

        The points are in `crs`, or else in the grid's own. On a grid in degrees, a longitude of -170 and one of 190
        give the same column.
        """
        xs, ys = reproject(crs or self.crs, self.crs, xs, ys)
        if is_in_degrees(self.crs):
            centre, _ = _apply(self.transform, self.width / 2, self.height / 2)
            xs = wrapped(xs, float(centre))
        cols, rows = _apply(~self.transform, xs, ys)
        return rows, cols

    def pixel_hectares(self, rows: ArrayLike, cols: ArrayLike) -> Floats | None:
        """Return the hectares (rows, cols) of the pixels where `rows` and `cols` cross, or None if unknown."""
        nodes = self._node_hectares
        if nodes is None:
            return None
        down = _interpolation_weights(np.asarray(rows) + 0.5, self.height)
        across = _interpolation_weights(np.asarray(cols) + 0.5, self.width)
        hectares: Floats = down @ nodes @ across.T
        return hectares

    def hectares_at(self, rows: ArrayLike, cols: ArrayLike) -> Floats | None:
        """Return the hectares (points,) of a pixel at the fractional `rows` and `cols`, or None if unknown."""
        nodes = self._node_hectares
        if nodes is None:
            return None
        down = _interpolation_weights(np.clip(rows, 0, self.height), self.height)
        across = _interpolation_weights(np.clip(cols, 0, self.width), self.width)
        return np.asarray(((down @ nodes) * across).sum(axis=1))

    @property
    def hectares(self) -> float | None:
        """The ground area of the whole grid in hectares, or None if unknown."""
        nodes = self._node_hectares
        if nodes is None:
            return None
        down, across = (_interpolation_weights(np.arange(size) + 0.5, size).sum(axis=0) for size in self.shape)
        return float(down @ nodes @ across)

    @cached_property
    def metres_per_pixel(self) -> tuple[float, float] | None:
        """The ground height and width of the central pixel in metres, or None if unknown."""
        if self.crs is None:
            return None if self.pixel_size is None else (self.pixel_size, self.pixel_size)
        down, across = self._pixel_sides(np.array([self.height / 2]), np.array([self.width / 2]))
        return float(np.linalg.norm(down)), float(np.linalg.norm(across))

    @cached_property
    def _node_hectares(self) -> Floats | None:
        """Pixel areas on a coarse lattice. They vary so smoothly that the rest can be interpolated."""
        if self.crs is None:
            if self.pixel_size is None:
                return None
            return np.full((_AREA_NODES, _AREA_NODES), self.pixel_size**2 / SQUARE_METRES_PER_HECTARE)
        rows, cols = np.meshgrid(*(np.linspace(0, size, _AREA_NODES) for size in self.shape), indexing="ij")
        areas = np.linalg.norm(np.cross(*self._pixel_sides(rows.ravel(), cols.ravel())), axis=1)
        if np.isnan(areas).all():
            return None
        # The corners of a grid may hang off the edge of its projection.
        areas = np.where(np.isnan(areas), np.nanmedian(areas), areas)
        return np.reshape(areas / SQUARE_METRES_PER_HECTARE, rows.shape)

    def _pixel_sides(self, rows: Floats, cols: Floats) -> tuple[Floats, Floats]:
        """The sides of pixels as vectors (pixels, 3) on the WGS 84 ellipsoid, which no projection distorts."""

        def position(down: float, across: float) -> Floats:
            return earth_centred(*self.to_map(rows + down, cols + across, LONGITUDE_LATITUDE))

        return position(0.5, 0) - position(-0.5, 0), position(0, 0.5) - position(0, -0.5)


def _apply(transform: Affine, xs: ArrayLike, ys: ArrayLike) -> tuple[Floats, Floats]:
    xs, ys = np.asarray(xs, float), np.asarray(ys, float)
    return transform.a * xs + transform.b * ys + transform.c, transform.d * xs + transform.e * ys + transform.f


def _interpolation_weights(positions: Floats, size: int) -> Floats:
    """Linear weights (positions, nodes) for nodes spread evenly from 0 to `size`."""
    in_node_steps = positions[:, None] * (_AREA_NODES - 1) / size
    weights: Floats = (1 - np.abs(in_node_steps - np.arange(_AREA_NODES))).clip(0)
    return weights
