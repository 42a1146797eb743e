"""A survey's tables and colours, which the window, the command line and the report share."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.listing import Cell, Listing
from workstation.formats.vectors import NEEDS_DEGREES, Value, write_features
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.map_shapes import moved
from workstation.workflows.project.project import Project
from workstation.workflows.survey.estimating import ClassArea, RegionalEstimate
from workstation.workflows.survey.progress import Stage, Standing, standings
from workstation.workflows.survey.state import Design, require_survey

STAGE_COLOURS = {
    Stage.WAITING: "#ffffff",
    Stage.CUT: "#f0e442",
    Stage.LABELING: "#e69f00",
    Stage.DUE: "#cc79a7",
    Stage.FINISHED: "#003f7d",
}
BY_HAND_COLOUR = "#d52b00"
PASSED_OVER_COLOUR = "#8c8c8c"
_STRATUM_RAMP = np.array([(236, 228, 200), (170, 208, 160), (110, 180, 185), (150, 160, 215)])


def stratum_colours(design: Design) -> list[str]:
    """Pale, so that the segments stand out, and in order, as the strata are."""
    stops = np.linspace(0, min(len(design.strata), len(_STRATUM_RAMP)) - 1, len(design.strata))
    channels = [np.interp(stops, range(len(_STRATUM_RAMP)), channel) for channel in _STRATUM_RAMP.T]
    return [f"#{bytes(colour).hex()}" for colour in np.column_stack(channels).astype(int).tolist()]


def colour_of(standing: Standing) -> str:
    return BY_HAND_COLOUR if standing.site.by_hand else STAGE_COLOURS[standing.stage]


def progress_key(design: Design, sample: Sequence[Standing]) -> dict[str, str]:
    """The colours that the map uses besides those of the strata."""
    stages = {standing.stage for standing in sample if not standing.site.by_hand}
    key = {f"segment: {stage}": colour for stage, colour in STAGE_COLOURS.items() if stage in stages}
    key |= {"segment: chosen by hand": BY_HAND_COLOUR} if any(standing.site.by_hand for standing in sample) else {}
    return key | ({"passed over: too little farmland": PASSED_OVER_COLOUR} if design.passed_over else {})


def survey_status(project: Project) -> list[Listing]:
    """Show how far a survey has come.

    Args:
        project: A project with a survey.

    Returns:
        A table of the strata, and one of the sample's segments with their progress and their bounds.
    """
    design = require_survey(project).design
    sample = standings(project)
    return [strata_listing(design, sample), sample_listing(design, sample)]


def strata_listing(design: Design, sample: Sequence[Standing]) -> Listing:
    rows: list[list[Cell]] = []
    for index, stratum in enumerate(design.strata):
        own = [standing for standing in sample if standing.site.stratum == index and not standing.site.by_hand]
        counties = sum(county.stratum == index for county in design.counties)
        finished = sum(standing.stage is Stage.FINISHED for standing in own)
        rows.append([index + 1, stratum.definition, counties, len(stratum.cells), stratum.hectares, len(own), finished])
    remark = (
        f"Cells passed over, with under {design.parameters.least_farmland:g} % farmland: {len(design.passed_over):,}."
        f" They cover {design.passed_hectares:,.0f} ha, of which {design.passed_farmland:,.0f} ha are farmed."
    )
    header = ["stratum", "definition", "counties", "cells", "hectares", "segments", "finished"]
    return Listing("Strata", header, rows, remark if design.passed_over else "", decimals=0)


def sample_listing(design: Design, sample: Sequence[Standing]) -> Listing:
    """The bounds are in degrees, by which to order imagery."""
    bounds = [moved(standing.site.shape, design.grid.crs, LONGITUDE_LATITUDE).bounds for standing in sample]
    rows: list[list[Cell]] = [
        [standing.name, standing.site.stratum + 1, standing.text, *box]
        for standing, box in zip(sample, bounds, strict=True)
    ]
    return Listing("Segments", ["segment", "stratum", "progress", "west", "south", "east", "north"], rows, decimals=4)


def estimate_listings(found: RegionalEstimate) -> list[Listing]:
    header = ["class", "hectares", "standard error", "95 % interval", "share"]
    regional = [[name, *_figures(area), f"{area.between_share:.0%}"] for name, area in found.rows.items()]
    by_stratum: list[list[Cell]] = [
        [number, name, *_figures(area)] for number, own in found.strata.items() for name, area in own.rows.items()
    ]
    remark = "More segments shrink the variance between segments; more dots shrink only the rest."
    return [
        Listing("Region", [*header, "variance between segments"], regional, remark),
        Listing("By stratum", ["stratum", *header], by_stratum),
    ]


def caution_listings(found: RegionalEstimate) -> list[Listing]:
    """A table of the segments' own cautions, if they have any."""
    rows: list[list[Cell]] = [[name, caution] for name, own in found.segment_cautions.items() for caution in own]
    return [Listing("Cautions by segment", ["segment", "caution"], rows)] if rows else []


def export_survey_sample(project: Project, file: AnyPath) -> None:
    """Write the cells of a survey's sample as polygons, to show where imagery is needed.

    Args:
        project: A project with a survey.
        file: The file to write, such as a GeoPackage. Its suffix sets the format.
    """
    own = require_survey(project).design.grid.crs
    path = Path(file)
    crs = LONGITUDE_LATITUDE if path.suffix.lower() in NEEDS_DEGREES else own

    def about(standing: Standing) -> dict[str, Value]:
        site = standing.site
        return {
            "segment": standing.name,
            "stratum": site.stratum + 1,
            "hectares": site.hectares,
            "progress": standing.text,
        }

    features = [(moved(standing.site.shape, own, crs), about(standing)) for standing in standings(project)]
    write_features(path, crs, features, "segment")


def _figures(area: ClassArea) -> list[Cell]:
    interval = f"{area.low:,.0f} to {area.high:,.0f}"
    return [f"{area.hectares:,.0f}", f"{area.standard_error:,.0f}", interval, f"{area.proportion:.1%}"]
