"""One segment's ground: the survey and the landmarks put together, and cut up by the pixel grid."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import rasterio.features
import shapely

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.demo import landmarks
from workstation.demo.covers import CLASSES, class_of
from workstation.demo.survey import MILE, Farming, Patch, divide_section, section_roads, survey_sections

SHAPE = (309, 370)  # 5 by 6 nautical miles
SUBPIXELS = 4  # along each side of a pixel
SMALLEST_FIELD = 6.0  # pixels; smaller scraps are left to grass


@dataclass(frozen=True)
class Landscape:
    """Fields, which are single polygons that overlap nothing, and the patches that fill the rest of the segment."""

    fields: tuple[Patch, ...]
    unfarmed: tuple[Patch, ...]

    @property
    def patches(self) -> tuple[Patch, ...]:
        """Everything, from the bottom up."""
        return self.unfarmed + self.fields


@dataclass(frozen=True)
class Fragments:
    """The pieces that patches cut pixels into: each one's flat pixel index, patch index and share of its pixel."""

    pixel: Integers
    patch: Integers
    share: Floats

    def mix(self, values: Floats) -> Floats:
        """Average a value for each fragment into an image."""
        return np.bincount(self.pixel, self.share * values).reshape(SHAPE).astype(np.float32)


def lay_out(rng: np.random.Generator, farming: Farming, ponds: int, town_radius: float) -> Landscape:
    sections = survey_sections(rng, SHAPE)
    fields = [field for section in sections for field in divide_section(rng, section, farming)]
    river = landmarks.river_course(rng, SHAPE)
    crossroads = _town_site(sections, river)
    unfarmed = [
        *(landmarks.shelterbelt(rng, field) for field in fields if not field.irrigated and rng.random() < 0.07),
        *landmarks.creeks(rng, river),
        *landmarks.ponds(rng, SHAPE, ponds),
        *(patch for section in sections if rng.random() < 0.6 for patch in landmarks.farmstead(rng, section)),
        *section_roads(rng, sections, crossroads),
        *landmarks.town(rng, crossroads, town_radius),
        *landmarks.river_valley(rng, river),
    ]
    # The survey follows true north and the pixels follow grid north, so roads drift across the rows and columns.
    convergence = np.radians(rng.uniform(0.6, 1.3))
    fields = _turned(fields, convergence)
    unfarmed = _turned(unfarmed, convergence)
    frame = shapely.box(0, 0, SHAPE[1], SHAPE[0])
    return Landscape(tuple(_trimmed(fields, unfarmed, frame)), (Patch(frame, "grass"), *unfarmed))


def cut_into_fragments(patches: Sequence[Patch]) -> Fragments:
    """Draw the patches on a finer grid, and count each one's subpixels in every pixel."""
    rows, columns = SHAPE
    outlines = shapely.transform([patch.outline for patch in patches], lambda points: points * SUBPIXELS)
    # Several times faster than leaving rasterio to ask each outline for its coordinates.
    shapes = [(json.loads(text), index) for index, text in enumerate(shapely.to_geojson(outlines))]
    fine = rasterio.features.rasterize(shapes, (rows * SUBPIXELS, columns * SUBPIXELS), dtype="int32")
    by_pixel = fine.reshape(rows, SUBPIXELS, columns, SUBPIXELS).swapaxes(1, 2).reshape(rows * columns, -1)
    by_pixel.sort(axis=1)
    starts = np.flatnonzero(np.diff(by_pixel, axis=1, prepend=np.int32(-1)) != 0)
    counts = np.diff(starts, append=by_pixel.size)
    return Fragments(starts // SUBPIXELS**2, by_pixel.take(starts), counts / SUBPIXELS**2)


def majority_class(patches: Sequence[Patch], fragments: Fragments) -> Bytes:
    """The code of the class that covers most of each pixel, counting from 1."""
    classes = np.array([CLASSES.index(class_of(patch.cover)) for patch in patches])[fragments.patch]
    shares = [fragments.mix(classes == index) for index in range(len(CLASSES))]
    codes: Bytes = np.argmax(shares, axis=0).astype(np.uint8) + 1
    return codes


def _town_site(sections: Sequence[shapely.Polygon], river: Floats) -> shapely.Point:
    """The section corner well inside the segment that comes nearest to being a mile from the river."""
    interior = shapely.box(0, 0, SHAPE[1], SHAPE[0]).buffer(-0.7 * MILE)
    corners = [shapely.Point(section.bounds[:2]) for section in sections]
    water = shapely.LineString(river)
    return min(filter(interior.contains, corners), key=lambda corner: abs(corner.distance(water) - MILE))


def _turned(patches: Sequence[Patch], angle: float) -> list[Patch]:
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    outlines = shapely.transform([patch.outline for patch in patches], lambda points: points @ rotation)
    return [replace(patch, outline=outline) for patch, outline in zip(patches, outlines, strict=True)]


def _trimmed(fields: Sequence[Patch], obstacles: Sequence[Patch], frame: shapely.Polygon) -> list[Patch]:
    """What is left of each field inside the frame and clear of the obstacles, piece by piece."""
    index = shapely.STRtree([obstacle.outline for obstacle in obstacles])
    shapely.prepare(index.geometries)
    outlines = shapely.intersection([field.outline for field in fields], frame)
    cut, cutting = index.query(outlines)
    # All fields meet their first obstacle together, then their second, and so on.
    order = np.lexsort((cutting, cut))
    cut = cut[order]
    cutting = index.geometries[cutting[order]]
    turns = np.arange(len(cut)) - np.searchsorted(cut, cut)
    for turn in range(turns.max() + 1):
        pairs = np.flatnonzero(turns == turn)
        # Most lie on top of an earlier one, and cutting is slow.
        pairs = pairs[shapely.intersects(cutting[pairs], outlines[cut[pairs]])]
        outlines[cut[pairs]] = shapely.difference(outlines[cut[pairs]], cutting[pairs])
    parts, owners = shapely.get_parts(outlines, return_index=True)
    large = shapely.area(parts) >= SMALLEST_FIELD
    return [replace(fields[owner], outline=part) for part, owner in zip(parts[large], owners[large], strict=True)]
