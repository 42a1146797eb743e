"""Fetching the dates of an offer into a segment, one edit each, so that a broken fetch keeps what it finished."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace

from workstation.core.errors import InputError, NotReadyError
from workstation.core.legend import tidy_name
from workstation.core.options import Option
from workstation.core.progress import tracked
from workstation.core.words import counted, some_of
from workstation.formats.catalogues.connection import UnavailableError
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.formats.rasters.aligned import overlaps
from workstation.store.records import ExtraLayer
from workstation.workflows.imagery.fetching.downloads import Downloads, Lost, downloads_from, report_lost
from workstation.workflows.imagery.fetching.finding import find_other_dates
from workstation.workflows.imagery.fetching.offers import LEAST_CLEAR, NoImageryError, Offer, OfferedDate
from workstation.workflows.imagery.fetching.records import Fetch, fetches_of, noted, record
from workstation.workflows.imagery.fetching.scenes import TileDownload, source_name
from workstation.workflows.imagery.framing import say_that_the_grid_is_kept
from workstation.workflows.imagery.importing import Cut, import_scenes
from workstation.workflows.imagery.layers.adding import RADAR, add_radar
from workstation.workflows.project.arguments import AnyDate, as_date, as_dates
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_DATES_AHEAD = 4
_MOST_OUTAGES_IN_A_ROW = 3
_STILL_GROWING = datetime.timedelta(days=7)
_LONGEST_SEASON = datetime.timedelta(days=365)


def fetch_imagery(project: Project, name: str, offer: Offer, dates: Iterable[AnyDate] | None = None) -> Segment:
    """Download an offer's dates into a segment.

    Each date is stored as soon as it is whole. Dates that the segment already has are skipped, so the same call resumes
    a fetch that broke off. A date whose files cannot be read is left out with a notice. Radar joins as a layer.

    Args:
        project: The project.
        name: The segment's name. If there is none such, it is made on the offer's grid.
        offer: What `find_imagery` returned.
        dates: Those of the offer's dates to take. By default, all that are worth having.

    Returns:
        The segment.
    """
    name = tidy_name(name)
    if not name:
        raise InputError("The segment has no name.", "Give it one.", [Option.SEGMENT])
    existing = project.find_segment(name)
    check_fits(offer.collections, existing)
    if existing and not (existing.grid.crs and overlaps(offer.grid, existing.grid)):
        raise InputError(f"The segment {name} lies elsewhere.", "Give the new place another name.", [Option.SEGMENT])
    if existing and existing.grid != offer.grid:
        say_that_the_grid_is_kept(name)
        offer = find_other_dates(existing.grid, offer.season, offer.catalogue, offer.collections, ())
    chosen = chosen_dates(offer, dates)
    held = _dates_held(existing, offer.collections)
    declined = tuple(offered.date for offered in offer.worth_having if offered not in chosen)
    fetch = Fetch(offer.catalogue, offer.collections, *offer.season, datetime.date.today(), declined)
    _store_all(project, name, offer, [offered for offered in chosen if offered.date not in held], fetch)
    return project.segment(name)


def update_imagery(segment: Segment, until: AnyDate | None = None) -> list[datetime.date]:
    """Fetch the dates that have come since a segment was fetched, and any that were missed.

    Dots and labels stay, and dates that were removed or declined do not come back.

    Args:
        segment: A segment with fetched imagery or radar.
        until: A new last day for the season. By default the season keeps its end, unless it was fetched up to the
            present. It then runs on to today, for at most a year from its start.

    Returns:
        The dates that were added.
    """
    fetches = fetches_of(segment)
    if not fetches:
        cause = f"The imagery of {segment.name} was not fetched from a catalogue."
        raise NotReadyError(cause, "Fetch a season into it first, or import the new files.")
    added: set[datetime.date] = set()
    for fetch in tracked(fetches, "Updating"):
        season = fetch.first, as_date(until) if until else _last_day(fetch)
        known = {*fetch.settled, *_dates_held(segment, fetch.collections)}
        try:
            offer = find_other_dates(segment.grid, season, fetch.catalogue, fetch.collections, known)
        except NoImageryError:
            continue
        again = replace(fetch, last=season[1], on=datetime.date.today())
        added |= _store_all(segment.project, segment.name, offer, offer.worth_having, again)
    return sorted(added)


def check_fits(collections: Sequence[str], existing: Segment | None) -> None:
    if _is_radar(collections) and not (existing and existing.dates):
        cause = "Radar joins a segment of optical imagery, and cannot start one."
        raise NotReadyError(cause, "Fetch or import optical dates first, then the radar into the same segment.")


def chosen_dates(offer: Offer, dates: Iterable[AnyDate] | None) -> list[OfferedDate]:
    if dates is None:
        if not offer.worth_having:
            clearest = max(offer.dates, key=lambda offered: offered.clear)
            cause = f"No date is {LEAST_CLEAR:.0%} clear here. The best is {clearest.date}, at {clearest.clear:.0%}."
            raise NoImageryError(cause, "Choose a longer season, or name the dates.", [Option.SEASON, Option.DATES])
        return list(offer.worth_having)
    wanted = set(as_dates(dates))
    offered_dates = [offered.date for offered in offer.dates]
    unknown = sorted(wanted - set(offered_dates))
    if unknown or not wanted:
        cause = f"The catalogue has no imagery of {some_of(unknown, 3)}." if unknown else "No date is chosen."
        raise InputError(cause, f"Choose from {some_of(offered_dates)}.", [Option.DATES])
    return [offered for offered in offer.dates if offered.date in wanted]


def _last_day(fetch: Fetch) -> datetime.date:
    if fetch.on - _STILL_GROWING <= fetch.last <= fetch.on:
        return max(fetch.last, min(datetime.date.today(), fetch.first + _LONGEST_SEASON))
    return fetch.last


def _is_radar(collections: Sequence[str]) -> bool:
    return any(known_sources().collection(name).kind is Kind.RADAR for name in collections)


def _dates_held(segment: Segment | None, collections: Sequence[str]) -> set[datetime.date]:
    if segment is None:
        return set()
    if _is_radar(collections):
        return {layer.date for layer in segment.rows(ExtraLayer, name=RADAR)}
    return set(segment.dates)


def _store_all(
    project: Project, name: str, offer: Offer, dates: Sequence[OfferedDate], fetch: Fetch
) -> set[datetime.date]:
    """Returns the dates that were stored."""
    stored: set[datetime.date] = set()
    lost: Lost = {}
    outages = 0
    with downloads_from(known_sources(), offer.catalogue) as downloads:
        under_way: dict[datetime.date, list[TileDownload]] = {}
        for number, offered in enumerate(tracked(dates, "Fetching")):
            for ahead in dates[number : number + _DATES_AHEAD]:
                if ahead.date not in under_way:
                    under_way[ahead.date] = [TileDownload.start(downloads, tile, offer.grid) for tile in ahead.tiles]
            try:
                _store(project, name, offer, downloads, under_way[offered.date], offered.date, fetch)
            except InputError as error:
                outages = outages + 1 if isinstance(error, UnavailableError) else 0
                if outages == _MOST_OUTAGES_IN_A_ROW or (outages > 1 and offered is dates[-1]):
                    raise _broken_off(error, len(stored)) from None
                lost[offered.date] = error
            else:
                stored.add(offered.date)
                outages = 0
            for download in under_way.pop(offered.date):
                download.discard()
    if lost and not stored and not _dates_held(project.find_segment(name), offer.collections):
        raise next(iter(lost.values()))
    report_lost(lost)
    return stored


def _store(
    project: Project,
    name: str,
    offer: Offer,
    downloads: Downloads,
    tiles: Sequence[TileDownload],
    date: datetime.date,
    fetch: Fetch,
) -> None:
    collection = downloads.sources.collection(tiles[0].item.collection)
    activity = f"Fetching {date}"

    def note(segment: Segment) -> None:
        items = [noted(downloads, tile.item, date, source_name(tile.item)) for tile in tiles]
        record(segment, items, replace(fetch, settled=(*fetch.settled, date)))

    if collection.kind is Kind.RADAR:
        bands = [band for tile in tiles for band in tile.radar(date, collection, activity)]
        add_radar(project.segment(name), bands, along_with=note)
    else:
        scenes = [tile.scene(date, collection, activity) for tile in tiles]
        cut = None if project.find_segment(name) else Cut(offer.area, grid=offer.grid)
        import_scenes(project, scenes, name, cut, along_with=note)


def _broken_off(error: InputError, stored: int) -> UnavailableError:
    kept = f" The fetch stopped after {counted(stored, 'date')}, and will go on from there." if stored else ""
    return UnavailableError(error.cause + kept, error.remedy)
