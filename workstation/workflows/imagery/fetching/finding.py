"""Searching a catalogue, and making an offer of what it has."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from dataclasses import replace

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.shapes import Shape
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.core.words import some_of
from workstation.formats.catalogues.connection import FetchError, UnavailableError
from workstation.formats.catalogues.items import Item
from workstation.formats.catalogues.remote import RemoteTiff
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.workflows.imagery.fetching.downloads import Downloads, Lost, downloads_from, or_error, report_lost
from workstation.workflows.imagery.fetching.judging import judged_dates
from workstation.workflows.imagery.fetching.offers import NoImageryError, Offer, OfferedDate, Tile
from workstation.workflows.imagery.fetching.places import (
    Place,
    as_area,
    as_season,
    check_size,
    grid_over,
    in_degrees,
    share_shown,
    with_margin,
)
from workstation.workflows.imagery.fetching.searching import collection_names, items_in, usual_collections
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.arguments import AnyDate

_ONE_PASS = datetime.timedelta(minutes=20)
_SAMPLES_TRIED = 3
_MAIN_BANDS = ("blue", "green", "red", "nir", "swir1", "swir2")

Passes = dict[datetime.date, list[Item]]
Tiles = dict[datetime.date, list[Tile]]


def find_imagery(
    area: Place, season: Iterable[AnyDate], *, catalogue: str | None = None, collection: str | None = None
) -> Offer:
    """List the dates that a catalogue has for a place, with how clear each is there. Only the masks are downloaded.

    Args:
        area: A shapely polygon or bounds (west, south, east, north) in degrees, a polygon file, or a segment's grid.
        season: The first and the last date.
        catalogue: A known catalogue's name, or the address of a STAC API. By default, one that has the collection.
        collection: A collection's id, or several with commas between them. The default is Sentinel-2.

    Returns:
        The dates on offer, for `fetch_imagery`.
    """
    return find_other_dates(area, season, catalogue, collection_names(collection), ())


def find_other_dates(
    place: Place | Area,
    season: Iterable[AnyDate],
    catalogue: str | None,
    collections: Sequence[str],
    known: Collection[datetime.date],
) -> Offer:
    """Like `find_imagery`, without the `known` dates."""
    first, last = as_season(season)
    place = place if isinstance(place, Grid) else as_area(place)
    area = None if isinstance(place, Grid) else place
    outline = in_degrees(place)
    check_size(outline)
    sources = known_sources()
    kinds = {sources.collection(name).kind for name in collections}
    if Kind.MAP in kinds or len(kinds) > 1:
        cause = f"{', '.join(collections)} cannot be fetched as one season of imagery."
        raise InputError(cause, "Fetch optical imagery, radar and maps one after another.", [Option.COLLECTION])
    catalogue = sources.name_for(catalogue, next(iter(collections), None))
    lost: Lost = {}
    with downloads_from(sources, catalogue) as downloads, closing(tracked(range(5), "Searching")) as stages:
        next(stages)
        collections = tuple(collections or usual_collections(downloads))
        passes = _passes(downloads, collections, outline, first, last)
        next(stages)
        tiles = _opened(downloads, {date: passes[date] for date in passes if date not in known}, collections, lost)
        next(stages)
        if tiles:
            grid = place if isinstance(place, Grid) else _new_grid(downloads, place, tiles)
            next(stages)
            dates = judged_dates(downloads, tiles, grid, area, lost)
            if dates:
                next(stages)
                report_lost(lost)
                return Offer(catalogue, collections, (first, last), grid, area, _with_sizes(downloads, dates, grid))
    for error in lost.values():
        if isinstance(error, UnavailableError) or not known:
            raise error
    report_lost(lost)
    raise NoImageryError(
        f"{downloads.connection.catalogue.title} has no imagery of this place from {first} to {last}.",
        "Check the order of longitude and latitude, or choose a longer season or another collection.",
        [Option.SEASON, Option.COLLECTION],
    )


def _passes(
    downloads: Downloads, collections: Sequence[str], outline: Shape, first: datetime.date, last: datetime.date
) -> Passes:
    """The items by date. A pass that runs over midnight, as over Australia, keeps the date on which it began."""
    items = items_in(downloads, collections, outline, first, last)
    is_optical = downloads.sources.collection(collections[0]).kind is Kind.OPTICAL
    unmasked = [item.id[:100] for item in items if is_optical and item.mask is None]
    if unmasked:
        notify(f"There is no cloud mask for {some_of(unmasked, 2)}, so any cloud there counts as clear.")
    counts = Counter(band.role for item in items for band in item.bands)
    usual = {role for role in _MAIN_BANDS if counts[role] > len(items) / 2}
    by_date = defaultdict(list)
    began = None
    for item in sorted(items, key=lambda item: item.time):
        # A segment uses only the bands that all its dates have.
        lacking = sorted(usual - {band.role for band in item.bands})
        if lacking:
            notify(f"{item.id[:100]} is left out, since it lacks {' and '.join(lacking)}.")
            continue
        if began is None or item.time - began > _ONE_PASS:
            began = item.time
        by_date[began.date()].append(item)
    return dict(by_date)


def _opened(downloads: Downloads, passes: Passes, collections: Sequence[str], lost: Lost) -> Tiles:
    """Each date's items of the first collection in which all can be read. Half a date would pass for a whole one."""
    outages: list[UnavailableError] = []

    def open_tile(item: Item) -> Tile:
        if len(outages) >= downloads.sources.patience.connections:
            raise outages[0]
        try:
            return Tile(item, RemoteTiff(downloads.connection, item.scout.address))
        except UnavailableError as error:
            outages.append(error)
            raise

    tiles: Tiles = {}
    for collection in tracked(collections, "Opening the masks"):
        waiting = [(date, item) for date in passes if date not in tiles for item in passes[date]]
        waiting = [(date, item) for date, item in waiting if item.collection == collection]
        answers = downloads.each(or_error(open_tile), [item for _, item in waiting], "Opening the masks")
        by_date = defaultdict(list)
        for (date, item), answer in zip(waiting, answers, strict=True):
            by_date[date].append((item, answer))
        for date, own in by_date.items():
            opened = [answer for _, answer in own if isinstance(answer, Tile)]
            errors = [answer for item, answer in own if isinstance(answer, FetchError) and not _is_redone(item, opened)]
            if errors:
                lost[date] = errors[0]
            else:
                tiles[date] = opened
                lost.pop(date, None)
    return dict(sorted(tiles.items()))


def _is_redone(item: Item, tiles: Sequence[Tile]) -> bool:
    """Catalogues keep the items of scenes that have been processed again, and whose files are gone."""
    return any(tile.item.time == item.time and tile.item.tile == item.tile for tile in tiles)


def _new_grid(downloads: Downloads, area: Area, dated: Tiles) -> Grid:
    """On the pixels of the tile that shows the most of the area."""

    def finest_grid(item: Item) -> Grid:
        band = next((band for band in item.bands if band.role == "red"), item.bands[0])
        return RemoteTiff(downloads.connection, band.address).grid()

    tiles = [tile for own in dated.values() for tile in own]
    shares = {grid: share_shown(area, grid) for grid in {tile.scout.grid() for tile in tiles}}
    for tile in sorted(tiles, key=lambda tile: -shares[tile.scout.grid()]):
        (pixels,) = downloads.each(or_error(finest_grid), [tile.item], "Placing the segment")
        if isinstance(pixels, Grid | UnavailableError):
            break
    if isinstance(pixels, FetchError):
        raise pixels
    return grid_over(area, pixels, list(shares))


def _with_sizes(downloads: Downloads, dates: Sequence[OfferedDate], grid: Grid) -> tuple[OfferedDate, ...]:
    """The bands of the clearest date stand for all, since their headers would otherwise be most of the requests."""
    wide = with_margin(grid)

    def blocks(tile: Tile) -> int:
        return len(tile.scout.levels[0].spans(tile.scout.window_for(wide)))

    def size(address: str) -> int:
        band = RemoteTiff(downloads.connection, address)
        return band.bytes_in(band.window_for(wide))

    bytes_a_block = 0.0
    for clearest in sorted(dates, key=lambda offered: -offered.clear)[:_SAMPLES_TRIED]:
        tile = clearest.tiles[0]
        sizes = downloads.each(or_error(size), [band.address for band in tile.item.bands], "Measuring the download")
        known = [size for size in sizes if isinstance(size, int)]
        if known:
            bytes_a_block = sum(known) * len(sizes) / len(known) / max(blocks(tile), 1)
            break
    return tuple(replace(offered, bytes=round(bytes_a_block * sum(map(blocks, offered.tiles)))) for offered in dates)
