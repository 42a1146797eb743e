"""Designing a survey, and drawing its sample."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.estimation.survey.allocation import allocate, allocation_weights
from workstation.core.estimation.survey.placement import Frame, cell_boxes, clipped, drawing_order, lay_frame
from workstation.core.estimation.survey.strata import Split, form_strata
from workstation.core.geometry.shapes import parts, together
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.workflows.project.arguments import AnyPath, as_seed
from workstation.workflows.project.project import Project
from workstation.workflows.survey.counties import Counties, read_counties
from workstation.workflows.survey.farmland import farmland_shares, fetched_farmland_shares, is_published_map
from workstation.workflows.survey.state import (
    DESIGN,
    County,
    Design,
    Site,
    Stratum,
    Survey,
    SurveyParameters,
    find_survey,
    require_survey,
    store_sites,
)

_ROUGHNESS_OF_OUTLINES = 1.2
"""How far a county's statistics may exceed the area of its generalized polygon."""


def plan_survey(
    project: Project,
    counties: AnyPath,
    statistics: AnyPath | None = None,
    *,
    strata: Sequence[str] = (),
    farmland: AnyPath | None = None,
    farmland_codes: Sequence[int] = (),
    farmland_column: str | None = None,
    crop_column: str | None = None,
    seed: int | None = None,
    key: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    grid_crs: str | None = None,
    catalogue: str | None = None,
    **parameters: Any,
) -> Survey:
    """Form strata and draw segments in them, in place of any earlier survey, whose segments stay in the project.

    Args:
        project: The project.
        counties: A file of polygons: the region's counties, or just its outline.
        statistics: A table with a row for each county.
        strata: Variables with their limits, such as "corn / farmland: 40%, 60%" and "farm size: 190".
        farmland: A raster or a polygon file of the farmland, or "esa-worldcover" or "usda-cdl" to fetch that map.
        farmland_codes: The raster's codes for farmland. By default, a file's values above 0 are farmland.
        farmland_column: The table's column of farmed hectares, which serves where there is no such map.
        crop_column: The table's column of past hectares of the crop that an optimal allocation is for.
        seed: The seed of the draw. Without it, one is chosen and recorded.
        key: The table's column of county names or codes, if it is not found by itself.
        crs, layer: As for `import_fields`, for the file of counties.
        grid_crs: The coordinate system of the grid of cells. The default is an equal-area one.
        catalogue: The catalogue to fetch the farmland from. By default, one that has the map.
        parameters: `segments` is how many to draw, by default 20. `allocation` is "proportional", "equal" or "optimal".
            `width` and `height` are a cell's, in metres. Cells with a smaller percentage of farmland than
            `least_farmland`, by default 5, are passed over.

    Returns:
        The survey, with the cells that were drawn.
    """
    design = design_survey(
        counties,
        statistics,
        strata=strata,
        farmland=farmland,
        farmland_codes=farmland_codes,
        farmland_column=farmland_column,
        crop_column=crop_column,
        seed=seed,
        key=key,
        crs=crs,
        layer=layer,
        grid_crs=grid_crs,
        catalogue=catalogue,
        **parameters,
    )
    return adopt_design(project, design)


def design_survey(
    counties: AnyPath,
    statistics: AnyPath | None = None,
    *,
    strata: Sequence[str] = (),
    farmland: AnyPath | None = None,
    farmland_codes: Sequence[int] = (),
    farmland_column: str | None = None,
    crop_column: str | None = None,
    seed: int | None = None,
    key: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    grid_crs: str | None = None,
    catalogue: str | None = None,
    **settings: Any,
) -> Design:
    """All of `plan_survey` that needs no project."""
    parameters = SurveyParameters(**settings)
    seed = as_seed(seed)
    strata = [strata] if isinstance(strata, str) else strata
    splits = [Split.parse(text) for text in strata]
    if parameters.allocation == "optimal" and not crop_column:
        remedy = "Name the table's column of that crop's past hectares."
        raise InputError("An allocation can only be optimal for a certain crop.", remedy, [Option.CROP_COLUMN])
    columns = [*(column for split in splits for column in split.columns), *filter(None, [farmland_column, crop_column])]
    table = Path(statistics) if statistics else None
    found = read_counties(Path(counties), table, columns, key=key, crs=crs, layer=layer, grid_crs=grid_crs)
    of_counties, definitions = form_strata(splits, found.statistics, len(found.names))
    frame = lay_frame(found.shapes, found.crs, parameters.width, parameters.height)
    credit = None
    if farmland and is_published_map(farmland):
        farmed, credit = fetched_farmland_shares(frame, str(farmland), farmland_codes, catalogue)
    elif farmland:
        farmed = farmland_shares(frame, Path(farmland), farmland_codes)
    else:
        farmed = _spread(frame, found, farmland_column)
    if not (farmland or farmland_column):
        notify("Nothing says where the farmland is, so all of the region was taken for it.")
    eligible = farmed >= parameters.least_farmland / 100
    whole = frame.whole_hectares
    if not eligible.any():
        remedy = "Lower the limit, or make the segments smaller."
        raise InputError(f"No cell has {parameters.least_farmland:g} % farmland.", remedy, [Option.LEAST_FARMLAND])
    orders = drawing_order(frame.strata(of_counties), eligible, len(definitions), seed)
    sizes = frame.inside * whole
    crop = _spread(frame, found, crop_column) * whole
    areas = np.array([sizes[order].sum() for order in orders])
    past_shares = np.array([crop[order].sum() for order in orders]) / areas.clip(1e-9)
    weights = allocation_weights(parameters.allocation, areas, past_shares)
    allocate(parameters.segments, weights, list(map(len, orders)))
    empty = [str(number) for number, order in enumerate(orders, start=1) if not len(order)]
    if empty:
        notify(f"Stratum {some_of(empty)} has no cell: its land is passed over, or lies in cells of other strata.")
    given = {
        "counties": Path(counties).name,
        "statistics": table and table.name,
        "strata": "; ".join(strata),
        "farmland": farmland and Path(farmland).name,
        "farmland credit": credit,
        "farmland codes": ", ".join(map(str, farmland_codes)),
        "farmland column": None if farmland else farmland_column,
        "crop column": crop_column,
        "key": key,
        "crs": crs,
        "layer": layer,
        "grid crs": grid_crs,
    }
    return Design(
        frame.grid,
        tuple(map(County, shapely.to_wkb(found.shapes, hex=True), found.names, of_counties.tolist())),
        tuple(
            Stratum(definition, tuple(frame.cells[order].tolist()), tuple(sizes[order].round(3).tolist()), weight)
            for definition, order, weight in zip(definitions, orders, weights.tolist(), strict=True)
        ),
        tuple(frame.cells[~eligible].tolist()),
        float(sizes[~eligible].sum()),
        float((farmed * whole)[~eligible].sum()),
        parameters,
        seed,
        {name: str(value) for name, value in given.items() if value},
    )


def adopt_design(project: Project, design: Design) -> Survey:
    """A cell that is drawn again keeps its segment."""
    earlier = find_survey(project)
    kept = earlier.sites if earlier and earlier.design.grid.crs == design.grid.crs else ()
    cut = {site.outline: site.segment for site in kept if not site.by_hand}
    sites = [replace(site, segment=cut.get(site.outline)) for site in _drawn(design, design.parameters.segments)]
    with project.edit("Plan the survey"):
        DESIGN.write(project, design, "Plan the survey")
        store_sites(project, sites, "Plan the survey")
    return require_survey(project)


def enlarge_survey(project: Project, count: int) -> Survey:
    """Draw more segments, which gives the sample that the larger number would have given from the start.

    Args:
        project: A project with a survey.
        count: How many segments to add.

    Returns:
        The enlarged survey.
    """
    survey = require_survey(project)
    if count < 1:
        raise InputError(f"A survey cannot grow by {count} segments.", "Give a number of 1 or more.")
    total = replace(survey.design.parameters, segments=sum(not site.by_hand for site in survey.sites) + count).segments
    sites = {site.cell: site for site in _drawn(survey.design, total)}
    sites |= {site.cell: site for site in survey.sites if not (site.by_hand and site.cell in sites)}
    store_sites(project, list(sites.values()), f"Draw {count} more for the survey")
    return require_survey(project)


def sites_at(design: Design, stratum: int, places: Sequence[int]) -> list[Site]:
    """The cells at these places in a stratum's order, each named after its county, row and column."""
    cells = design.strata[stratum].cells
    sizes = design.strata[stratum].sizes
    outlines = clipped(cell_boxes(design.grid, [cells[place] for place in places]), design.region)
    counties = [county for county in design.counties if county.stratum == stratum]
    tree = shapely.STRtree([county.shape for county in counties])
    sites = []
    for place, outline in zip(places, outlines, strict=True):
        near = tree.query(outline, "intersects")
        county = counties[near[shapely.area(shapely.intersection(tree.geometries[near], outline)).argmax()]]
        row, col = divmod(cells[place], design.grid.width)
        wkb = together(parts(outline)).wkb_hex
        sites.append(Site(wkb, f"{county.name} {row}-{col}", stratum, cells[place], sizes[place]))
    return sites


def _drawn(design: Design, total: int) -> list[Site]:
    counts = allocate(
        total, [stratum.weight for stratum in design.strata], [len(stratum.cells) for stratum in design.strata]
    )
    return [site for stratum, count in enumerate(counts) for site in sites_at(design, stratum, range(count))]


def _spread(frame: Frame, counties: Counties, column: str | None) -> Floats:
    """The share (cells,) of each whole cell under a column's hectares, spread evenly over each county."""
    if not column:
        return frame.inside
    areas = frame.county_hectares(len(counties.names))
    hectares = counties.statistics[column]
    for name, area, stated in zip(counties.names, areas, hectares, strict=True):
        if not 0 <= stated <= _ROUGHNESS_OF_OUTLINES * area:
            cause = f"{name} covers {area:,.0f} ha, so its {column!r} cannot be {stated:,.0f} ha."
            raise InputError(cause, "Give that column in hectares; an acre is 0.4047 of one.")
    return frame.spread((hectares / areas.clip(1e-9)).clip(max=1))
