"""What interrupts the fields: a river and its creeks, ponds, a town and farmsteads.

Lengths are in pixels. Where patches overlap, the later one lies on top.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely
from shapely import affinity

from workstation.core.arrays import Floats
from workstation.demo.survey import MILE, Patch
from workstation.demo.texture import wander

TOWN_BLOCK = 4.0


def river_course(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Points (x, y) along a river that crosses the segment from north to south.

    Its heading swings to and fro with distance: Langbein and Leopold's sine-generated curve, made irregular.
    """
    rows, columns = shape
    steps = 4 * rows
    phase = np.cumsum(2 * np.pi / 46 * np.exp(0.45 * wander(rng, steps, 10)))
    swing = (1.15 + 0.35 * wander(rng, steps, 20)) * np.sin(phase)
    heading = np.pi / 2 + rng.uniform(-0.5, 0.5) + 0.35 * wander(rng, steps, 35) + swing
    course = _walk(heading)
    course += (columns * rng.uniform(0.3, 0.7), rows / 2) - course[steps // 2]
    return course.compress(np.abs(course[:, 1] - rows / 2) < (rows + MILE) / 2, axis=0)


def creeks(rng: np.random.Generator, river: Floats) -> Iterator[Patch]:
    """Grassy draws that lead away from the river, narrowing as they go."""
    for index, mouth in enumerate(river[rng.choice(len(river), 6)]):
        steps = int(rng.integers(60, 190))
        heading = index * np.pi - 0.3 + 0.4 * wander(rng, steps, 12) + 0.5 * wander(rng, steps, 1.5)
        course = mouth + _walk(heading)
        for reach, half_width in ((1.0, 0.45), (0.6, 0.9), (0.25, 1.6)):
            yield Patch(shapely.LineString(course[: int(reach * steps)]).buffer(half_width, quad_segs=2), "grass")


def river_valley(rng: np.random.Generator, river: Floats) -> Iterator[Patch]:
    """The water, woods along most of its banks, and meadow on the bottom land."""
    for cover, radius in (("grass", 5.5), ("trees", 2.4)):
        centres = river[::3] + rng.normal(0, radius / 3, river[::3].shape)
        radii = radius * np.exp(0.4 * wander(rng, len(centres), 3))
        discs = shapely.buffer(shapely.points(centres), radii, quad_segs=3)
        yield from (Patch(part, cover) for part in shapely.get_parts(shapely.union_all(discs)))
    yield Patch(shapely.LineString(river).buffer(rng.uniform(0.75, 1.05), quad_segs=2), "river")


def ponds(rng: np.random.Generator, shape: tuple[int, int], count: int) -> Iterator[Patch]:
    """Prairie potholes, which lie in groups. The small ones are marsh all through."""
    groups = rng.uniform(0, shape[::-1], (4, 2))
    for centre in rng.normal(groups[rng.choice(len(groups), count)], 0.7 * MILE):
        radius = min(rng.lognormal(0.6, 0.7), 9.0)
        shore = _blob(rng, centre, radius)
        yield Patch(shore.buffer(rng.uniform(0.4, 1.2), quad_segs=2), "marsh")
        if radius > 1.4:
            yield Patch(shore, "pond")


def town(rng: np.random.Generator, crossroads: shapely.Point, radius: float) -> Iterator[Patch]:
    """Blocks of houses among lawns and trees, with larger buildings near the crossroads."""
    limits = _blob(rng, np.array(crossroads.coords[0]), radius)
    offsets = TOWN_BLOCK * np.arange(-8, 8)
    for x, y in product(crossroads.x + offsets, crossroads.y + offsets):
        block = shapely.box(x, y, x + TOWN_BLOCK, y + TOWN_BLOCK)
        if not limits.intersects(block):
            continue
        is_downtown = block.distance(crossroads) < radius * rng.uniform(0, 0.5)
        yield Patch(block, "pavement")
        yard_cover = "gravel" if is_downtown else str(rng.choice(["grass", "trees"]))
        yield Patch(block.buffer(-0.25), yard_cover)
        yield from _buildings(rng, block, count=4, size=1.2 if is_downtown else 0.6)


def farmstead(rng: np.random.Generator, section: shapely.Polygon) -> Iterator[Patch]:
    """A yard beside the section's north or west road, with trees against the north-west wind."""
    west, north, _, _ = section.bounds
    along = rng.uniform(2, MILE - 9)
    x, y = (west + along, north + 0.5) if rng.random() < 0.5 else (west + 0.5, north + along)
    width, height = rng.uniform(4, 7.5, 2)
    yard = shapely.box(x + 1.4, y + 1.4, x + width, y + height)
    yield Patch(shapely.box(x, y, x + width, y + height), "trees")
    yield Patch(yard, "grass")
    yield Patch(yard.centroid.buffer(rng.uniform(0.7, 1.3), quad_segs=2), "gravel")
    yield from _buildings(rng, yard, count=3, size=0.7)


def shelterbelt(rng: np.random.Generator, field: Patch) -> Patch:
    """A row of trees along a field's north or west side."""
    x0, y0, x1, y1 = field.outline.bounds
    width = rng.uniform(0.5, 1.0)
    belt = shapely.box(x0, y0, x1, y0 + width) if rng.random() < 0.6 else shapely.box(x0, y0, x0 + width, y1)
    return Patch(belt, "trees")


def _buildings(rng: np.random.Generator, lot: shapely.Polygon, count: int, size: float) -> Iterator[Patch]:
    x0, y0, x1, y1 = lot.bounds
    x, y = rng.uniform((x0, y0), (x1 - size, y1 - size), (count, 2)).T
    return (Patch(roof, "roof") for roof in shapely.box(x, y, x + size, y + size))


def _blob(rng: np.random.Generator, centre: Floats, radius: float) -> shapely.Polygon:
    corners = 32
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    radii = radius * np.exp(0.22 * wander(rng, corners, 1.5))
    outline = shapely.Polygon(centre + np.column_stack([1.2 * radii * np.cos(angles), radii * np.sin(angles) / 1.2]))
    return affinity.rotate(outline, rng.uniform(0, 180))


def _walk(heading: Floats) -> Floats:
    """The points reached by steps of one pixel, each along its heading in radians."""
    return np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
