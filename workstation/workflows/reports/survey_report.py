"""A survey's report: the regional estimate, and all that it rests on."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import shapely

from workstation.core.errors import NotReadyError
from workstation.core.estimation.survey.placement import cell_boxes, clipped
from workstation.core.listing import Cell, Listing
from workstation.formats.reports import check_report_name, write_report
from workstation.formats.reports.blocks import Bar, Block, Caution, Chart, PolygonMap, Report
from workstation.workflows.estimation.accuracy import accuracy
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.reports.sections import (
    GREY,
    credit_sections,
    design_blocks,
    label_blocks,
    made_line,
    step_rows,
)
from workstation.workflows.survey import listings
from workstation.workflows.survey.estimating import RegionalEstimate, estimate_region
from workstation.workflows.survey.progress import Standing, standings
from workstation.workflows.survey.state import Design, require_survey

_MOST_MARKED = 40
_SIMULATED = (
    "All data are simulated. The cells were drawn at random, and imagery was then simulated for those cells only."
)
_METHOD = (
    "In each stratum, cells of a grid were drawn at random without replacement, and dots in each of those. A stratum's "
    "total is its area times its segments' mean share. The variance counts both stages, and the 95 % interval is "
    "Student's, with Satterthwaite's degrees of freedom and widened for skew."
)


def export_survey_report(project: Project, file: AnyPath) -> None:
    """Write a survey's report. There is one only where `estimate_region` can give an estimate.

    Args:
        project: A project with a survey.
        file: The .html or .pdf file to write.
    """
    check_report_name(Path(file))
    found = estimate_region(project)
    design = require_survey(project).design
    sample = standings(project)
    segments = [standing.segment for standing in sample if standing.segment]
    regional, by_stratum = listings.estimate_listings(found)
    simulated: list[Block] = [Caution(_SIMULATED)] if project.recall("demo") else []
    sections: dict[str, Sequence[Block]] = {
        "Estimate": [*simulated, found.basis, *map(Caution, found.cautions), _chart(project, found), regional],
        **({"Checks of the labels": [found.checks.confusion_listing]} if found.checks else {}),
        "Strata and segments": [_map(design, sample), listings.strata_listing(design, sample)],
        "Estimates by stratum": [by_stratum],
        "The segments": _segments(sample),
        "Sample design": [_METHOD, listings.sample_listing(design, sample), *design_blocks(segments)],
        "Who labelled what": label_blocks(segments),
        "To repeat it": _recipe(design, sample, segments),
        **credit_sections(segments),
    }
    title = f"Regional crop area estimate: {project.folder.name}"
    write_report(Path(file), Report(title, made_line(project.analyst), sections))


def _chart(project: Project, found: RegionalEstimate) -> Chart:
    colours = {crop.name: crop.colour for crop in project.legend}
    bars = [Bar(name, colours.get(name, GREY), area.hectares, area.low, area.high) for name, area in found.rows.items()]
    return Chart(bars, "{:,.0f} ha")


def _map(design: Design, sample: Sequence[Standing]) -> PolygonMap:
    colours = listings.stratum_colours(design)
    passed_over = shapely.union_all(clipped(cell_boxes(design.grid, design.passed_over), design.region))
    shapes = [(county.shape, colours[county.stratum]) for county in design.counties]
    if not passed_over.is_empty:
        shapes.append((passed_over, listings.PASSED_OVER_COLOUR))
    shapes += [(standing.site.shape, listings.colour_of(standing)) for standing in sample]
    key = {f"stratum {number}": colour for number, colour in enumerate(colours, start=1)}
    marks = [
        (standing.site.shape.representative_point(), str(number)) for number, standing in enumerate(sample, start=1)
    ]
    return PolygonMap(shapes, key | listings.progress_key(design, sample), marks if len(marks) <= _MOST_MARKED else [])


def _segments(sample: Sequence[Standing]) -> list[Block]:
    finished = [
        (f"{number}. {standing.name}", standing, standing.estimate)
        for number, standing in enumerate(sample, start=1)
        if standing.estimate
    ]
    bases: list[list[Cell]] = [
        [
            name,
            standing.site.stratum + 1,
            f"{standing.seen:.0%}",
            own.dots,
            own.method,
            _map_accuracy(standing.segment, own.method),
        ]
        for name, standing, own in finished
    ]
    shares = [
        [name, crop, f"{row.proportion:.1%}", f"{row.standard_error:.1%}", f"{row.low:.1%} to {row.high:.1%}"]
        for name, _, own in finished
        for crop, row in own.rows.items()
    ]
    return [
        Listing("Segments", ["segment", "stratum", "seen", "dots", "method", "map accuracy"], bases),
        *(Caution(f"{name}: {caution}") for name, _, own in finished for caution in own.cautions),
        Listing("Shares", ["segment", "class", "share", "standard error", "95 % interval"], shares),
    ]


def _map_accuracy(segment: Segment | None, method: str) -> Cell:
    if segment is None or method == "dots":  # Counting dots uses no map.
        return None
    try:
        return str(accuracy(segment).overall)
    except NotReadyError:
        return None
    finally:
        segment.release()


def _recipe(design: Design, sample: Sequence[Standing], segments: Sequence[Segment]) -> list[Block]:
    settings = design.sources | asdict(design.parameters) | {"segments": len(sample), "seed": design.seed}
    rows = [(name.replace("_", " "), str(value)) for name, value in (settings | {"grid crs": design.grid.crs}).items()]
    steps: list[list[Cell]] = [[segment.name, *row] for segment in segments for row in step_rows(segment)]
    return [
        Listing("Survey", ["setting", "value"], rows),
        Listing("Steps", ["segment", "step", "method", "parameters"], steps),
    ]
