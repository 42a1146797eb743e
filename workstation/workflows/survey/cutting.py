"""Giving the cells of the sample their segments."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import shapely

from workstation.core.errors import InputError
from workstation.core.estimation.survey.placement import cell_boxes
from workstation.core.geometry.shapes import Shape, minus
from workstation.core.progress import notify, tracked
from workstation.core.words import some_of
from workstation.formats.rasters.aligned import overlaps
from workstation.formats.rasters.radar import RadarBand
from workstation.formats.scenes.decisions import Decision, Hints, scenes_of
from workstation.formats.scenes.scene import Scene, sources_of
from workstation.workflows.imagery.framing import Area
from workstation.workflows.imagery.importing import Cut, as_readings, find_imagery, import_scenes
from workstation.workflows.imagery.layers.adding import RADAR, add_radar, no_segment_for
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_dates
from workstation.workflows.project.map_shapes import ground_of, in_pixels
from workstation.workflows.project.outside import OUTSIDE_THE_CELL, mark_outside
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.survey.planning import sites_at
from workstation.workflows.survey.state import Site, names_for, require_survey, sites_of, store_link, store_sites

LEAST_SEEN = 0.5
"""The part of its cell that a segment must show to stand for it."""
_MOST_OUTSIDE = 0.02


def cut_segments(
    project: Project,
    sources: AnyPath | Iterable[AnyPath],
    *,
    sensor: str | None = None,
    bands: Sequence[str] = (),
    dates: Sequence[AnyDate] = (),
    scale: float | None = None,
    offset: float | None = None,
    reading: str | Sequence[str] = (),
) -> list[Segment]:
    """Cut a segment for every cell of the sample that the imagery covers, and add new dates to those already cut.

    Args:
        project: A project with a survey.
        sources: Files or folders of imagery, which may be of several scenes. Radar among them joins, as a layer, each
            segment that has optical imagery.
        sensor, bands, dates, scale, offset, reading: As for `import_imagery`.

    Returns:
        The segments that were cut or added to.
    """
    require_survey(project)
    hints = Hints(sensor, tuple(bands), as_dates(dates), scale, offset, as_readings(reading))
    return cut_found(project, *find_imagery(sources, hints))


def cut_found(project: Project, decisions: Sequence[Decision], radar: Sequence[RadarBand] = ()) -> list[Segment]:
    """Returns the segments that were cut or added to."""
    scenes = scenes_of(decisions) if decisions else []
    for raster in [*(band.raster for scene in scenes for band in scene.bands), *(band.raster for band in radar)]:
        if raster.grid.crs is None:
            raise InputError(f"{raster.path.name} has no coordinate system.", "Georeference it first.")
    if radar and not scenes and not any(segment_of(project, site) for site in sites_of(project)):
        raise no_segment_for(radar[0].raster)
    cut, failures = _cut_optical(project, scenes)
    joined, radar_failures = _join_radar(project, radar)
    cut = list(dict.fromkeys(cut + joined))
    failures += radar_failures
    waiting = [site.name for site in sites_of(project) if segment_of(project, site) is None]
    if waiting and not cut:
        cause = failures[0] if failures else f"The imagery covers half of no cell that waits: {some_of(waiting)}."
        raise InputError(cause, "Export the sample to see where imagery is needed, and choose clear scenes of it.")
    for failure in failures:
        notify(failure)
    if waiting:
        notify(f"Still without imagery: {some_of(waiting)}.")
    return cut


def _cut_optical(project: Project, scenes: Sequence[Scene]) -> tuple[list[Segment], list[str]]:
    """The segments that were cut or given new dates, and what went wrong with others."""
    survey = require_survey(project)
    cut = []
    failures = []
    crs = survey.design.grid.crs
    for site in tracked(survey.sites, "Cutting segments"):
        existing = segment_of(project, site)
        chosen = [scene for scene in _covering(scenes, site, crs) if not (existing and scene.date in existing.dates)]
        if not chosen:
            continue
        sources_of(chosen)  # What is wrong with the files is no failure of this one cell.
        name = existing.name if existing else _free_name(project, site)
        area = None if existing else Area(site.shape, crs, marks_outside=False)
        try:
            cut.append(import_scenes(project, chosen, name, Cut(area)))
        except InputError as error:
            failures.append(f"{site.name} was not cut. {error.cause}")
            continue
        if not existing:
            link(cut[-1], site)
    return cut, failures


def _join_radar(project: Project, radar: Sequence[RadarBand]) -> tuple[list[Segment], list[str]]:
    """The segments that were given new dates of radar, and what went wrong with others."""
    joined = []
    failures = []
    for site in tracked(sites_of(project), "Adding radar") if radar else ():
        segment = segment_of(project, site)
        if segment is None:
            continue
        known = {layer.date for layer in segment.layers if layer.name == RADAR}
        new = [band for band in radar if band.date not in known and overlaps(band.raster.grid, segment.grid)]
        if new:
            try:
                add_radar(segment, new)
                joined.append(segment)
            except InputError as error:
                failures.append(f"{site.name} got no radar. {error.cause}")
    return joined, failures


def add_to_survey(segment: Segment) -> Site:
    """Let a segment that was imported on its own stand for the cell that it covers most of.

    If that cell was not drawn, the segment shows on the map as chosen by hand, and bars a regional estimate.

    Args:
        segment: A georeferenced segment of a project with a survey.

    Returns:
        The cell that it now stands for.
    """
    project = segment.project
    survey = require_survey(project)
    design = survey.design
    if any(site.segment == segment.id for site in survey.sites):
        raise InputError(f"{segment.name} is already in the survey.", "Choose another segment.")
    ground = ground_of(segment.grid, design.grid.crs) if segment.grid.crs else shapely.Polygon()
    touched = []
    for number, stratum in enumerate(design.strata):
        places = shapely.intersects(cell_boxes(design.grid, stratum.cells), ground).nonzero()[0]
        touched += sites_at(design, number, places.tolist())
    candidates = [site for site in touched if _covered(site.shape, ground) >= LEAST_SEEN]
    if not candidates:
        remedy = "Choose a georeferenced segment on the region's farmland, or cut the segments from the imagery."
        raise InputError(f"{segment.name} covers half of no cell of the survey.", remedy)
    drawn = {site.cell: site for site in survey.sites}
    best = max(candidates, key=lambda site: (round(site.shape.intersection(ground).area), site.cell in drawn))
    site = drawn.get(best.cell) or replace(best, by_hand=True)
    other = segment_of(project, site)
    if other:
        raise InputError(f"{other.name} already stands for that cell.", "Take it out of the survey first.")
    if site.by_hand:
        notify(f"{segment.name} lies on no drawn cell. No regional estimate can be made while it is in the survey.")
    return link(segment, site)


def remove_from_survey(segment: Segment) -> None:
    """Take a segment out of the survey. A cell that was drawn stays in the sample, and waits for another.

    Args:
        segment: A segment of the survey. It stays in the project.
    """
    sites = require_survey(segment.project).sites
    if all(site.segment != segment.id for site in sites):
        raise InputError(f"{segment.name} is not in the survey.", "Choose one that is.")
    kept = [replace(site, segment=None) if site.segment == segment.id else site for site in sites]
    kept = [site for site in kept if site.segment is not None or not site.by_hand]
    store_sites(segment.project, kept, f"Take {segment.name} out of the survey")


def segment_of(project: Project, site: Site) -> Segment | None:
    return None if site.segment is None else project.segment_with_id(site.segment)


def link(segment: Segment, site: Site) -> Site:
    """What lies outside the cell or the region becomes a DU field, so that the segment's estimate is the cell's."""
    project = segment.project
    grid = segment.grid
    linked = replace(site, segment=segment.id)
    whole = shapely.box(0, 0, grid.width, grid.height)
    outside = minus(whole, in_pixels(site.shape, require_survey(project).design.grid.crs, grid))
    description = f"Add {segment.name} to the survey"
    with project.edit(description):
        store_link(project, linked, description)
        if outside.area > _MOST_OUTSIDE * whole.area and not site.by_hand:
            mark_outside(segment, outside, OUTSIDE_THE_CELL)
    return linked


def _covering(scenes: Sequence[Scene], site: Site, crs: str | None) -> list[Scene]:
    """The scenes that show some of the cell, if together they show enough. Those that show most come first."""
    grounds = {grid: ground_of(grid, crs) for grid in {scene.grid for scene in scenes}}
    shares = {grid: _covered(site.shape, ground) for grid, ground in grounds.items()}
    chosen = sorted((scene for scene in scenes if shares[scene.grid] > 0), key=lambda scene: -shares[scene.grid])
    together = shapely.union_all([grounds[grid] for grid, share in shares.items() if share > 0])
    return chosen if _covered(site.shape, together) >= LEAST_SEEN else []


def _covered(shape: Shape, by: Shape) -> float:
    return shape.intersection(by).area / shape.area if shape.area else 0.0


def _free_name(project: Project, site: Site) -> str:
    return next(name for name in names_for(site) if project.find_segment(name) is None)
