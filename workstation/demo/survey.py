"""The land survey: square-mile sections, the roads between them and the fields they are divided into.

Lengths are in pixels, with x to the east and y to the south.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

PIXEL_SIZE = 30.0
MILE = 1609.344 / PIXEL_SIZE


@dataclass(frozen=True)
class Patch:
    """A piece of ground under one cover, which is a key of `COVERS`."""

    outline: BaseGeometry
    cover: str
    irrigated: bool = False


@dataclass(frozen=True)
class Farming:
    """How a district farms: its covers' relative shares, and the share of quarter sections in pivots or strips."""

    shares: Mapping[str, float]
    pivots: float
    strips: float

    def choose_cover(self, rng: np.random.Generator) -> str:
        weights = np.array(list(self.shares.values()))
        return str(rng.choice(list(self.shares), p=weights / weights.sum()))


def survey_sections(rng: np.random.Generator, shape: tuple[int, int]) -> list[shapely.Polygon]:
    """Sections that cover the segment with enough to spare for it to be turned a little."""
    ys, xs = (np.arange(-MILE * rng.uniform(0.2, 0.9), extent + 1.2 * MILE, MILE) for extent in shape)
    return [shapely.box(x0, y0, x1, y1) for (y0, y1), (x0, x1) in product(pairwise(ys), pairwise(xs))]


def section_roads(rng: np.random.Generator, sections: list[shapely.Polygon], town: shapely.Point) -> list[Patch]:
    """Roads between grassy ditches on the section lines. The two lines that cross in town are highways."""
    ditches, roads = [], []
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
                yield from (Patch(plot, farming.choose_cover(rng)) for plot in _plots(rng, quarter))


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


def _plots(rng: np.random.Generator, block: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """Split a block again and again, the more readily the larger it is."""
    quarters = block.area / (MILE / 2) ** 2
    if quarters < 0.3 or rng.random() > 0.55 * quarters**0.5:
        yield block
        return
    cut = 0.5 if rng.random() < 0.5 else rng.uniform(0.27, 0.73)
    for part in _split(block, [cut], east_west=rng.random() < (0.75 if _is_tall(block) else 0.35)):
        yield from _plots(rng, part)


def _split(block: shapely.Polygon, cuts: list[float], *, east_west: bool) -> list[shapely.Polygon]:
    """Cut a rectangle at fractions of its size, along lines that run east to west or north to south."""
    x0, y0, x1, y1 = block.bounds
    spans = pairwise([0.0, *cuts, 1.0])
    if east_west:
        return [shapely.box(x0, y0 + start * (y1 - y0), x1, y0 + end * (y1 - y0)) for start, end in spans]
    return [shapely.box(x0 + start * (x1 - x0), y0, x0 + end * (x1 - x0), y1) for start, end in spans]


def _is_tall(block: shapely.Polygon) -> bool:
    x0, y0, x1, y1 = block.bounds
    return y1 - y0 > 1.1 * (x1 - x0)
