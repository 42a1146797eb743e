"""The areas of a scanned, coloured map, from a sample of each colour (LARS report, section C.5)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import rasterio.features
import scipy
import shapely

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.errors import InputError
from workstation.core.geometry.edges import Edges
from workstation.core.geometry.scans import Scan
from workstation.core.geometry.tracing import components, outlines_by_label
from workstation.core.legend import name_key
from workstation.core.options import Option
from workstation.core.progress import tracked

MOST_AREAS = 5000
_INK = (15.0, 15.0, 15.0)
# Distances between colours, in counts.
_SAME_COLOUR = 4
_FARTHEST_COLOUR = 30
# Lengths and areas, in pixels of the thinned scan.
_SAMPLE_REACH = 4
_CORE_SIDE = 3
_NARROWEST_BLANK = 13
_SMALLEST_AREA = 16
_USUAL_LEAST_AREA = 250
_USUAL_LEAST_SHARE = 1e-4
# What a pixel is, if it is not of the class with that index.
_NO_AREA = -1
_UNKNOWN = -2


@dataclass(frozen=True)
class Swatch:
    """A pixel of the picture, and the class of its colour. Without a `name`, that colour is not an area."""

    row: int
    col: int
    name: str | None


@dataclass(frozen=True)
class Areas:
    """`numbers` (rows, cols) counts from 1, is 0 on no area, and is thinned by `step`. Area n is of `names[n - 1]`."""

    numbers: Integers
    names: tuple[str, ...]
    step: int
    unknown: float  # the share of the picture that lies in blanks of a colour that no sample has

    def outlines(self) -> list[tuple[shapely.Polygon, str]]:
        """Each area with its class, largest first, in the picture's pixels. Neighbours share their vertices."""
        if not self.names:
            return []
        # Borders already run down the middle of the lines, so no contrast may draw them to one side.
        shape = self.numbers.shape
        unsharpened = Edges(np.broadcast_to(np.nan, (2, *shape)))
        traced = outlines_by_label(self.numbers, unsharpened)
        scaled = [
            (shapely.transform(outline, lambda points: points * self.step), self.names[number - 1])
            for number, outline in traced.items()
        ]
        return sorted(scaled, key=lambda area: -area[0].area)


def usual_least_area(scan: Scan) -> int:
    """In pixels of the picture: more than the inside of a letter."""
    return round(max(_USUAL_LEAST_AREA, _USUAL_LEAST_SHARE * scan.flat.size)) * scan.step**2


def find_areas(scan: Scan, samples: Sequence[Swatch], least_area: float | None = None) -> Areas:
    """Classify `scan` by the nearest sample, and share out lines, lettering and specks among the areas beside them.

    A speck is what has less than `least_area` pixels of the picture. Areas of one class that a line parts stay apart.
    """
    least = max((usual_least_area(scan) if least_area is None else least_area) / scan.step**2, _SMALLEST_AREA)
    stages = tracked(range(3), "Finding the map's areas")
    next(stages)
    names, kinds = _classified(scan, samples)
    next(stages)
    lines = scan.lines | (kinds == _NO_AREA)
    blank = scipy.ndimage.grey_opening((kinds < 0) & ~scan.lines, (_NARROWEST_BLANK,) * 2)
    pure = np.where(scan.flat & (kinds >= 0), kinds, -1)
    inner = scipy.ndimage.minimum_filter(pure, _CORE_SIDE) == scipy.ndimage.maximum_filter(pure, _CORE_SIDE)
    cores, count = scipy.ndimage.label(inner & (pure >= 0) | scipy.ndimage.minimum_filter(blank & scan.flat, 3))
    kind_of = np.full(count + 1, _NO_AREA)
    kind_of[cores] = kinds.clip(_NO_AREA)
    kind_of[0] = _UNKNOWN
    cores[(np.bincount(cores.ravel()) < _SMALLEST_AREA / 2)[cores]] = 0
    next(stages)
    regions = _spread(cores, np.where(blank & scan.flat, _NO_AREA, np.where(lines, _UNKNOWN, kinds)), kind_of)
    regions = _leaders(regions, kind_of, lines)[regions]
    # Only its own colour counts, or the inside of a letter would pass by the ink that it has gained.
    own = regions[(kind_of[regions] == kinds.clip(_NO_AREA)) & ~scan.lines]
    specks = (np.bincount(own, minlength=count + 1) < least)[regions]
    if specks.any():
        regions = _nearest(np.where(specks, 0, regions))
    # A region must be in one piece to be one polygon.
    regions = rasterio.features.sieve(regions.astype(np.int32), _SMALLEST_AREA)
    found = np.flatnonzero((np.bincount(regions.ravel(), minlength=count + 1) > 0) & (kind_of >= 0))
    if len(found) > MOST_AREAS:
        cause = f"The map falls into {len(found):,} areas, and at most {MOST_AREAS:,} can be traced."
        raise InputError(cause, "Raise the least area, or cut the scan into parts.", [Option.LEAST_AREA])
    number_of = np.zeros(count + 1, np.int32)
    number_of[found] = np.arange(len(found)) + 1
    unknown = _unknown_share(regions, kinds, kind_of)
    return Areas(number_of[regions], tuple(names[kind] for kind in kind_of[found]), scan.step, unknown)


def sample_colour(scan: Scan, sample: Swatch) -> Floats:
    """The colour (3,) around a sample, leaving out any line or letter that the click has grazed."""
    row, col = sample.row // scan.step, sample.col // scan.step
    reach = _SAMPLE_REACH if sample.name else 0
    around = np.s_[max(row - reach, 0) : row + reach + 1, max(col - reach, 0) : col + reach + 1]
    colours = scan.colours[around]
    flat = scan.flat[around]
    if sample.name and not flat.any():
        cause = f"The sample at row {sample.row}, column {sample.col} lies on a line or a border."
        raise InputError(cause, "Take it further inside the area.")
    return np.asarray(np.median(colours[flat | (not sample.name)], axis=0))


def _classified(scan: Scan, samples: Sequence[Swatch]) -> tuple[list[str], Integers]:
    """The names of the classes, and the index (rows, cols) of each pixel's, or `_NO_AREA` or `_UNKNOWN`."""
    # A line is known already, and its blurred colour may be that of a dark area.
    samples = [
        sample for sample in samples if sample.name or not scan.lines[sample.row // scan.step, sample.col // scan.step]
    ]
    spellings = {name_key(sample.name): sample.name for sample in reversed(samples) if sample.name}
    kinds = [list(spellings).index(name_key(sample.name)) if sample.name else _NO_AREA for sample in samples]
    colours = [sample_colour(scan, sample) for sample in samples]
    for one, other in itertools.combinations(range(len(samples)), 2):
        if kinds[one] != kinds[other] and np.linalg.norm(colours[one] - colours[other]) < _SAME_COLOUR:
            cause = f"The samples of {_in_words(samples[one])} and of {_in_words(samples[other])} have the same colour."
            raise InputError(cause, "Remove one, or give them one class and change the fields' classes afterwards.")
    if all(np.linalg.norm(colour - _INK) > _FARTHEST_COLOUR / 2 for colour in colours):
        colours = [*colours, np.array(_INK)]
        kinds = [*kinds, _NO_AREA]
    palette = np.array(colours, np.float32)
    classified = np.empty(scan.flat.shape, np.int16)
    for line, pixels in zip(classified, scan.colours, strict=True):
        squares = scipy.spatial.distance.cdist(pixels, palette, "sqeuclidean")
        nearest = squares.argmin(axis=1)
        is_strange = squares[np.arange(len(line)), nearest] > _FARTHEST_COLOUR**2
        line[:] = np.where(is_strange, _UNKNOWN, np.take(kinds, nearest))
    return list(spellings.values()), classified


def _in_words(sample: Swatch) -> str:
    return f"{sample.name or 'no area'} (row {sample.row}, column {sample.col})"


def _spread(cores: Integers, kinds: Integers, kind_of: Integers) -> Integers:
    """Grow the cores over their own colour first, so that they meet in the middle of what lies between them."""
    nearest = _nearest(cores)
    return _nearest(np.where((cores > 0) | (kind_of[nearest] == kinds), nearest, 0))


def _unknown_share(regions: Integers, kinds: Integers, kind_of: Integers) -> float:
    """Whole regions count, since the blurred rim of even a sampled colour is like no sample."""
    sizes = np.bincount(regions.ravel(), minlength=len(kind_of))
    strange = np.bincount(regions[kinds == _UNKNOWN], minlength=len(kind_of))
    return float(sizes[(kind_of < 0) & (strange > sizes / 2)].sum() / regions.size)


def _nearest(regions: Integers) -> Integers:
    """Give each pixel numbered 0 to the nearest region."""
    if not regions.any():
        return regions
    places = scipy.ndimage.distance_transform_edt(regions == 0, return_distances=False, return_indices=True)
    return np.asarray(regions[tuple(places)])


def _leaders(regions: Integers, kind_of: Integers, lines: Booleans) -> Integers:
    """The region that each one joins: neighbours of one class join, unless a line runs along their border."""
    lined = scipy.ndimage.maximum_filter(lines, 3)
    codes = []
    on_line = []
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        border = regions[here] != regions[there]
        sides = np.sort([regions[here][border], regions[there][border]], axis=0).astype(np.int64)
        codes.append(sides[0] * len(kind_of) + sides[1])
        on_line.append(lined[here][border])
    pairs, which = np.unique(np.concatenate(codes), return_inverse=True)
    links = np.array(np.divmod(pairs, len(kind_of)))
    is_open = np.bincount(which, np.concatenate(on_line)) < np.bincount(which) / 2
    return components(len(kind_of), links[:, is_open & (kind_of[links[0]] == kind_of[links[1]])])
