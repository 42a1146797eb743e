"""The land survey: square-mile sections, the roads between them and the fields they are divided into.

Lengths are in pixels, with x to the east and y to the south.
"""

from bisect import bisect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

PIXEL_SIZE = 30.0
MILE = 1609.344 / PIXEL_SIZE

_SMALLHOLDINGS = 0.12  # the share of quarter sections
_SAME_CROP_NEXT_DOOR = 0.35
_CROOKED_CUTS = 0.3
_CORNERS_OF_A_CUT = 6


@dataclass(frozen=True)
class Patch:
    """A piece of ground under one cover, which is a key of `COVERS`.

    Fields of one cover on one `farm`, which is any number that they share, are sown and tended alike.
    """

    outline: BaseGeometry
    cover: str
    irrigated: bool = False
    farm: int | None = None


@dataclass(frozen=True)
class Farming:
    """How a district farms: its covers' relative shares, and the share of quarter sections in pivots or strips."""

    shares: Mapping[str, float]
    pivots: float
    strips: float

    def choose_cover(self, rng: np.random.Generator) -> str:
        limits = list(accumulate(self.shares.values()))
        return list(self.shares)[bisect(limits, rng.random() * limits[-1])]


def survey_sections(rng: np.random.Generator, shape: tuple[int, int]) -> list[shapely.Polygon]:
    """Sections that cover the segment with enough to spare for it to be turned a little."""
    ys, xs = (np.arange(-MILE * rng.uniform(0.2, 0.9), extent + 1.2 * MILE, MILE) for extent in shape)
    return [shapely.box(x0, y0, x1, y1) for (y0, y1), (x0, x1) in product(pairwise(ys), pairwise(xs))]


def section_roads(rng: np.random.Generator, sections: list[shapely.Polygon], town: shapely.Point) -> list[Patch]:
    """Roads between grassy ditches on the section lines. The two lines that cross in town are highways."""
    ditches = []
    roads = []
    for section in sections:
        x0, y0, x1, y1 = section.bounds
        for end, is_highway in (((x1, y0), y0 == town.y), ((x0, y1), x0 == town.x)):
            line = shapely.LineString([(x0, y0), end])
            width = 0.7 if is_highway else rng.uniform(0.25, 0.45)
            ditches.append(Patch(line.buffer(width / 2 + 0.25, cap_style="square"), "grass"))
            if is_highway or rng.random() < 0.85:
                roads.append(Patch(line.buffer(width / 2, cap_style="square"), "pavement" if is_highway else "gravel"))
    return ditches + roads


def divide_section(rng: np.random.Generator, section: shapely.Polygon, farming: Farming) -> Iterator[Patch]:
    """The fields that together fill a section."""
    for half in _split(section, [0.5], east_west=rng.random() < 0.5):
        if rng.random() < 0.18:
            yield Patch(half, farming.choose_cover(rng))
            continue
        for quarter in _split(half, [0.5], east_west=_is_tall(half)):
            layout = rng.random()
            if layout < farming.pivots:
                yield from _pivot(rng, quarter)
            elif layout < farming.pivots + farming.strips:
                yield from _strips(rng, quarter)
            else:
                yield from _farm(rng, quarter, farming)


def _farm(rng: np.random.Generator, quarter: shapely.Polygon, farming: Farming) -> Iterator[Patch]:
    """A quarter section's fields, which are tiny on a smallholding. A crop often runs on into the next field."""
    farm = int(rng.integers(2**62))
    usual_area = quarter.area / (9 if rng.random() < _SMALLHOLDINGS else 1)
    cover = None
    for plot in _plots(rng, quarter, usual_area):
        for outline in _cut_crookedly(rng, plot) if rng.random() < _CROOKED_CUTS else [plot]:
            if cover is None or rng.random() > _SAME_CROP_NEXT_DOOR:
                cover = farming.choose_cover(rng)
            yield Patch(outline, cover, farm=farm)


def _pivot(rng: np.random.Generator, quarter: shapely.Polygon) -> Iterator[Patch]:
    circle = quarter.centroid.buffer(MILE / 4 - 0.7, quad_segs=10)
    crop = rng.choice(["corn", "soybeans", "alfalfa", "wheat"], p=[0.45, 0.25, 0.2, 0.1])
    yield Patch(circle, str(crop), irrigated=True)
    yield Patch(quarter - circle, str(rng.choice(["pasture", "fallow", "wheat"])))


def _strips(rng: np.random.Generator, quarter: shapely.Polygon) -> Iterator[Patch]:
    """Grain and fallow in turn, mostly running north to south to break the west wind."""
    count = rng.integers(5, 10)
    cuts = (np.arange(1, count) + rng.uniform(-0.12, 0.12, count - 1)) / count
    grain = "wheat" if rng.random() < 0.75 else "barley"
    for index, strip in enumerate(_split(quarter, cuts.tolist(), east_west=rng.random() < 0.2)):
        yield Patch(strip, "fallow" if index % 2 else grain)


def _plots(rng: np.random.Generator, block: shapely.Polygon, usual_area: float) -> Iterator[shapely.Polygon]:
    """Split a block again and again, the more readily the larger it is beside `usual_area`."""
    size = block.area / usual_area
    if size < 0.3 or rng.random() > 0.55 * size**0.5:
        yield block
        return
    cut = 0.5 if rng.random() < 0.5 else rng.uniform(0.27, 0.73)
    for part in _split(block, [cut], east_west=rng.random() < (0.75 if _is_tall(block) else 0.35)):
        yield from _plots(rng, part, usual_area)


def _cut_crookedly(rng: np.random.Generator, block: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut a rectangle in two along a line that slants and bends, as an old ditch or a contour does."""
    along = np.linspace(0, 1, _CORNERS_OF_A_CUT)
    first, last = rng.uniform(0.1, 0.9, 2)
    across = first + (last - first) * along + rng.uniform(-0.25, 0.25) * np.sin(np.pi * along)
    line = np.column_stack([along, np.clip(across + rng.normal(0, 0.04, len(along)), 0.08, 0.92)])
    rings = np.array([[*line, (1, side), (0, side)] for side in (0, 1)])
    axes = [0, 1] if _is_tall(block) else [1, 0]
    low, high = np.reshape(block.bounds, (2, 2))
    return list(shapely.polygons(low + rings[..., axes] * (high - low)))


def _split(block: shapely.Polygon, cuts: list[float], *, east_west: bool) -> list[shapely.Polygon]:
    """Cut a rectangle at fractions of its size, along lines that run east to west or north to south."""
    x0, y0, x1, y1 = block.bounds
    limits = np.array([0.0, *cuts, 1.0])
    if east_west:
        ys = y0 + limits * (y1 - y0)
        return list(np.asarray(shapely.box(x0, ys[:-1], x1, ys[1:])))
    xs = x0 + limits * (x1 - x0)
    return list(np.asarray(shapely.box(xs[:-1], y0, xs[1:], y1)))


def _is_tall(block: shapely.Polygon) -> bool:
    x0, y0, x1, y1 = block.bounds
    return y1 - y0 > 1.1 * (x1 - x0)
