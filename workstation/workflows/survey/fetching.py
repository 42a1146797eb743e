"""Fetching the imagery of a survey's cells from a catalogue."""

from collections.abc import Iterable

from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry import Grid
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.core.words import some_of
from workstation.formats.catalogues.connection import FetchError, UnavailableError
from workstation.workflows.imagery.fetch_request import FetchRequest, Findings, radar_collection
from workstation.workflows.imagery.fetching import fetch_imagery, update_imagery
from workstation.workflows.imagery.fetching.finding import find_other_dates
from workstation.workflows.imagery.fetching.offers import NoImageryError
from workstation.workflows.imagery.fetching.places import as_season
from workstation.workflows.imagery.fetching.records import Fetch, fetches_of
from workstation.workflows.imagery.fetching.searching import collection_names
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.arguments import AnyDate
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.survey.cutting import LEAST_SEEN, link, segment_of
from workstation.workflows.survey.state import Site, linked_segments, names_for, require_survey, sites_of


def fetch_segments(
    project: Project,
    season: Iterable[AnyDate] | None = None,
    *,
    catalogue: str | None = None,
    collection: str | None = None,
    radar: bool = False,
) -> list[Segment]:
    """Fetch a segment for every cell of the sample that has none, and new dates for those that were fetched before.

    A cell without clear imagery is passed over with a notice. After a break, the same call goes on where it stopped.
    Segments that were cut from files stay as they are.

    Args:
        project: A project with a survey.
        season: The first and the last date. By default the earlier fetch is repeated, and brought up to date.
        catalogue: As for `find_imagery`.
        collection: As for `find_imagery`.
        radar: Whether each segment also gets Sentinel-1, as a layer.

    Returns:
        The segments that were made or added to.
    """
    sites = require_survey(project).sites
    changed = []
    if season is None:
        changed = [segment for segment in tracked(_fetched_segments(project), "Updating") if update_imagery(segment)]
        earlier = _require_earlier(project)
        season = earlier.season
        catalogue = catalogue or earlier.catalogue
        collection = collection or earlier.collection
        radar = radar or earlier.with_radar
        sites = tuple(site for site in sites if radar or segment_of(project, site) is None)
    request = FetchRequest(as_season(season), catalogue, collection, radar)
    failures = []
    for site in tracked(sites, "Fetching the segments"):
        existing = segment_of(project, site)
        try:
            if existing is None:
                changed.append(_start(project, site, request))
            elif fetches_of(existing) and _add_dates(existing, request):
                changed.append(existing)
        except UnavailableError:
            raise
        except (NoImageryError, FetchError) as error:
            failures.append(f"{site.name} got no imagery. {error.cause}")
    if failures and not _fetched_segments(project):
        remedy = "Choose a longer season, or another collection or catalogue."
        raise InputError(failures[0], remedy, [Option.SEASON, Option.COLLECTION, Option.CATALOGUE])
    for failure in failures:
        notify(failure)
    waiting = waiting_sites(project)
    if waiting:
        notify(f"Still without imagery: {some_of([site.name for site in waiting])}.")
    return list(dict.fromkeys(changed))


def find_for_a_cell(project: Project, request: FetchRequest) -> Findings:
    """What one cell would get, by which to judge the whole download. It is the largest with any imagery."""
    sites = sorted(waiting_sites(project) or require_survey(project).sites, key=lambda site: -site.hectares)
    for site in tracked(sites[:-1], "Searching"):
        try:
            return request.find(_area_of(project, site))
        except NoImageryError:
            continue
    return request.find(_area_of(project, sites[-1]))


def waiting_sites(project: Project) -> list[Site]:
    present = {segment.id for segment in project.segments}
    return [site for site in sites_of(project) if site.segment not in present]


def earlier_fetches(project: Project) -> tuple[Fetch, ...]:
    """Those of the survey's first fetched segment."""
    return next(map(fetches_of, _fetched_segments(project)), ())


def _fetched_segments(project: Project) -> list[Segment]:
    return [segment for segment in linked_segments(project) if fetches_of(segment)]


def _require_earlier(project: Project) -> FetchRequest:
    fetches = earlier_fetches(project)
    optical = [fetch for fetch in fetches if not _is_of_radar(fetch)]
    if not optical:
        raise NotReadyError("The survey has fetched no imagery yet.", "Give the season.", [Option.SEASON])
    fetch = optical[-1]
    return FetchRequest(
        (fetch.first, fetch.last), fetch.catalogue, ",".join(fetch.collections), len(optical) < len(fetches)
    )


def _is_of_radar(fetch: Fetch) -> bool:
    return fetch.collections == (radar_collection(),)


def _area_of(project: Project, site: Site) -> Area:
    return Area(site.shape, require_survey(project).design.grid.crs, marks_outside=False)


def _start(project: Project, site: Site, request: FetchRequest) -> Segment:
    """The segment stands for its cell only once it is whole, so that an unfinished cell still shows as waiting."""
    area = _area_of(project, site)
    findings = request.find(area)
    if findings.share_of(site.shape, area.crs) < LEAST_SEEN:
        raise NoImageryError("The catalogue's images cover under half of it.", "Choose another collection.")
    segment = findings.fetch(project, _name_for(project, site, findings.optical.grid))
    link(segment, site)
    segment.release()
    return segment


def _name_for(project: Project, site: Site, grid: Grid) -> str:
    """A free name, or that of the segment which a broken fetch left."""
    taken = {other.segment for other in sites_of(project)}

    def will_do(name: str) -> bool:
        segment = project.find_segment(name)
        return segment is None or (segment.grid == grid and segment.id not in taken and bool(fetches_of(segment)))

    return next(filter(will_do, names_for(site)))


def _add_dates(segment: Segment, request: FetchRequest) -> bool:
    """Whether there were any. Those that the analyst has removed do not come back."""
    before = len(segment.dates), len(segment.layers)
    wanted = [(False, request.catalogue, collection_names(request.collection))]
    if request.with_radar:
        wanted.append((True, request.catalogue_for(radar_collection()), (radar_collection(),)))
    for is_radar, catalogue, collections in tracked(wanted, "Fetching"):
        known = {date for fetch in fetches_of(segment) if _is_of_radar(fetch) == is_radar for date in fetch.settled}
        try:
            offer = find_other_dates(segment.grid, request.season, catalogue, collections, known)
            fetch_imagery(segment.project, segment.name, offer)
        except NoImageryError:
            continue
    return (len(segment.dates), len(segment.layers)) != before
