"""The commands that fetch from a catalogue."""

from contextlib import ExitStack
from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_segment,
    opened_segment,
    text_table,
)
from workstation.cli.imagery import describe_segment
from workstation.cli.own_map import describe_map
from workstation.core.errors import InputError
from workstation.core.words import counted, some_of
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.workflows.imagery.fetching import Offer, fetch_imagery, find_imagery, update_imagery
from workstation.workflows.imagery.fetching.places import Place, as_season
from workstation.workflows.imagery.fetching.records import credits_of, fetched_items
from workstation.workflows.imagery.fetching.searching import collection_names
from workstation.workflows.imagery.fetching.storing import check_fits, chosen_dates
from workstation.workflows.imagery.framing import check_one_cut
from workstation.workflows.own_map.fetching import prepare_map
from workstation.workflows.project.keeping import is_project
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment


def _declare_fetch(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--bounds", type=float, nargs=4, metavar=("W", "S", "E", "N"), help="in degrees")
    parser.add_argument("--polygon", type=Path, metavar="FILE", help="the polygons that a new segment is cut to")
    parser.add_argument("--season", nargs=2, metavar=("FIRST", "LAST"), required=True, help="its first and last date")
    parser.add_argument("--catalogue", metavar="NAME|URL", help="earth-search, planetary-computer, or a STAC API")
    parser.add_argument("--collection", metavar="ID[,ID...]", help="imagery, radar or a map (default: Sentinel-2)")
    about_dates = "default: all that are worth having"
    parser.add_argument("--dates", type=comma_list, metavar="D[,D...]", help=about_dates)
    parser.add_argument("--list", action="store_true", help="list the dates, and fetch nothing")


def _fetch(arguments: Arguments) -> Output:
    with ExitStack() as stack:
        project = None
        existing = None
        if is_project(arguments.project.expanduser()):
            project = stack.enter_context(Project(arguments.project, analyst=arguments.analyst))
            if arguments.segment:
                existing = project.find_segment(arguments.segment)
            elif project.segments:
                existing = project.segment()
        place = _place(arguments, existing)
        if known_sources().collection(arguments.collection or "").kind is Kind.MAP:
            return _fetch_map(arguments, project, existing, place)
        if not arguments.list:
            check_fits(collection_names(arguments.collection), existing)
        offer = find_imagery(place, arguments.season, catalogue=arguments.catalogue, collection=arguments.collection)
        if arguments.list:
            return _listed(offer)
        # A mistake should not leave an empty project behind.
        chosen_dates(offer, arguments.dates)
        project = project or stack.enter_context(Project(arguments.project, analyst=arguments.analyst, create=True))
        segment = fetch_imagery(project, _name(arguments, existing), offer, arguments.dates)
        return _credited(describe_segment(segment, None), segment)


def _fetch_map(arguments: Arguments, project: Project | None, existing: Segment | None, place: Place) -> Output:
    if arguments.list or arguments.dates:
        raise InputError(f"{arguments.collection} is a map, which has no dates.", "Leave out --list and --dates.")
    name = _name(arguments, existing)
    year = as_season(arguments.season)[1].year
    request = prepare_map(name, existing, place, arguments.collection, year, arguments.catalogue)
    with ExitStack() as stack:
        project = project or stack.enter_context(Project(arguments.project, analyst=arguments.analyst, create=True))
        segment = request.store(project)
        return _credited(describe_map(segment), segment)


def _name(arguments: Arguments, existing: Segment | None) -> str:
    return str(arguments.segment or (existing.name if existing else arguments.project.resolve().name))


def _place(arguments: Arguments, existing: Segment | None) -> Place:
    check_one_cut(arguments.bounds, arguments.polygon)
    if arguments.bounds or arguments.polygon:
        place: Place = arguments.bounds or arguments.polygon
        return place
    if existing:
        return existing.grid
    raise InputError("A new segment needs a place.", "Give --bounds or --polygon.")


def _listed(offer: Offer) -> Output:
    dates = [
        {
            "date": offered.date,
            "clear": round(offered.clear, 4),
            "worth_having": offered.is_worth_having,
            "bytes": offered.bytes,
            "items": offered.items,
        }
        for offered in offer.dates
    ]
    rows = [
        [offered.date, f"{offered.clear:.0%}", f"{offered.bytes / 1e6:.1f}", "yes" if offered.is_worth_having else "no"]
        for offered in offer.dates
    ]
    table = text_table(["date", "clear", "MB", "worth having"], rows)
    total = f"{counted(len(offer.worth_having), 'date')} worth having, about {offer.bytes / 1e6:,.1f} MB."
    data = {"rows": offer.grid.height, "cols": offer.grid.width, "bytes": offer.bytes, "dates": dates}
    return Output(data, f"{table}\n{total}")


def _credited(described: Output, segment: Segment) -> Output:
    items = [
        {"id": item.id, "date": item.date, "collection": item.collection, "catalogue": item.catalogue}
        for item in fetched_items(segment)
    ]
    lines = credits_of(segment)
    return Output(described.data | {"items": items, "credits": lines}, "\n".join([described.text, *lines]))


def _declare_update(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--until", metavar="DATE", help="a new last day for the season")


def _update(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        added = update_imagery(segment, arguments.until)
        fetched = _credited(describe_segment(segment, None), segment)
    summary = f"Added {some_of(added)}." if added else "There is no new date worth having."
    return Output(fetched.data | {"added": added}, f"{fetched.text}\n{summary}")


COMMANDS = (
    Subcommand("fetch", "get a season of imagery for a place from an open catalogue", _declare_fetch, _fetch),
    Subcommand("update", "fetch the dates that have come since; dots and labels stay", _declare_update, _update),
)
