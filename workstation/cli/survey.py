"""The command for a regional survey, and its actions."""

from dataclasses import asdict
from pathlib import Path

from workstation.cli.checks import declare_check_options, run_checks
from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    declare_commands,
    declare_parameters,
    declare_project,
    declare_segment,
    given_settings,
    listed,
    listings_output,
    opened_segment,
    values_of,
)
from workstation.cli.imagery import declare_hints
from workstation.workflows.project.project import Project
from workstation.workflows.reports.survey_report import export_survey_report
from workstation.workflows.survey import listings
from workstation.workflows.survey.checks import survey_segments
from workstation.workflows.survey.cutting import add_to_survey, cut_segments, remove_from_survey
from workstation.workflows.survey.estimating import estimate_region
from workstation.workflows.survey.fetching import fetch_segments
from workstation.workflows.survey.planning import adopt_design, design_survey, enlarge_survey
from workstation.workflows.survey.progress import label_survey_from_truth
from workstation.workflows.survey.state import SurveyParameters, require_survey

_PLAN_OPTIONS = (
    *("strata", "farmland", "farmland_codes", "farmland_column", "crop_column"),
    *("seed", "key", "crs", "layer", "grid_crs", "catalogue"),
)


def _declare_survey(parser: Parser) -> None:
    declare_commands(parser.add_subparsers(title="actions", metavar="ACTION", required=True), _ACTIONS, "act")


def _opened(arguments: Arguments, *, create: bool = False) -> Project:
    return Project(arguments.project, analyst=arguments.analyst, create=create)


def _described(project: Project) -> Output:
    design = require_survey(project).design
    output = listings_output(listings.survey_status(project))
    passed = {"cells": len(design.passed_over), "hectares": design.passed_hectares, "farmland": design.passed_farmland}
    return Output(output.data | {"passed_over": passed, "seed": design.seed}, f"{output.text}\nSeed: {design.seed}")


def _declare_plan(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("counties", type=Path, metavar="COUNTIES", help="a GeoPackage, GeoJSON, shapefile or KML")
    parser.add_argument("statistics", type=Path, nargs="?", metavar="STATISTICS", help="a table, one row a county")
    about = "such as 'farm size: 190', 'corn / farmland: 40%%, 60%%' or 'wheat: deciles'; repeat it to cross several"
    parser.add_argument("--strata", action="append", default=[], metavar="VARIABLE:LIMITS", help=about)
    declare_parameters(parser, {"default": SurveyParameters})
    parser.add_argument("--crop-column", metavar="NAME", help="past hectares of the crop, for the optimal allocation")
    about = "a raster or polygons of the farmland; or esa-worldcover or usda-cdl, which are fetched"
    parser.add_argument("--farmland", metavar="FILE|MAP", help=about)
    parser.add_argument("--catalogue", metavar="NAME|URL", help="where that map is fetched from")
    about = "the raster's values for farmland (default: all above 0, or a fetched map's crops)"
    parser.add_argument("--farmland-codes", type=int, nargs="+", default=[], metavar="N", help=about)
    parser.add_argument("--farmland-column", metavar="NAME", help="the table's farmed hectares, failing such a file")
    parser.add_argument("--seed", type=int, metavar="N", help="default: chosen, and recorded")
    parser.add_argument("--key", metavar="NAME", help="the table's column of county names or codes")
    parser.add_argument("--crs", help="the counties' coordinate system, where the file lacks it or is wrong")
    parser.add_argument("--layer", help="which layer, in a file with several")
    parser.add_argument("--grid-crs", metavar="CRS", help="the grid's, in metres (default: equal-area, on the region)")


def _plan(arguments: Arguments) -> Output:
    options = values_of(arguments, *_PLAN_OPTIONS) | given_settings(arguments, SurveyParameters)
    design = design_survey(arguments.counties, arguments.statistics, **options)
    with _opened(arguments, create=True) as project:
        adopt_design(project, design)
        return _described(project)


def _status(arguments: Arguments) -> Output:
    with _opened(arguments) as project:
        return _described(project)


def _declare_more(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("count", type=int, metavar="N")


def _more(arguments: Arguments) -> Output:
    with _opened(arguments) as project:
        enlarge_survey(project, arguments.count)
        return _described(project)


def _declare_cut(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("sources", type=Path, nargs="+", metavar="SOURCE", help="images and radar, or folders of them")
    declare_hints(parser)


def _cut(arguments: Arguments) -> Output:
    hints = values_of(arguments, "sensor", "bands", "dates", "scale", "offset", "reading")
    with _opened(arguments) as project:
        names = [segment.name for segment in cut_segments(project, arguments.sources, **hints)]
        described = _described(project)
    return Output(described.data | {"cut": names}, f"{described.text}\nSegments cut or added to: {len(names)}")


def _declare_fetch(parser: Parser) -> None:
    declare_project(parser)
    about = "default: that of the earlier fetch, brought up to date"
    parser.add_argument("--season", nargs=2, metavar=("FIRST", "LAST"), help=about)
    parser.add_argument("--catalogue", metavar="NAME|URL", help="a known catalogue, or the address of a STAC API")
    parser.add_argument("--collection", metavar="ID", help="default: Sentinel-2")
    parser.add_argument("--radar", action="store_true", help="also fetch Sentinel-1, as a layer")


def _fetch(arguments: Arguments) -> Output:
    request = values_of(arguments, "season", "catalogue", "collection", "radar")
    with _opened(arguments) as project:
        names = [segment.name for segment in fetch_segments(project, **request)]
        described = _described(project)
    return Output(described.data | {"fetched": names}, f"{described.text}\nSegments fetched or added to: {len(names)}")


def _add(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        add_to_survey(segment)
        return _described(segment.project)


def _remove(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        remove_from_survey(segment)
        return _described(segment.project)


def _declare_estimate(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("--from-truth", action="store_true", help="first label from truth the segments with no label")


def _estimate(arguments: Arguments) -> Output:
    with _opened(arguments) as project:
        if arguments.from_truth:
            label_survey_from_truth(project)
        found = estimate_region(project)
    confusions = [found.checks.confusion_listing] if found.checks else []
    tables = map(listed, [*listings.estimate_listings(found), *confusions, *listings.caution_listings(found)])
    return Output(asdict(found), "\n\n".join([*tables, "\n".join([found.basis, *found.cautions])]))


def _declare_check(parser: Parser) -> None:
    declare_project(parser)
    declare_check_options(parser)


def _check(arguments: Arguments) -> Output:
    with _opened(arguments) as project:
        return run_checks(survey_segments(project), arguments)


def _declare_output(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("out", type=Path, metavar="OUT", help="its suffix chooses the format")


def _export(arguments: Arguments) -> Output:
    with _opened(arguments) as project:
        listings.export_survey_sample(project, arguments.out)
    return Output({"file": arguments.out}, f"Wrote {arguments.out}.")


def _report(arguments: Arguments) -> Output:
    with _opened(arguments) as project:
        export_survey_report(project, arguments.out)
    return Output({"file": arguments.out}, f"Wrote {arguments.out}.")


_ACTIONS = (
    Subcommand("plan", "form strata and draw segments in them; creates PROJECT if need be", _declare_plan, _plan),
    Subcommand("status", "list the strata, and the segments with their progress", declare_project, _status),
    Subcommand("more", "draw more segments, keeping those drawn", _declare_more, _more),
    Subcommand("export", "write the sample's cells as polygons", _declare_output, _export),
    Subcommand("fetch", "fetch the drawn segments from a catalogue, or update them", _declare_fetch, _fetch),
    Subcommand("cut", "cut the drawn segments from imagery", _declare_cut, _cut),
    Subcommand("add", "let a segment imported on its own stand for its cell", declare_segment, _add),
    Subcommand("remove", "take a segment out of the survey", declare_segment, _remove),
    Subcommand("check", "spread checks of the labels over all segments, to be pooled", _declare_check, _check),
    Subcommand("estimate", "combine the segments into stratum and regional areas", _declare_estimate, _estimate),
    Subcommand("report", "write the report, as .html or .pdf", _declare_output, _report),
)
COMMANDS = (
    Subcommand(
        "survey", "sample a region, and estimate its crop areas", _declare_survey, lambda given: given.act(given)
    ),
)
