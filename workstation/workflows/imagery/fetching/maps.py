"""A published class map, such as the Cropland Data Layer or WorldCover, as a local GeoTIFF of one place."""

import colorsys
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.geometry.shapes import Shape
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.formats.catalogues.items import Item
from workstation.formats.catalogues.remote import RemoteTiff
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.formats.output import safe_file_name
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.class_maps import MapClass, write_class_map
from workstation.formats.rasters.files import RasterFile
from workstation.workflows.imagery.fetching.downloads import Downloads, downloads_from
from workstation.workflows.imagery.fetching.offers import NoImageryError
from workstation.workflows.imagery.fetching.places import (
    Place,
    as_area,
    grid_over,
    in_degrees,
    share_shown,
    with_margin,
)
from workstation.workflows.imagery.fetching.records import FetchedItem, noted
from workstation.workflows.imagery.fetching.searching import items_in
from workstation.workflows.imagery.framing import Area

WORLD_MAP = "esa-worldcover"
_FIRST_YEAR = 1970
_FARMLAND_PIXELS = 30_000_000
_CODES = 65_535
_GOLDEN_RATIO = 0.618034


@dataclass(frozen=True)
class FetchedMap:
    """A GeoTIFF of class codes, with their names and colours. `farmland_codes` are those that mean cropland."""

    path: Path
    farmland_codes: tuple[int, ...]
    items: tuple[FetchedItem, ...]

    @property
    def credit(self) -> str:
        return self.items[0].credit_line


def download_map(
    place: Place | Area,
    folder: Path,
    collection: str = WORLD_MAP,
    *,
    year: int | None = None,
    catalogue: str | None = None,
    most_pixels: int | None = _FARMLAND_PIXELS,
) -> FetchedMap:
    """Save the part of a map that lies around a place, with its tiles joined.

    Args:
        place: As for `find_imagery`.
        folder: Where the file goes. It is named after the map and its year.
        collection: A collection of maps.
        year: By default the latest. If the map lacks that year, the nearest is taken, with a notice.
        catalogue: By default, one that has the collection.
        most_pixels: Beyond this, one of the map's coarser overviews is read. None keeps its own pixels.
    """
    sources = known_sources()
    about = sources.collection(collection)
    if about.kind is not Kind.MAP:
        maps = [name for name, known in sources.collections.items() if known.kind is Kind.MAP]
        raise InputError(f"{collection} is not a known map.", f"Choose from {', '.join(maps)}.", [Option.COLLECTION])
    area = as_area(in_degrees(with_margin(place))) if isinstance(place, Grid) else as_area(place)
    with downloads_from(sources, sources.name_for(catalogue, collection)) as downloads:
        items = _items_of_one_year(downloads, collection, in_degrees(area), year)
        addresses = [item.bands[0].address for item in items]
        files = downloads.each(lambda address: RemoteTiff(downloads.connection, address), addresses, "Opening the map")
        level = _level_for(area, files, most_pixels)
        main = max(files, key=lambda file: share_shown(area, file.grid()))
        grid = grid_over(area, main.grid(level), [file.grid() for file in files])
        shown = {file: item for file, item in zip(files, items, strict=True) if not file.window_for(grid).is_empty}

        def save(file: RemoteTiff) -> RasterFile:
            return file.save(downloads.connection, file.window_for(grid, level), downloads.new_file(), level=level)

        tiles = downloads.each(save, list(shown), "Fetching the map")
        path = folder / f"{safe_file_name(f'{about.title} {items[0].time.year}')}.tif"
        _join(path, grid, tiles, _classes(items, tiles))
        fetched = tuple(noted(downloads, item, item.time.date(), path.name) for item in shown.values())
    return FetchedMap(path, tuple(code for low, high in about.farmland for code in range(low, high + 1)), fetched)


def _items_of_one_year(downloads: Downloads, collection: str, outline: Shape, year: int | None) -> list[Item]:
    """The newest processing comes first."""

    def between(first: int, last: int) -> list[Item]:
        return items_in(downloads, [collection], outline, datetime.date(first, 1, 1), datetime.date(last, 12, 31))

    title = downloads.sources.collection(collection).title
    present = datetime.date.today().year
    items = between(year, year) if year and _FIRST_YEAR <= year <= present else []
    items = items or between(_FIRST_YEAR, present)
    if not items:
        raise NoImageryError(f"{title} does not cover this place.", "Choose another map.", [Option.COLLECTION])
    nearest = min({item.time.year for item in items}, key=lambda found: (abs(found - (year or present)), found))
    if year and nearest != year:
        notify(f"{title} has no map of {year} here, so that of {nearest} was taken.")
    return sorted((item for item in items if item.time.year == nearest), key=lambda item: item.processed, reverse=True)


def _level_for(area: Area, files: Sequence[RemoteTiff], most_pixels: int | None) -> int:
    """The finest that all the files have, and that is small enough."""
    levels = range(min(len(file.levels) for file in files) if most_pixels else 1)
    for level in levels[:-1]:
        windows = [area.window_on(file.grid(level), file.grid(level).whole) for file in files]
        if sum(window.height * window.width for window in windows if not window.is_empty) <= (most_pixels or 0):
            return level
    return levels[-1]


def _classes(items: Sequence[Item], tiles: Sequence[RasterFile]) -> list[MapClass]:
    """Those that occur. A code that the items do not list is named by its number."""
    listed = {entry.code: entry for item in reversed(items) for entry in item.classes}
    present: set[int] = set()
    for tile in tiles:
        for block in tile.grid.whole.blocks(2048):
            codes = tile.read([0], block, measurements=False)
            present |= set(np.flatnonzero(np.bincount(codes[(codes >= 0) & (codes < _CODES)].astype(int))).tolist())
    classes = []
    for code in sorted(present - {items[0].bands[0].fill}):
        entry = listed.get(code, MapClass(code, str(code), ""))
        shades = colorsys.hsv_to_rgb(code * _GOLDEN_RATIO % 1, 0.6, 0.85)
        colour = entry.colour if re.fullmatch("[0-9a-fA-F]{6}", entry.colour) else None
        classes.append(MapClass(code, entry.name, f"#{colour or bytes(round(255 * shade) for shade in shades).hex()}"))
    if not classes:
        raise NoImageryError("The map is empty at this place.", "Choose another map.", [Option.COLLECTION])
    return classes


def _join(path: Path, grid: Grid, tiles: Sequence[RasterFile], classes: Sequence[MapClass]) -> None:
    off_the_map = len(classes)
    index_of = np.full(_CODES + 1, off_the_map)
    index_of[[entry.code for entry in classes]] = range(len(classes))

    def indexes_in(block: Window) -> Integers:
        indexes = np.full(block.shape, off_the_map)
        for tile in tiles:
            codes = read_aligned(tile, [0], grid, block, measurements=False)[0]
            own = index_of[np.where((codes >= 0) & (codes < _CODES), codes, _CODES).astype(int)]
            np.copyto(indexes, own, where=indexes == off_the_map)
        return indexes

    write_class_map(path, grid, indexes_in, classes)
