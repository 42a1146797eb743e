"""Searching a catalogue, and judging each date from its mask before any band is read."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Bytes
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Quality
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.core.words import some_of
from workstation.formats.catalogues.connection import FetchError, UnavailableError
from workstation.formats.catalogues.items import Item
from workstation.formats.catalogues.remote import RemoteTiff
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.formats.rasters.aligned import footprint, read_aligned
from workstation.formats.rasters.masks import Mask
from workstation.workflows.imagery.checking import MOST_PIXELS
from workstation.workflows.imagery.fetching.downloads import Downloads, downloads_from, or_error
from workstation.workflows.imagery.fetching.offers import Offer, OfferedDate, Tile
from workstation.workflows.imagery.fetching.places import Place, as_area, as_season, in_degrees, with_margin
from workstation.workflows.imagery.fetching.searching import collection_names, items_in, usual_collections
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.arguments import AnyDate
from workstation.workflows.project.map_shapes import in_pixels

_ONE_PASS = datetime.timedelta(minutes=20)
_JUDGED_PIXELS = 100_000
_JUDGED_PIXELS_AT_A_SEAM = 4_000_000
_SAMPLES_TRIED = 3

Lost = dict[datetime.date, InputError]


class NoImageryError(InputError):
    """The catalogue has nothing for the place and the season."""


def find_imagery(
    area: Place, season: Iterable[AnyDate], *, catalogue: str | None = None, collection: str | None = None
) -> Offer:
    """List the dates that a catalogue has for a place, with how clear each is there. Only the masks are downloaded.

    Args:
        area: A shapely polygon or bounds (west, south, east, north) in degrees, a polygon file, or a segment's grid.
        season: The first and the last date.
        catalogue: A known catalogue's name, or the address of a STAC API. By default, one that has the collection.
        collection: A collection's id, or several with commas between them. The default is Sentinel-2.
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
    area = place if isinstance(place, Grid) else as_area(place)
    outline = in_degrees(area)
    sources = known_sources()
    kinds = {sources.collection(name).kind for name in collections}
    if Kind.MAP in kinds or len(kinds) > 1:
        cause = f"{', '.join(collections)} cannot be fetched as one season of imagery."
        raise InputError(cause, "Fetch optical imagery, radar and maps one after another.", [Option.COLLECTION])
    catalogue = sources.name_for(catalogue, next(iter(collections), None))
    with downloads_from(sources, catalogue) as downloads:
        steps = tracked(range(3), "Searching")
        next(steps)
        collections = collections or usual_collections(downloads)
        passes = _by_date(items_in(downloads, collections, outline, first, last))
        nothing = NoImageryError(
            f"{downloads.connection.catalogue.title} has no imagery of this place from {first} to {last}.",
            "Check that longitude comes before latitude, or choose a longer season or another collection.",
            [Option.SEASON, Option.COLLECTION],
        )
        next(steps)
        lost: Lost = {}
        tiles = _opened(downloads, {date: passes[date] for date in passes if date not in known}, collections, lost)
        dates: list[OfferedDate] = []
        next(steps)
        if tiles:
            grid = area if isinstance(area, Grid) else _new_grid(downloads, area, tiles)
            dates = _judged(downloads, tiles, grid, None if isinstance(area, Grid) else area, lost)
        next(steps, None)
        if not dates:
            raise next(iter(lost.values()), nothing)
        report_lost({date: lost[date] for date in lost if date not in {offered.date for offered in dates}})
        sized = _with_sizes(downloads, dates, grid)
    return Offer(catalogue, tuple(collections), (first, last), grid, None if isinstance(area, Grid) else area, sized)


def report_lost(lost: Lost) -> None:
    by_cause = defaultdict(list)
    for date, error in sorted(lost.items()):
        by_cause[error.cause].append(date)
    for cause, dates in by_cause.items():
        notify(f"The imagery of {some_of(dates, 3)} is left out. {cause}")


def _by_date(items: Iterable[Item]) -> dict[datetime.date, list[Item]]:
    """A pass that runs over midnight, as over New Zealand, keeps the date on which it began."""
    by_date = defaultdict(list)
    began = None
    for item in sorted(items, key=lambda item: item.time):
        if began is None or item.time - began > _ONE_PASS:
            began = item.time
        by_date[began.date()].append(item)
    return dict(by_date)


def _opened(
    downloads: Downloads, passes: dict[datetime.date, list[Item]], collections: Sequence[str], lost: Lost
) -> dict[datetime.date, list[Tile]]:
    """Each date's items of the first collection that has any that can be read."""
    outages: list[UnavailableError] = []

    def open_tile(item: Item) -> Tile:
        if len(outages) >= downloads.sources.patience.connections:
            raise outages[0]
        try:
            return Tile(item, RemoteTiff(downloads.connection, item.scout.address))
        except UnavailableError as error:
            outages.append(error)
            raise

    tiles: dict[datetime.date, list[Tile]] = {}
    for collection in tracked(collections, "Opening the masks"):
        waiting = [(date, item) for date in passes for item in passes[date] if date not in tiles]
        waiting = [(date, item) for date, item in waiting if item.collection == collection]
        opened = downloads.each(or_error(open_tile), [item for _, item in waiting], "Opening the masks")
        for (date, _), tile in zip(waiting, opened, strict=True):
            if isinstance(tile, FetchError):
                lost[date] = tile
            else:
                tiles.setdefault(date, []).append(tile)
    return dict(sorted(tiles.items()))


def _new_grid(downloads: Downloads, area: Area, dated: dict[datetime.date, list[Tile]]) -> Grid:
    """On the pixels of the tile that shows the most of the area, as far as any tile reaches."""
    tiles = [tile for own in dated.values() for tile in own]
    grids = list(dict.fromkeys(tile.scout.grid() for tile in tiles))

    def shown(grid: Grid) -> float:
        window = area.window_on(grid, grid.whole)
        whole = area.window_on(grid, grid.whole.grown(MOST_PIXELS))
        return 0 if window.is_empty else window.height * window.width / (whole.height * whole.width)

    def finest_grid(item: Item) -> Grid:
        band = next((band for band in item.bands if band.role == "red"), item.bands[0])
        return RemoteTiff(downloads.connection, band.address).grid()

    shares = {grid: shown(grid) for grid in grids}
    tiles.sort(key=lambda tile: (-shares[tile.scout.grid()], tile.item.id))
    for tile in tiles:
        (pixels,) = downloads.each(or_error(finest_grid), [tile.item], "Placing the segment")
        if isinstance(pixels, Grid | UnavailableError):
            break
    if isinstance(pixels, FetchError):
        raise pixels
    reaches = [footprint(grid, pixels) for grid in grids]
    edges = np.array([(reach.top, reach.left, reach.bottom, reach.right) for reach in reaches])
    window = area.window_on(pixels, Window.spanning(*edges[:, :2].min(axis=0), *edges[:, 2:].max(axis=0)))
    if window.is_empty:
        raise NoImageryError(
            "The catalogue's images all miss this place.", "Check the place, or choose a longer season."
        )
    if window.height * window.width > MOST_PIXELS:
        cause = f"The segment would have more than {MOST_PIXELS:,} pixels."
        raise InputError(cause, "Choose a smaller place, or survey the region by a sample of segments.")
    return pixels.cut(window)


def _judged(
    downloads: Downloads, tiles: dict[datetime.date, list[Tile]], grid: Grid, area: Area | None, lost: Lost
) -> list[OfferedDate]:
    """The dates that show some of the segment, each with only the tiles that add something."""
    windows = [grid.whole.thinned(_JUDGED_PIXELS)]
    if any(len(own) > 1 for own in tiles.values()):
        windows.append(grid.whole.thinned(_JUDGED_PIXELS_AT_A_SEAM))
    inside = {window: _inside(area, grid, window) for window in windows}

    def judge(date: datetime.date) -> OfferedDate:
        window = windows[-1 if len(tiles[date]) > 1 else 0]
        joined = np.full(window.shape, Quality.NO_DATA, np.uint8)
        taken: list[Tile] = []
        for tile in sorted(tiles[date], key=lambda tile: _preference(tile, grid), reverse=True):
            quality = _quality(downloads, tile, grid, window)
            fills = (joined == Quality.NO_DATA.value) & (quality != Quality.NO_DATA.value)
            clears = (joined != Quality.CLEAR.value) & (quality == Quality.CLEAR.value)
            # An older processing of a tile may fill its gaps, but its mask is not believed over the newer one.
            is_older = any(tile.scout.grid() == other.scout.grid() for other in taken)
            # Without a mask, nothing says where a file is empty.
            if fills.any() or (clears.any() and not is_older) or (not tile.item.mask and not quality.all()):
                taken.append(tile)
                joined[fills | clears] = quality[fills | clears]
            if tile.item.mask and not joined.any():
                break
        return OfferedDate(date, float(np.mean(joined[inside[window]] == Quality.CLEAR.value)), 0, tuple(taken))

    judged = dict(zip(tiles, downloads.each(or_error(judge), list(tiles), "Reading the masks"), strict=True))
    lost |= {date: error for date, error in judged.items() if isinstance(error, FetchError)}
    return [offered for offered in judged.values() if isinstance(offered, OfferedDate) and offered.tiles]


def _preference(tile: Tile, grid: Grid) -> tuple[float, bool, str, str]:
    """Higher for a newer processing, and for a tile that needs no resampling."""
    return tile.item.baseline, tile.scout.grid().crs == grid.crs, tile.item.processed, tile.item.id


def _inside(area: Area | None, grid: Grid, window: Window) -> Booleans:
    rows, cols = window.indexes
    inside = np.ones(window.shape, bool)
    if area and area.crs:
        inside = shapely.contains_xy(in_pixels(area.shape, area.crs, grid), cols + 0.5, rows + 0.5)
    return inside if inside.any() else ~inside


def _quality(downloads: Downloads, tile: Tile, grid: Grid, window: Window) -> Bytes:
    """The `Quality` (rows, cols) of a tile in a `window` of `grid`."""
    if tile.scout.window_for(grid).is_empty:
        return np.full(window.shape, Quality.NO_DATA, np.uint8)
    if tile.item.mask is None:
        rows, cols = np.broadcast_arrays(*window.indexes)
        own = tile.scout.grid()
        reached = own.contains(*own.to_pixel(*grid.to_map(rows.ravel() + 0.5, cols.ravel() + 0.5), grid.crs))
        return np.where(reached, Quality.CLEAR, Quality.NO_DATA).astype(np.uint8).reshape(window.shape)
    path = downloads.new_file()
    raster = tile.scout.save(downloads.connection, tile.scout.window_for(with_margin(grid)), path, keep=True)
    raster = raster.with_valid([raster.layers[0].nodata or 0])
    codes = read_aligned(raster, [0], grid, window, measurements=False)
    path.unlink()
    quality = Mask(tile.item.mask.role, raster, (0,)).decoded(codes)
    quality[np.isnan(codes[0])] = Quality.NO_DATA
    return quality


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
        if known := [size for size in sizes if isinstance(size, int)]:
            bytes_a_block = sum(known) * len(sizes) / len(known) / max(blocks(tile), 1)
            break
    return tuple(replace(offered, bytes=round(bytes_a_block * sum(map(blocks, offered.tiles)))) for offered in dates)
