"""A project's survey as it is stored: a design, and the segments that stand for its cells."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import shapely

from workstation.core.errors import NotReadyError
from workstation.core.estimation.survey.allocation import ALLOCATIONS
from workstation.core.geometry import Grid
from workstation.core.geometry.shapes import Shape
from workstation.core.methods import Parameters, parameter
from workstation.store.records import WHOLE_PROJECT, Decision, Topic
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.derived import derived
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

MOST_SEGMENTS = 5000


@dataclass(frozen=True)
class SurveyParameters(Parameters):
    segments: int = parameter(20, "How many segments to draw", low=1, high=MOST_SEGMENTS)
    allocation: str = parameter(ALLOCATIONS[0], "How the strata share the segments", choices=ALLOCATIONS)
    width: float = parameter(11_112.0, "A segment's width in metres", low=100, high=200_000)
    height: float = parameter(9260.0, "A segment's height in metres", low=100, high=200_000)
    least_farmland: float = parameter(5.0, "Pass over cells with a smaller percentage of farmland", high=100)


@dataclass(frozen=True)
class Outlined:
    """`outline` is hexadecimal WKB, in the coordinates of the survey's grid."""

    outline: str

    @cached_property
    def shape(self) -> Shape:
        """The outline as a shapely geometry."""
        return shapely.from_wkb(self.outline)


@dataclass(frozen=True)
class County(Outlined):
    name: str
    stratum: int


@dataclass(frozen=True)
class Stratum:
    """`cells` are all that can be drawn, in the order of the draw, with their `sizes` in hectares."""

    definition: str
    cells: tuple[int, ...]
    sizes: tuple[float, ...]
    weight: float

    @property
    def hectares(self) -> float:
        return sum(self.sizes)


@dataclass(frozen=True)
class Design:
    """Strata count from 0 here, and from 1 for people. `sources` holds what else it takes to make the design again.

    The cells `passed_over` cover `passed_hectares` of the region, of which `passed_farmland` are farmed.
    """

    grid: Grid
    counties: tuple[County, ...]
    strata: tuple[Stratum, ...]
    passed_over: tuple[int, ...]
    passed_hectares: float
    passed_farmland: float
    parameters: SurveyParameters
    seed: int
    sources: dict[str, str] = field(default_factory=dict)

    @cached_property
    def region(self) -> Shape:
        return shapely.union_all([county.shape for county in self.counties])


@dataclass(frozen=True)
class Site(Outlined):
    """One cell of a survey's sample.

    Attributes:
        name: The cell's name.
        stratum: The index of its stratum, from 0. Tables count the strata from 1.
        cell: Its number in the survey's grid.
        hectares: Its area within the region.
        segment: The id of its segment, or None until that is cut.
        by_hand: Whether it was chosen by hand, and so had no known chance.
        outline: Its outline as hexadecimal WKB, in the coordinates of the survey's grid.
    """

    name: str
    stratum: int
    cell: int
    hectares: float
    segment: int | None = None
    by_hand: bool = False


@dataclass(frozen=True)
class _Sample:
    sites: tuple[Site, ...]


@dataclass(frozen=True)
class _Link:
    """A cell's segment, under the cell's number. Storing the whole sample for each would swell the history."""

    segment: int


@dataclass(frozen=True)
class Survey:
    """A region's sample of segments.

    Attributes:
        design: The strata and the grid. It serves the workflows, and may change between releases.
        sites: The cells of the sample.
    """

    design: Design
    sites: tuple[Site, ...]


DESIGN = DecisionKey(Topic.SURVEY_DESIGN, Design)
_SAMPLE = DecisionKey(Topic.SURVEY_SAMPLE, _Sample)
_LINKS = DecisionKey(Topic.SURVEY_LINK, _Link)


def has_survey(project: Project) -> bool:
    """Without the cost of reading its design."""
    return bool(project.store.rows(Decision, segment=WHOLE_PROJECT, topic=Topic.SURVEY_DESIGN))


def find_survey(project: Project) -> Survey | None:
    design = DESIGN.read(project)
    return Survey(design, sites_of(project)) if design else None


@derived()
def sites_of(project: Project) -> tuple[Site, ...]:
    sample = _SAMPLE.read(project)
    links = _LINKS.read_all(project)
    return tuple(
        replace(site, segment=links[str(site.cell)].segment) if str(site.cell) in links else site
        for site in (sample.sites if sample else ())
    )


def linked_segments(project: Project) -> list[Segment]:
    """The segments that stand for the survey's cells."""
    ids = {site.segment for site in sites_of(project)}
    return [segment for segment in project.segments if segment.id in ids]


def names_for(site: Site) -> Iterator[str]:
    """What a cell's segment could be called, in the order of preference."""
    return itertools.chain([site.name], (f"{site.name} ({count})" for count in itertools.count(2)))


def require_survey(project: Project) -> Survey:
    survey = find_survey(project)
    if survey:
        return survey
    raise NotReadyError(f"The project {project.folder} has no survey.", "Plan one first.")


def store_sites(project: Project, sites: list[Site], description: str) -> None:
    with project.edit(description):
        _SAMPLE.write(project, _Sample(tuple(sites)), description)
        for cell in _LINKS.read_all(project):
            _LINKS.write(project, None, description, cell)


def store_link(project: Project, site: Site, description: str) -> None:
    """Store a site that has got its segment. One that is not in the sample yet joins it."""
    sites = {known.cell: known for known in sites_of(project)}
    if site.segment is not None and site.cell in sites and replace(sites[site.cell], segment=site.segment) == site:
        _LINKS.write(project, _Link(site.segment), description, str(site.cell))
    else:
        store_sites(project, list((sites | {site.cell: site}).values()), description)
